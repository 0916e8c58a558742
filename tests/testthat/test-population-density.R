# The C density, against finite differences and against a plain transcription of the model.

# Two herds and three stages, with every family, prior, kind of effect and kind of removal.
random_unit <- function(seed) {
  withr::local_seed(seed)
  count <- function(mean) replace(rpois(8, mean), sample(8, 1), NA)
  data <- data.frame(
    herd = rep(1:2, each = 4), year = 1:4, snow = rnorm(8), zone = c("a", "b"), days = 4000,
    dead = count(2), eaten = count(1), young = count(8), males = count(9), marked = count(20),
    index = count(50), tracks = count(40), least = count(95), seen = count(100), guess = count(90),
    se = c(NA, runif(7, 8, 20)), share = runif(8, 0.6, 0.9), shot = sample(c(0, 4, 9, -3), 8, TRUE)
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
  table <- yearly_table(data, rlang::quo("year"), rlang::quo("herd"))
  spec <- population_spec(
    cycle, prior, table,
    effects = list(
      survival ~ (snow | herd) + (1 | year), birth ~ log(total) + zone + (1 | year),
      juvenile ~ snow:total
    ),
    observed = list(
      dead ~ collar_deaths(survival, days), eaten ~ collar_deaths(hazard = wolf, days = days),
      young ~ binomial(calf / total, 40), males ~ beta_binomial(yearling / total, 50),
      marked ~ binomial(0.2, size = total), marked ~ beta_binomial(0.2, size = total),
      index ~ poisson(total / 2), tracks ~ negative_binomial(adult / 2), least ~ at_least(total),
      seen ~ lognormal(total, se = se), guess ~ lognormal(total, cv = noise),
      guess ~ normal(total + bias, se), share ~ normal(survival)
    ),
    removals = list(adult ~ shot)
  )
  spec$initial_sd <- 0.3
  unit <- with_start(new_unit(spec, table, 1:2), spec, c(20, 10, 70))
  target <- population_target(unit, spec, 1L)
  guide <- target$model$guide
  target$model$guide[] <- guide + rnorm(length(guide), 0, 0.2)
  target$model$guide[nrow(guide), ] <- guide[nrow(guide), ] + runif(ncol(guide))
  prior <- prior_coordinates(unit$parameters)
  point <- function() {
    c(
      prior$centre + prior$spread * rnorm(nrow(unit$parameters), 0, 0.3), rnorm(ncol(guide), 0, 0.7)
    )
  }
  list(unit = unit, spec = spec, target = target, points = replicate(2, point(), FALSE))
}

evaluated <- function(case, x) call_sampler(case$target, new_chains(cbind(x), NULL, 1L, ""), 0)

test_that("gradients agree with finite differences, on random models", {
  for (seed in 1:6) {
    case <- random_unit(seed)
    x <- case$points[[1]]
    scale <- c(prior_coordinates(case$unit$parameters)$spread, rep(1, length(x)))
    slopes <- numeric_slopes(function(x) evaluated(case, x)$density, x, scale)
    gradient <- c(evaluated(case, x)$gradient)
    expect_lt(max(abs(gradient - slopes) / (abs(gradient) + 1)), 1e-4)
  }
})

# The joint density of the parameters, effects and numbers, from R's own distributions.
plain_density <- function(case, values) {
  unit <- case$unit
  spec <- case$spec
  count <- nrow(unit$parameters)
  unit$draws <- rbind(values[seq_len(count)])
  unit$latent <- lapply(split(values[-seq_len(count)], rep(1:2, each = 22)), rbind)
  p <- reported_parameters(unit)[1, ]
  priors <- vapply(which(unit$parameters$kind != "constant"), function(k) {
    log(prior_function(take_rows(unit$parameters, k), "d", p[[k]]))
  }, 0)
  herds <- vapply(1:2, function(herd) {
    x <- lapply(yearly_draws(unit, spec, herd, c(spec$stages, spec$rates, ".y1", ".y2")), c)
    kept <- x$survival * exp(-x$wolf)
    mean <- cbind(x$birth * x$adult, x$juvenile * x$calf, kept * (x$yearling + x$adult))[1:3, ]
    variance <- mean * cbind(1, 1 - x$juvenile, 1 - kept)[1:3, ]
    spread <- log1p(variance / mean^2) + spec$process_sd^2
    numbers <- cbind(x$calf, x$yearling, x$adult)
    before <- numbers[-1, ] + cbind(0, 0, unit$data$shot[unit$rows$herd == herd][-1])
    sum(
      dlnorm(numbers[1, ], log(c(20, 10, 70)), 0.3, log = TRUE),
      dlnorm(before, log(mean) - spread / 2, sqrt(spread), log = TRUE),
      dnorm(x$.y1, 0, p["sd(survival)"], log = TRUE), dnorm(x$.y2, 0, 0.3, log = TRUE),
      dnorm(unit$latent[[herd]][1:2], 0, p[unit$herd_sd], log = TRUE)
    )
  }, 0)
  sum(priors, herds, unlist(lapply(pointwise_log_likelihood(unit, spec), `[[`, "values")))
}

test_that("the density is the stated model's, whatever the guide", {
  for (seed in 1:3) {
    case <- random_unit(seed)
    parameters <- case$unit$parameters
    fixed <- which(parameters$kind == "constant")
    values_at <- function(x) {
      c(.Call(C_population_values, list(model = case$target$model, draws = x))$values)
    }
    reported <- function(x) {
      values <- values_at(x)
      first <- seq_len(nrow(parameters))
      c(reported_parameters(case$unit, rbind(values[first])), values[-first])
    }
    gaps <- vapply(case$points, function(x) {
      jacobian <- numeric_slopes(reported, x, rep(0.1, length(x)))[-fixed, -fixed]
      plain <- plain_density(case, values_at(x)) + c(determinant(jacobian)$modulus)
      evaluated(case, x)$density - plain - dnorm(x[fixed], log = TRUE)
    }, 0)
    expect_near(gaps[1], gaps[2], 1e-4)
  }
})

test_that("a new guide moves the coordinates, and not what they stand for", {
  case <- random_unit(1)
  model <- case$target$model
  draws <- case$points[[1]] +
    withr::with_seed(1, replicate(200, rnorm(length(case$points[[1]]), 0, 0.01)))
  lesson <- .Call(C_tune_population, list(model = model, draws = draws, threads = 2L))
  before <- .Call(C_population_values, list(model = model, draws = draws))
  model$guide <- lesson$guide
  expect_gt(max(abs(lesson$draws - draws)), 0.5)
  expect_equal(
    .Call(C_population_values, list(model = model, draws = lesson$draws)), before,
    tolerance = 1e-6
  )
})
