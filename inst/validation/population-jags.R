# Each posterior mean should be within 0.15 posterior SD of JAGS's, and each SD within 15%.

beside_jags <- function(case) {
  data <- case$data
  fit <- case$fit(data, initial = case$initial, draws = 4000, threads = 1)
  total <- tidy(fit, "years")
  total <- total[total$term == "total" & total$year %in% range(total$year), ]
  ours <- rbind(tidy(fit)[c("estimate", "std.error")], total[c("estimate", "std.error")])
  draws <- jags_draws(jags_caribou(data, case$initial, length(case$initial)), 200000, 50)
  jags_gaps(case$name, ours, draws)
}

fit_three_stages <- function(data, ...) {
  fit_population(
    stage_model(
      calf ~ recruitment * survival * adult, yearling ~ juvenile * calf,
      adult ~ survival * (yearling + adult)
    ),
    c(caribou$prior, juvenile ~ beta(14, 6)), data, caribou$effects,
    where = list(total ~ 2 * calf + (yearling + adult) / 0.65), removals = adult ~ shot,
    observed = list(
      deaths ~ collar_deaths(survival, days = collar_days),
      calves ~ binomial(2 * calf / total, size = calves + adults),
      estimate ~ lognormal(total, se = se)
    ),
    seed = 1, ...
  )
}

run_part <- function() {
  set.seed(1)
  hunted <- simulate_caribou(
    c(0.86, 0.18, 0.5, 0.3, 0.3, 0.2), c(12, 60), rep(0:1, each = 8), c(0, rep(c(0, 3, 2), 5))
  )
  cases <- list(list(
    name = "Simulated: three stages, with a harvest", data = hunted, initial = c(12, 8, 50),
    fit = fit_three_stages
  ))
  firsts <- list(Quintette = c(15, 100), `Kennedy Siding` = c(10, 60), `South Selkirks` = c(4, 30))
  for (name in names(firsts)[has_field_data]) {
    data <- field_data("caribou_herds.csv")
    cases[[name]] <- list(
      name = name, data = data[data$herd == name, ], initial = firsts[[name]], fit = fit_caribou
    )
  }
  table <- do.call(rbind, on_workers(cases, beside_jags))
  list(tables = list(jags = table), passed = all(table$mean.gap < 0.15 & table$sd.gap < 15))
}
