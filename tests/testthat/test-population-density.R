# The C density, against finite differences and against a plain transcription of the model.

# Two herds and three stages, with every family, prior, kind of block and kind of removal.
random_unit <- function(seed) {
  withr::local_seed(seed)
  count <- function(mean) replace(rpois(8, mean), sample(8, 1), NA)
  data <- data.frame(
    herd = rep(1:2, each = 4), year = c(1:4, 3:6), snow = rnorm(8), zone = c("a", "b"), days = 4000,
    dead = count(2), eaten = count(1), young = count(8), males = count(9), marked = count(20),
    index = count(50), tracks = count(40), least = count(95), seen = count(100), guess = count(90),
    se = c(NA, runif(7, 8, 20)), share = runif(8, 0.6, 0.9), shot = sample(c(0, 4, 9, -3), 8, TRUE),
    found = count(12), calves = rpois(8, 3), yearlings = rpois(8, 1), adults = 1 + rpois(8, 5)
  )
  cycle <- cycle_spec(
    stage_model(
      calf ~ birth * adult, yearling ~ juvenile * calf,
      adult ~ survival * exp(-wolf) * (yearling + adult)
    ),
    list(total ~ calf + yearling + adult), NULL, seed %% 2 / 20
  )
  prior <- data.frame(
    name = c("birth", "juvenile", "survival", "wolf", "bias", "noise", "sd(birth)"),
    mean = c(0.4, 0.5, 0.9, 0.05, 0, 0.2, 0.3), sd = c(0.1, 0.1, 0.03, 0.02, 2, 0.05, 0),
    distribution = c("lognormal", "stretched_beta", "beta", "lognormal", "normal", "beta", NA),
    min = c(NA, 0.1, rep(NA, 5)), max = c(NA, 0.9, rep(NA, 5))
  )
  prior <- list(
    prior, `spread(share)` ~ half_normal(0.2), sd(survival) ~ uniform(0, 0.6),
    tracking ~ gamma(mean = 0.5, sd = 0.1), bear ~ exponential(20)
  )
  table <- yearly_table(data, rlang::quo("year"), rlang::quo("herd"))
  spec <- population_spec(
    cycle, prior_table(prior), table,
    effects = list(
      survival ~ (snow | herd) + ar1(year), birth ~ log(total) + zone + (1 | herd:year),
      juvenile ~ snow:total + free(year), bear ~ snow + lag(adult / 70, 2),
      tracking ~ zone + lag(birth)
    ),
    observed = list(
      dead ~ collar_deaths(survival, days),
      eaten ~ collar_deaths(hazard = wolf + bear, days = days),
      young ~ binomial(calf / total, 40), males ~ beta_binomial(yearling / total, 50),
      marked ~ binomial(0.2, size = total), marked ~ beta_binomial(0.2, size = total),
      index ~ poisson(total / 2), tracks ~ negative_binomial(tracking * adult),
      least ~ at_least(total),
      seen ~ lognormal(total, se = se), guess ~ lognormal(total, cv = noise),
      guess ~ normal(total + bias, se), share ~ normal(survival),
      found ~ kill_counts(wolf, 3 * adult),
      cbind(calves, yearlings, adults) ~ multinomial(2 * calf, yearling, tracking * adult)
    ),
    removals = list(adult ~ shot)
  )
  spec$initial_sd <- 0.3
  spec$pooled <- TRUE
  spec$effects <- Map(with_year_kinds, spec$effects, names(spec$effects), list(spec))
  unit <- with_start(new_unit(spec, table, 1:2), spec, c(20, 10, 70))
  random_case(unit, spec)
}

test_that("gradients agree with finite differences, on random models", {
  for (seed in 1:6) expect_exact_gradient(random_unit(seed))
})

test_that("a chain's draws owe nothing to the chains beside it, or to the width of the vectors", {
  for (seed in 1:3) expect_lanes_apart(random_unit(seed))
})

test_that("a guide drops weights that are only noise", {
  herds <- do.call(rbind, lapply(1:8, function(herd) cbind(simulated_herd, herd)))
  check <- herd_fit(herds, by = "herd", pool = TRUE, sample = FALSE)
  settings <- list(chains = 4, seed = 1L, threads = 1L, thin = 1, acceptance = 0.9, advance = c)
  start <- cold_start(check$units[[1]], check$spec, settings)
  blocks <- warm_up(start$state, start$windows, settings)$target$model$blocks
  # Plain least squares would leave no weight at exactly 0. The third row is that on mean survival.
  dropped <- unlist(lapply(blocks, function(block) block$guide[3, ] == 0))
  expect_gt(sum(dropped), 10)
  expect_gt(sum(!dropped), 10)
})

