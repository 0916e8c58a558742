# The newer families and blocks against JAGS, which gets them in other forms: a Dirichlet that is
# sampled, and a multinomial for each row of an m-array. Each mean should be within 0.15 posterior
# SD of JAGS's, and each SD within 15%.

# JAGS's lognormal with this mean and variance.
jags_number <- function(name, mean, variance) {
  sprintf(
    "v_%1$s[t] <- log(1 + (%3$s) / (%2$s)^2)
    %1$s[t] ~ dlnorm(log(%2$s) - v_%1$s[t] / 2, 1 / v_%1$s[t])", name, mean, variance
  )
}

# The first guess at a blank is an input of the model, so JAGS is given the package's.
jags_column <- function(name, column) {
  rows <- column$rows
  list(
    code = sprintf(
      "e_%1$s[1] <- 0
      for (t in 1:years) {
        z_%1$s[t] ~ dnorm(0, 1)
        e_%1$s[t + 1] <- carry_%1$s[t] * e_%1$s[t] + sd_%1$s[t] * z_%1$s[t]
        %1$s[t] <- ifelse(sd_%1$s[t] > 0, exp(centre_%1$s[t] + e_%1$s[t + 1]), given_%1$s[t])
      }", name
    ),
    data = setNames(
      as.list(rows[c("carry", "sd", "centre")]), paste0(c("carry_", "sd_", "centre_"), name)
    )
  )
}

