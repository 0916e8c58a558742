checked <- function(prior, ...) herd_fit(prior = prior, sample = FALSE, ...)

with_prior <- function(...) checked(c(caribou$prior, ...))

test_that("with no data, each way of writing a prior gives that distribution", {
  skip_on_cran()
  prior <- list(
    a ~ normal(-1, 2), b ~ lognormal(-1, 0.5), c ~ lognormal(mean = 3, sd = 1), d ~ beta(8, 2),
    e ~ beta(mean = 1.5, sd = 0.25, min = 1, max = 3), f ~ gamma(2, 4),
    g ~ gamma(mean = 6, sd = 2), h ~ exponential(2), i ~ exponential(mean = 2),
    j ~ half_normal(3), k ~ uniform(-2, 5), s ~ 0.9
  )
  quantiles <- list(
    function(p) qnorm(p, -1, 2), function(p) qlnorm(p, -1, 0.5),
    function(p) qlnorm(p, log(3) - log(10 / 9) / 2, sqrt(log(10 / 9))), function(p) qbeta(p, 8, 2),
    function(p) 1 + 2 * qbeta(p, 2.75, 8.25), function(p) qgamma(p, 2, 4),
    function(p) qgamma(p, 9, 1.5), function(p) qexp(p, 2), function(p) qexp(p, 0.5),
    function(p) 3 * sqrt(qchisq(p, 1)), function(p) qunif(p, -2, 5)
  )
  fit <- quietly(fit_population(
    stage_model(n ~ s * n), prior, data.frame(year = 1, y = NA),
    observed = y ~ normal(a + b + c + d + e + f + g + h + i + j + k, se = 1),
    initial = 10, draws = 5000, seed = 1
  ))
  draws <- parameter_draws(fit)
  chances <- c(0.05, 0.5, 0.95)
  for (k in seq_along(quantiles)) {
    expect_near(colMeans(outer(draws[, k], quantiles[[k]](chances), `<`)), chances, 0.015)
    parameter <- take_rows(fit$units[[1]]$parameters, k)
    expect_equal(prior_function(parameter, "q", chances), quantiles[[k]](chances))
  }
})

test_that("formulas and tables give one fit, and an SD can be given its default prior", {
  plain <- short_fit()$units[[1]]$draws
  expect_equal(short_fit(prior = caribou_prior)$units[[1]]$draws, plain)
  mixed <- list(caribou_prior[1, ], caribou$prior[[2]], sd(survival) ~ exponential(1))
  fit <- short_fit(prior = mixed)
  expect_equal(fit$units[[1]]$draws, plain)
  expect_identical(quietly(update(fit))$units, fit$units)
})

test_that("a prior may name any term, and take numbers from the workspace", {
  wide <- 4
  check <- with_prior(
    survival:wolf_control ~ normal(0, wide / 2), "sd(recruitment)" ~ half_normal(1),
    sd(survival) ~ 0.2
  )
  parameters <- check$units[[1]]$parameters
  expect_identical(parameters$kind[3:6], c("normal", "normal", "constant", "half_normal"))
  expect_identical(parameters$b[3], 2)
  expect_match(printed(check), "not sampled.*survival:wolf_control normal 0 \\(-3.92 to 3.92\\)")
  expect_match(printed(check), "sd\\(survival\\) constant 0.2")
  plain <- checked(list(survival ~ uniform(0.6, 1), recruitment ~ 0.15), effects = list())
  expect_match(printed(plain), "survival uniform 0.8 \\(0.61 to 0.99\\) recruitment constant 0.15")
})

test_that("a prior for a factor holds for each level that has none of its own", {
  data <- transform(simulated_herd, zone = c("a", "b", "c", "d"), herd = rep(1:2, each = 8))
  prior <- c(caribou$prior, survival:zone ~ normal(0, 0.1), survival:zonec ~ normal(0, 2))
  check <- checked(prior, data = data, effects = survival ~ zone)
  expect_identical(check$units[[1]]$parameters$b[3:5], c(0.1, 2, 0.1))
  expect_warning(
    checked(caribou$prior, data = data, effects = survival ~ herd, by = "herd"), "pool = TRUE"
  )
})