# The joint density of the parameters, effects and numbers, from R's own distributions.
plain_density <- function(case, values) {
  unit <- with_values(case$unit, values)
  spec <- case$spec
  p <- reported_parameters(unit)[1, ]
  priors <- vapply(which(with_held_free_rates(unit)$kind != "constant"), function(k) {
    log(prior_function(take_rows(unit$parameters, k), "d", p[[k]]))
  }, 0)
  herds <- vapply(1:2, function(herd) {
    x <- lapply(yearly_draws(unit, spec, herd, c(spec$stages, spec$rates)), c)
    kept <- x$survival * exp(-x$wolf)
    mean <- cbind(x$birth * x$adult, x$juvenile * x$calf, kept * (x$yearling + x$adult))[1:3, ]
    variance <- mean * cbind(1, 1 - x$juvenile, 1 - kept)[1:3, ]
    spread <- log1p(variance / mean^2) + spec$process_sd^2
    numbers <- cbind(x$calf, x$yearling, x$adult)
    before <- numbers[-1, ] + cbind(0, 0, unit$data$shot[unit$rows$herd == herd][-1])
    sum(
      dlnorm(numbers[1, ], log(c(20, 10, 70)), 0.3, log = TRUE),
      dlnorm(before, log(mean) - spread / 2, sqrt(spread), log = TRUE),
      plain_observations(x, p, unit$data[unit$rows$herd == herd, ])
    )
  }, 0)
  effects <- unit$blocks[!is.na(unit$blocks$sd), ]
  effects <- effects[!effects$free & is.na(effects$correlation), ]
  normals <- Map(dnorm, unit$latent[effects$name], 0, p[effects$sd], log = TRUE)
  sum(priors, herds, unlist(normals), plain_years(unit, p))
}

# Survival's runs, shared and each herd's own, and the free years of juveniles.
plain_years <- function(unit, p) {
  block <- function(sd) c(unit$latent[[unit$blocks$name[match(sd, names(p)[unit$blocks$sd])]]])
  run <- function(e, sd) {
    covariance <- sd^2 * p[["ar1(survival)"]]^abs(outer(seq_along(e), seq_along(e), `-`))
    -0.5 * (c(determinant(covariance)$modulus) + sum(e * solve(covariance, e)))
  }
  share <- plogis(qlogis((p[["juvenile"]] - 0.1) / 0.8) + block("sd(juvenile | year)"))
  sum(
    run(block("sd(survival | year)"), p[["sd(survival | year)"]]),
    run(block("sd(survival)")[1:4], p[["sd(survival)"]]),
    run(block("sd(survival)")[5:8], p[["sd(survival)"]]),
    dbeta(share, 7.5, 7.5, log = TRUE), log(share * (1 - share))
  )
}

plain_observations <- function(x, p, data) {
  total <- x$calf + x$yearling + x$adult
  spread <- function(name) unname(p[sprintf("spread(%s)", name)])
  weight <- function(name) 1 / (spread(name)^2 + 1e-7)
  ways <- function(size, y) lgamma(size + 1) - lgamma(y + 1) - lgamma(size - y + 1)
  beta_binomial <- function(y, size, chance, weight) {
    a <- chance * weight
    ways(size, y) + lbeta(y + a, size - y + weight - a) - lbeta(a, weight - a)
  }
  log_sd <- function(cv) sqrt(log1p(cv^2))
  blank_as <- function(error, name) ifelse(is.na(error), spread(name), error)
  years <- data$days / 365.25
  sum(na.rm = TRUE, c(
    dpois(data$dead, -log(x$survival) * years, log = TRUE),
    dpois(data$eaten, (x$wolf + x$bear) * years, log = TRUE),
    dbinom(data$young, 40, x$calf / total, log = TRUE),
    beta_binomial(data$males, 50, x$yearling / total, weight("males")),
    ways(total, data$marked) + data$marked * log(0.2) + (total - data$marked) * log(0.8),
    beta_binomial(data$marked, total, 0.2, weight("marked.1")),
    dnbinom(data$found, weight("found"), mu = 3 * x$wolf * x$adult, log = TRUE),
    vapply(1:4, function(year) {
      weights <- c(2 * x$calf[year], x$yearling[year], x$tracking[year] * x$adult[year])
      dmultinom(unlist(data[year, c("calves", "yearlings", "adults")]), prob = weights, log = TRUE)
    }, 0),
    dpois(data$index, total / 2, log = TRUE),
    dnbinom(data$tracks, weight("tracks"), mu = x$tracking * x$adult, log = TRUE),
    -0.5 * (pmax(log(data$least / total), 0) / 0.01)^2,
    dlnorm(data$seen, log(total), blank_as(log_sd(data$se / data$seen), "seen"), log = TRUE),
    dlnorm(data$guess, log(total), log_sd(x$noise), log = TRUE),
    dnorm(data$guess, total + x$bias, blank_as(data$se, "guess.1"), log = TRUE),
    dnorm(data$share, x$survival, spread("share"), log = TRUE)
  ))
}

