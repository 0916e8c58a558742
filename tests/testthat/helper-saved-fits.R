# Fits that between them fill every part of the saved format, and what is asked of each.
# tools/save-fits.R runs these with a release, and later releases must give the same answers.

varied_fits <- function() {
  herd <- predation::simulated_herd[1:8, ]
  herd$shot <- c(0, 2, 0, 3, -4, 1, 0, 2)
  herd$zone <- c("a", "b", "c", "a")
  herd$snow <- c(31, 55, 42, 70, 28, 49, 61, 35)
  herd$wolf_control <- rep(0:1, each = 4)
  herd$index <- round(herd$true_total / 4)
  herds <- rbind(cbind(herd, herd = "north"), cbind(herd[-c(1, 5), ], herd = "south"))
  fit <- function(data, effects, observed, ...) {
    fit_population(
      stage_model(calf ~ births * survival * adult, adult ~ survival * (calf + adult)),
      data.frame(
        name = c("survival", "births"), mean = c(0.85, 0.15), sd = 0.05,
        distribution = c("beta", "lognormal")
      ),
      data, effects,
      where = list(total ~ adult / 0.65 + 2 * calf, seen ~ ifelse(total > 150, 0.25, 0.3)),
      observed = c(estimate ~ lognormal(total, se = se), observed),
      chains = 2, draws = 10, attempts = 1, seed = 1, ...
    )
  }
  collars <- deaths ~ collar_deaths(survival, days = collar_days)
  list(
    pooled = fit(
      herds, list(survival ~ (wolf_control | herd) + (1 | year), births ~ zone + (1 | year)),
      list(collars, calves ~ beta_binomial(2 * births, females), index ~ poisson(seen * total)),
      by = "herd"
    ),
    apart = fit(
      herds, list(survival ~ wolf_control),
      list(deaths ~ collar_deaths(hazard = 1 - survival, days = collar_days)),
      by = "herd", process_sd = 0.05
    ),
    hunted = fit(
      herd, list(survival ~ wolf_control + snow + (1 | year), births ~ log(total)),
      list(
        collars, calves ~ binomial(2 * births, females), index ~ negative_binomial(total / 4),
        snow ~ normal(50 * survival), females ~ at_least(5 * adult)
      ),
      removals = adult ~ shot
    )
  )
}

# `held` has values for covariates that the release held still, and that are now drawn afresh.
fit_answers <- function(fit, held = list()) {
  herd <- if (ncol(fit$keys) > 0) "south"
  scenarios <- list(
    stop = list(wolf_control = 0, survival = 0.8), hunt = list(shares = c(adult = 0.1))
  )
  tables <- c("parameters", "years", "effects", "checks", "observations")
  c(lapply(setNames(nm = tables), tidy, x = fit), list(
    glance = glance(fit),
    scores = colMeans(logLik(fit, pointwise = TRUE)),
    rates = tidy(vital_rates(fit, held, herd = herd)),
    contributions = tidy(growth_contributions(fit, herd = herd)),
    ahead = tidy(forecast(fit, 3, lapply(scenarios, c, held), n = 50, seed = 1)),
    otherwise = glance(forecast(fit, 1, scenarios, from = 2012, n = 50, seed = 1)),
    harvest = tidy(
      sustainable_harvest(fit, reference = 50, scenario = held, herd = herd, n = 50, seed = 1)
    )
  ))
}

# Fits that fill the parts which format 3 added.
agency_fits <- function() {
  brief <- list(chains = 2, draws = 10, attempts = 1, seed = 1)
  fit <- function(...) do.call(fit_population, c(list(...), brief))
  elk <- source(system.file("examples", "elk.R", package = "predation"))$value
  elk$data <- utils::tail(elk$data, 8)
  elk$data[3, c("snow", "antlerless", "antlerless_se")] <- NA
  elk$effects <- list(births ~ lag(total, 1) + ar1(year), s_calf ~ snow, s_cow ~ free(year))
  histories <- data.frame(
    history = c("1000", "1100", "1010", "1101", "0100", "0110", "0010", "0011"),
    count = c(22, 9, 4, 2, 20, 11, 25, 14)
  )
  herds <- merge(utils::tail(predation::simulated_herd, 10), data.frame(herd = c("north", "south")))
  herds$wolf_control[herds$herd == "north"] <- 0
  list(
    elk = do.call(fit, elk[names(elk) != "seed"]),
    community = fit(
      community_model(
        moose = stage_model(moose ~ growth * moose),
        wolves = stage_model(wolves ~ wolf_growth * wolves),
        kills = eats("wolves", "moose", "ratio2", per = "day", season = 0.7)
      ),
      list(growth ~ lognormal(0.14, 0.1), wolf_growth ~ lognormal(0, 0.15)),
      predation::simulated_island[1:10, ],
      effects = list(growth ~ moose, wolf_growth ~ log(kills)),
      observed = list(
        moose_count ~ lognormal(moose, se = moose_se), wolf_count ~ lognormal(wolves, cv = 0.05),
        kills_found ~ kill_counts(kills, wolf_days)
      )
    ),
    marked = fit(
      stage_model(adult ~ survival * adult + arrivals),
      list(survival ~ uniform(0, 1), seen ~ uniform(0, 1), arrivals ~ uniform(0, 150)),
      list(
        data.frame(year = 2020:2023, count = c(151, 143, 160, 149)),
        tags = marked_animals(histories, years = 2020)
      ),
      observed = list(count ~ poisson(adult), tags ~ recaptures(survival, seen))
    ),
    workbook = do.call(fit_herd, c(list(herds[!startsWith(names(herds), "true")]), brief))
  )
}

agency_answers <- function(fit) {
  tables <- c("parameters", "years", "checks", "observations", "priors")
  c(lapply(setNames(nm = tables), tidy, x = fit), list(
    glance = glance(fit),
    scores = colMeans(logLik(fit, pointwise = TRUE)),
    ahead = tidy(forecast(fit, 3, n = 50, seed = 1)),
    sheets = as.data.frame(simulate(fit, seed = 1))
  ))
}

ruled_forecast <- function(fit) {
  quota <- list(removals = list(bull ~ 0.1 * counted(total, cv = 0.1)))
  forecast(fit, 3, list(quota = quota, closed = list(removals = 0)), n = 20, seed = 1)
}