hunted_case <- function() {
  set.seed(1, kind = "Mersenne-Twister")
  size <- 300 * 1.02^(0:9)
  data <- data.frame(
    year = 1:10, count = round(counted(1.15 * size, 0.1)), antlerless = rpois(10, 22),
    shot = rpois(10, 20), snow = round(rlnorm(10, 4, 0.25)), young = rpois(10, 30),
    old = rpois(10, 85), males = rpois(10, 30), spring = round(rnorm(10, 30, 4)),
    shot_young = rpois(10, 4), shot_old = rpois(10, 11)
  )
  data[c(4, 5, 10), "antlerless"] <- NA
  data[7, "shot"] <- NA
  data[c(2, 3, 8), "snow"] <- NA
  fit <- fit_population(
    stage_model(
      calf ~ births * cow, cow ~ s_calf / 2 * calf + s_adult * cow,
      bull ~ s_calf / 2 * calf + s_adult * bull
    ),
    list(
      births ~ beta(shape1 = 8, shape2 = 12), s_calf ~ beta(shape1 = 14, shape2 = 6),
      s_adult ~ beta(shape1 = 90, shape2 = 8), s_calf:snow ~ normal(0, 0.03)
    ),
    data,
    effects = s_calf ~ snow,
    removals = list(calf + cow ~ antlerless, bull ~ estimated(shot, cv = 0.2)),
    observed = list(
      count ~ lognormal(before_hunt(calf + cow + bull), cv = 0.1),
      classes = cbind(young, old, males) ~ dirichlet_multinomial(calf, cow, bull),
      spring ~ ratio(part_way(calf, 0.6), part_way(cow, 0.6), size = 130),
      cbind(shot_young, shot_old) ~ multinomial(harvested(calf), harvested(cow))
    ),
    initial = c(60, 180, 60), initial_sd = 0.3, draws = 4000, threads = 1, seed = 1
  )
  unit <- fit$units[[1]]
  columns <- Map(jags_column, c("snow", "antlerless", "shot"), unit$unsure)
  code <- c(
    "births ~ dbeta(8, 12); s_calf ~ dbeta(14, 6); s_adult ~ dbeta(90, 8)
    effect ~ dnorm(0, 1 / 0.03^2); spread ~ dexp(1)
    calf[1] ~ dlnorm(log(60), 1 / 0.09); cow[1] ~ dlnorm(log(180), 1 / 0.09)
    bull[1] ~ dlnorm(log(60), 1 / 0.09)
    all_calves[1] <- calf[1] * (1 + antlerless[1] / (calf[1] + cow[1]))
    all_cows[1] <- cow[1] * (1 + antlerless[1] / (calf[1] + cow[1]))
    all_bulls[1] <- bull[1] + shot[1]
    for (t in 2:years) {
      half[t] <- s[t - 1] / 2
      chance[t] <- calf[t - 1] * half[t] * (1 - half[t])",
    jags_number("all_calves", "births * cow[t - 1]", "births * cow[t - 1]"),
    jags_number(
      c("all_cows", "all_bulls"),
      sprintf("half[t] * calf[t - 1] + s_adult * %s[t - 1]", c("cow", "bull")),
      sprintf("chance[t] + s_adult * (1 - s_adult) * %s[t - 1]", c("cow", "bull"))
    ),
    "  spared[t] <- 1 - antlerless[t] / (all_calves[t] + all_cows[t])
      calf[t] <- max(all_calves[t] * spared[t], 0.001)
      cow[t] <- max(all_cows[t] * spared[t], 0.001)
      bull[t] <- max(all_bulls[t] - shot[t], 0.001)
    }
    for (t in 1:years) {
      s[t] <- ilogit(logit(s_calf) + effect * (snow[t] - usual_snow))
      count[t] ~ dlnorm(log(all_calves[t] + all_cows[t] + all_bulls[t]), 1 / log(1.01))
      total[t] <- calf[t] + cow[t] + bull[t]
      shapes[t, 1:3] <- c(calf[t], cow[t], bull[t]) / total[t] / spread^2
      for (k in 1:3) {
        weight[t, k] ~ dgamma(shapes[t, k], 1 / spread^2)
      }
      classes[t, ] ~ dmulti(weight[t, ], classified[t])
      share[t] <- calf[t] * s[t]^0.6 / (calf[t] * s[t]^0.6 + cow[t] * s_adult^0.6)
      zero[t] ~ dpois(-130 * (seen[t] * log(share[t]) + (1 - seen[t]) * log(1 - share[t])))
      shot_young[t] ~ dbin(all_calves[t] / (all_calves[t] + all_cows[t]), aged[t])
    }", vapply(columns, `[[`, "", "code")
  )
  classes <- as.matrix(data[c("young", "old", "males")])
  given <- lapply(data[names(columns)], function(x) replace(x, is.na(x), 0))
  yearly <- do.call(rbind, lapply(c("years", "harvest", "covariates"), function(what) {
    tidy(fit, what)[c("year", "term", "estimate", "std.error")]
  }))
  yearly$term <- sprintf("%s[%d]", yearly$term, yearly$year)
  wanted <- c(
    "total[1]", "calf[10]", "cow[10]", "bull[10]", "antlerless[4]", "antlerless[10]", "shot[3]",
    "shot[7]", "snow[2]", "snow[8]"
  )
  list(
    name = "Shared, estimated and blank hunts; seasons; ratios; blank snow", code = code, fit = fit,
    ours = rbind(tidy(fit)[names(yearly)[-1]], yearly[match(wanted, yearly$term), -1]),
    nodes = c("births", "s_calf", "s_adult", "effect", "spread", wanted),
    start = list(births = 0.42, s_calf = 0.75, s_adult = 0.95, effect = 0, spread = 0.1),
    data = c(do.call(
      c, lapply(unname(columns), `[[`, "data")
    ), setNames(given, paste0("given_", names(given))), list(
      years = 10, count = data$count, classes = classes, classified = rowSums(classes),
      usual_snow = unit$covariates$snow$reference, seen = data$spring / (100 + data$spring),
      zero = double(10), shot_young = data$shot_young, aged = data$shot_young + data$shot_old
    ))
  )
}

# A row of an m-array for each year but the last, as `found(t, u)` gives its cells.
simulated_m_array <- function(years, released, found) {
  t(vapply(seq_len(years - 1), function(t) {
    cells <- vapply(seq_len(years - 1), function(u) if (u < t) 0 else found(t, u), 0)
    c(rmultinom(1, released, c(cells, 1 - sum(cells))))
  }, double(years)))
}