test_that("the density is the stated model's, whatever the guide", {
  for (seed in 1:3) {
    case <- random_unit(seed)
    parameters <- case$unit$parameters
    fixed <- which(with_held_free_rates(case$unit)$kind == "constant")
    reported <- function(x) {
      values <- values_at(case, x)
      first <- seq_len(nrow(parameters))
      c(reported_parameters(case$unit, rbind(values[first])), values[-first])
    }
    gaps <- vapply(case$points, function(x) {
      jacobian <- numeric_slopes(reported, x, rep(0.1, length(x)))[-fixed, -fixed]
      plain <- plain_density(case, values_at(case, x)) + c(determinant(jacobian)$modulus)
      evaluated(case, x)$density - plain - sum(dnorm(x[fixed], log = TRUE))
    }, 0)
    expect_near(gaps[1], gaps[2], 1e-4)
  }
})

test_that("a new guide moves the coordinates, and not what they stand for", {
  case <- random_unit(1)
  model <- case$target$model
  draws <- case$points[[1]] +
    withr::with_seed(1, replicate(200, rnorm(length(case$points[[1]]), 0, 0.01)))
  fitted <- case$target$refit(model, draws, list(next_noise = 0, last = FALSE))
  values <- function(model, draws) .Call(C_population_values, list(model = model, draws = draws))
  expect_gt(max(abs(fitted$draws - draws)), 0.5)
  expect_equal(values(fitted$model, fitted$draws), values(model, draws), tolerance = 1e-6)
})

test_that("a fit is scored by the likelihood that it was sampled with, constants and all", {
  case <- random_unit(2)
  unit <- with_values(case$unit, values_at(case, case$points[[1]]))
  plain <- vapply(1:2, function(herd) {
    x <- lapply(yearly_draws(unit, case$spec, herd, model_names(case$spec)), c)
    plain_observations(x, reported_parameters(unit)[1, ], unit$data[unit$rows$herd == herd, ])
  }, 0)
  scored <- lapply(pointwise_log_likelihood(unit, case$spec), `[[`, "values")
  expect_equal(sum(unlist(scored)), sum(plain))
})

test_that("a size that the model supplies pays for falling short of the count, in scores too", {
  stream <- list(family = "binomial", width = 1L, arguments = 2L, size_known = FALSE, y = 30)
  score <- function(size) {
    empty <- double()
    job <- list(stream = stream, years = 1L, draws = 1L, x = c(0.5, size), u = empty, v = empty)
    c(.Call(C_score_stream, job)$density)
  }
  expect_equal(score(40), dbinom(30, 40, 0.5, log = TRUE))
  expect_equal(score(29), 30 * log(0.5) - 0.5 * (log(30 / 29) / 0.01)^2)
})

test_that("a shared year effect has one value a year, in the fit and in every herd's forecast", {
  case <- random_unit(1)
  unit <- with_values(case$unit, values_at(case, case$points[[1]]))
  expect_identical(unit$blocks$name, c(".y1", ".y2", ".h1", ".h2", case$spec$stages, ".y3", ".y4"))
  expect_identical(block_sizes(unit), c(6L, 6L, 2L, 2L, rep(8L, 5)))
  shared <- function(herd, years) herd_states(unit, herd, 1, years)$.y1
  expect_identical(shared(1, 3:4), shared(2, 1:2))

  fit <- list(units = list(unit), spec = case$spec, keys = unit$keys)
  ahead <- function(herd, years) {
    fit_plan(fit, herd, years, list(seed = 1L, n = 1), forecast_roles(fit))$inputs()$inputs$.y1
  }
  expect_identical(ahead(1, 5)[1:3], c(shared(2, 2:4)))
  expect_identical(ahead(1, 5)[4:6], ahead(2, 3)[2:4])
  expect_length(unique(ahead(2, 3)[1, ]), 4)
})

test_that("a lag is the herd's own earlier value, and before its first year that year's", {
  case <- random_unit(1)
  unit <- with_values(case$unit, values_at(case, case$points[[1]]))
  p <- setNames(c(unit$draws), unit$parameters$term)
  x <- lapply(yearly_draws(unit, case$spec, 2, c("adult", "bear", "birth", "tracking")), c)
  data <- unit$data[5:8, ]
  earlier <- x$adult[c(1, 1, 1, 2)] / 70 - data$`.usual lag(adult/70, 2)`
  snow <- data$snow - unit$covariates$snow$reference
  expect_equal(
    log(x$bear), p[["bear"]] + p[["bear:snow"]] * snow + p[["bear:lag(adult/70, 2)"]] * earlier
  )
  births <- x$birth[c(1, 1, 2, 3)] - data$`.usual lag(birth)`
  zone <- p[["tracking:zoneb"]] * (data$zone == "b")
  expect_equal(log(x$tracking), p[["tracking"]] + zone + p[["tracking:lag(birth)"]] * births)
})

test_that("even one chain gives each guide far more draws than it has weights", {
  check <- herd_fit(sample = FALSE)
  for (seen in c(4, 16, 40)) {
    model <- list(blocks = list(list(sees = seq_len(seen))))
    windows <- population_windows(check$units[[1]], check$spec, model, chains = 1)
    expect_gt(min(windows$iterations * windows$share), 1.5 * (seen + 2))
  }
})