test_that("a prior that cannot be meant is refused, with its name", {
  expect_refusal(with_prior(survival ~ uniform(0, 1)), "survival.*repeated")
  expect_refusal(with_prior(sd(survival) ~ normal(0, 1)), "sd\\(survival\\) cannot be negative")
  expect_refusal(with_prior(sd(survival) ~ uniform(-1, 1)), "cannot be negative")
  expect_refusal(with_prior(sd(survival) ~ dnorm(0, 1)), "no distribution or number")
  expect_refusal(with_prior(sd(survival) ~ gamma(2)), "gamma\\(shape, rate\\)")
  expect_refusal(with_prior(sd(survival) ~ gamma(2, rate = NA)), "sd\\(survival\\): rate")
  expect_refusal(with_prior(sd(wolves) ~ exponential(1)), "no such term")
  expect_refusal(with_prior(wolf_control ~ normal(0, 1)), "survival:wolf_control")
  expect_refusal(with_prior(~ exponential(1)), "on its left")
  impossible <- list(
    x ~ beta(mean = 85, sd = 10), x ~ beta(-1, -1), x ~ uniform(2, 1), x ~ exponential(0),
    x ~ half_normal(-1), x ~ lognormal(0, -1), x ~ gamma(-1, -1), x ~ normal(0, -1)
  )
  for (prior in impossible) expect_refusal(with_prior(prior), "is impossible")
  expect_refusal(with_prior(x ~ beta(mean = 0.9, sd = 0.4)), "too large for a beta")
})

test_that("unnamed numbers that look like a mean and an SD get a warning, and a note", {
  expect_warning(
    check <- checked(list(survival ~ beta(0.85, 0.1), caribou$prior[[2]])),
    "beta\\(mean = 0.85, sd = 0.1\\)",
    class = "predation_unnamed_prior"
  )
  expect_match(printed(check), "read as `beta\\(shape1, shape2\\)`")
  expect_warning(with_prior(sd(survival) ~ lognormal(0.15, 0.1)), "mean of 1.17")
  expect_warning(with_prior(sd(survival) ~ gamma(0.3, 0.1)), "mean of 3 ")
  expect_silent(checked(list(survival ~ beta(17, 3), recruitment ~ lognormal(log(0.15), 0.5))))
})

test_that("a flat prior is doubted only where the data press against its limit", {
  skip_on_cran()
  codes <- function(...) {
    doubts <- tidy(short_fit(prior = list(...), effects = list()), "doubts")
    grep("^prior", paste(doubts$code, doubts$term), value = TRUE)
  }
  expect_true("prior_limit survival" %in% codes(survival ~ uniform(0, 0.7), caribou$prior[[2]]))
  expect_length(codes(survival ~ uniform(0, 1), recruitment ~ uniform(0, 0.5)), 0)
})

test_that("a prior that settles the answer, or cannot be meant, is doubted before sampling", {
  codes <- function(..., rates = caribou$prior) {
    doubts <- tidy(herd_fit(prior = c(rates, ...), sample = FALSE))
    paste(doubts$code, doubts$term)
  }
  assumed <- "assumed survival:wolf_control"
  expect_identical(codes(survival:wolf_control ~ half_normal(1)), assumed)
  expect_identical(codes(survival:wolf_control ~ uniform(-1, 0)), assumed)
  expect_identical(codes(survival:wolf_control ~ 0.5), assumed)
  expect_length(codes(survival:wolf_control ~ uniform(-1, 1), recruitment:wolf_control ~ 0), 0)
  expect_identical(
    codes(survival ~ normal(0.85, 0.1), rates = caribou$prior[2]), "unbounded survival"
  )
  expect_warning(codes(sd(survival) ~ gamma(0.001, 0.001)), "JAGS")
  expect_warning(codes(survival:wolf_control ~ normal(0, 0.001)), "SD of 0.001")

  pressed <- short_fit(prior = c(caribou$prior, survival:wolf_control ~ uniform(-1, 0)))
  doubts <- tidy(pressed, "doubts")
  expect_identical(doubts$term[doubts$code == "prior_limit"], "survival:wolf_control")
})