marked_case <- function() {
  set.seed(2, kind = "Mersenne-Twister")
  looked <- 2:10 != 5
  alive <- function(first) {
    function(t, u) {
      first * 0.7^(u - t) * prod(
        1 - 0.5 * looked[seq(t, length.out = u - t)]
      ) * 0.5 * looked[u]
    }
  }
  live <- list(
    young = simulated_m_array(10, 40, alive(0.3)), old = simulated_m_array(10, 25, alive(0.7))
  )
  dead <- simulated_m_array(
    10, 60, function(t, u) 0.2 * if (u == t) 0.7 else 0.3 * 0.7^(u - t - 1) * 0.3
  )
  count <- rpois(10, 80)
  fit <- fit_population(
    stage_model(
      recruit ~ 0.5 * s_young * (recruit + adult), adult ~ s_old * (recruit + adult) + immigrants
    ),
    list(
      s_young ~ uniform(0, 1), s_old ~ uniform(0, 1), p ~ uniform(0, 1), r ~ uniform(0, 1),
      immigrants ~ uniform(0, 40)
    ),
    list(
      data.frame(year = 1:10, count),
      live = marked_animals(m_array = live, years = 1, no_effort = 5),
      dead = marked_animals(
        m_array = list(young = dead, old = 0 * dead), years = 1, type = "recoveries"
      )
    ),
    effects = s_old ~ (1 | year), where = total ~ recruit + adult, newborn = "recruit",
    observed = list(
      count ~ poisson(total), live ~ recaptures(c(s_young, s_old), p),
      dead ~ recoveries(c(s_young, s_old), r)
    ),
    initial = c(12, 68), draws = 4000, threads = 1, seed = 1
  )
  code <- c(
    "s_young ~ dunif(0, 1); s_old ~ dunif(0, 1); p ~ dunif(0, 1); r ~ dunif(0, 1)
    immigrants ~ dunif(0, 40); sd ~ dexp(1)
    recruit[1] ~ dlnorm(log(12), 4); adult[1] ~ dlnorm(log(68), 4)
    for (t in 2:10) {",
    jags_number("recruit", "0.5 * s_young * total[t - 1]", "0.5 * s_young * total[t - 1]"),
    jags_number(
      "adult", "s[t - 1] * total[t - 1] + immigrants",
      "s[t - 1] * (1 - s[t - 1]) * total[t - 1] + immigrants"
    ),
    "}
    for (t in 1:10) {
      total[t] <- recruit[t] + adult[t]
      count[t] ~ dpois(total[t])
    }
    for (t in 1:9) {
      z[t] ~ dnorm(0, 1)
      s[t] <- ilogit(logit(s_old) + sd * z[t])
      living[t, t] <- 1
      missed[t, t] <- 1
      for (u in (t + 1):9) {
        living[t, u] <- living[t, u - 1] * s[u]
        missed[t, u] <- missed[t, u - 1] * (1 - p * looked[u - 1])
        found[t, u] <- s_young * living[t, u - 1] * (1 - s[u]) * r
      }
      for (u in t:9) {
        old_cell[t, u] <- s[t] * living[t, u] * missed[t, u] * p * looked[u]
        young_cell[t, u] <- old_cell[t, u] * s_young / s[t]
      }
      found[t, t] <- (1 - s_young) * r
      found[t, 10] <- 1 - sum(found[t, t:9])
      old_cell[t, 10] <- 1 - sum(old_cell[t, t:9])
      young_cell[t, 10] <- 1 - sum(young_cell[t, t:9])
      young[t, t:10] ~ dmulti(young_cell[t, t:10], 40)
      old[t, t:10] ~ dmulti(old_cell[t, t:10], 25)
      dead[t, t:10] ~ dmulti(found[t, t:10], 60)
    }"
  )
  years <- tidy(fit, "years")
  columns <- c("term", "estimate", "std.error")
  list(
    name = "Recaptures, recoveries and immigrants", code = code, fit = fit,
    ours = rbind(tidy(fit)[columns], years[years$term == "total", columns][c(1, 10), ]),
    nodes = c("s_young", "s_old", "p", "r", "immigrants", "sd", "total[1]", "total[10]"),
    start = list(s_young = 0.3, s_old = 0.7, sd = 0.2),
    data = c(live, list(dead = dead, count = count, looked = as.double(looked)))
  )
}

agency_jags_draws <- function(case, iterations) {
  starts <- lapply(1:4, function(seed) {
    c(case$start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  })
  code <- textConnection(c("model {", case$code, "}"))
  model <- rjags::jags.model(code, case$data, starts, 4, quiet = TRUE)
  stats::update(model, iterations %/% 10, progress.bar = "none")
  chains <- rjags::coda.samples(model, case$nodes, iterations, 10, progress.bar = "none")
  aperm(simplify2array(lapply(chains, function(chain) unclass(chain)[, case$nodes])), c(1, 3, 2))
}

agency_beside_jags <- function(make_case) {
  case <- make_case()
  jags_gaps(case$name, case$ours, agency_jags_draws(case, 50000))
}

run_part <- function() {
  table <- do.call(rbind, on_workers(list(hunted_case, marked_case), agency_beside_jags))
  list(
    tables = list(`agency-jags` = table), passed = all(table$mean.gap < 0.15 & table$sd.gap < 15)
  )
}
