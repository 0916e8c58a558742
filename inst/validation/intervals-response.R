# Kill rates, responses, model tables and calibration.

kill_design <- function(packs, kills, cv, errors = "empirical") {
  name <- sprintf("%d packs, %d kills, pack CV %.1f, %s", packs, kills, cv, errors)
  design("kill_rate", name, function() {
    rows <- data.frame(pack = rep(seq_len(packs), 3), days = 30, wolves = sample(4:10, packs, TRUE))
    own <- if (cv > 0) rgamma(packs, cv^-2, cv^-2) else rep(1, packs)
    rate <- kills / (packs * 3 * 30 * 7)
    rows$kills <- rpois(nrow(rows), rate * own[rows$pack] * rows$days * rows$wolves)
    fit <- kill_rate(kills ~ 1, rows, "days", "wolves", pack = "pack", errors = errors)
    share <- predation_rate(annual_kill_rate(fit, 1), 20, 1e4 * rlnorm(1, 0, 0.15), prey_se = 1500)
    list(covered = c(covers(tidy(fit), rate), covers(tidy(share), rate * 365 * 20 / 1e4)))
  })
}

type2 <- function(prey) 0.5 * prey / (1 + 0.5 * 0.05 * prey)

response_design <- function(name, errors, draw, each = 4, packs = NULL, studies = 1000) {
  design("fit_functional_response", name, function() {
    rows <- data.frame(prey = rep(c(5, 10, 20, 40, 80), each))
    rows$unit <- if (!is.null(packs)) rep(seq_len(packs), each = 5)
    rows$kills <- draw(type2(rows$prey), rows)
    fit <- fit_functional_response(kills ~ prey, rows, errors = errors, pack = rows$unit)
    at <- data.frame(prey = c(10, 60))
    covered <- c(
      covers(tidy(fit), c(0.5, 0.05)), covers(predict(fit, at, "confidence"), type2(at$prey)),
      if (is.null(packs)) covers(predict(fit, at, "prediction"), draw(type2(at$prey), at))
    )
    list(covered = covered)
  }, studies)
}

gamma_poisson <- function(size) function(mean, rows) rnbinom(length(mean), size, mu = mean)
beta_trials <- function(mean, rows) {
  chance <- mean / rows$prey
  rbinom(length(mean), rows$prey, rbeta(length(mean), 12 * chance, 12 * (1 - chance)))
}
by_pack <- function(mean, rows) rpois(length(mean), mean * rgamma(6, 8, 8)[rows$unit])

designs <- c(
  kill_design(3, 5, 0), kill_design(3, 50, 0.5), kill_design(4, 20, 0.5), kill_design(6, 50, 0.7),
  kill_design(4, 30, 0.5, "negative_binomial"), kill_design(6, 30, 0, "poisson"),
  response_design("10 rows, normal", "normal", function(mean, rows) rnorm(length(mean), mean), 2),
  response_design("10 rows, lognormal", "lognormal", function(mean, rows) {
    mean * rlnorm(length(mean), 0, 0.3)
  }, 2),
  response_design("5 rows, 35 kills, Poisson", "poisson", gamma_poisson(1e9), 1),
  response_design("20 rows, overdispersed, Poisson", "poisson", gamma_poisson(6)),
  response_design("20 rows, negative binomial", "negative_binomial", gamma_poisson(3)),
  response_design("10 rows, binomial", "binomial", function(mean, rows) {
    rbinom(length(mean), rows$prey, mean / rows$prey)
  }, 2),
  response_design("20 rows, overdispersed, binomial", "binomial", beta_trials),
  response_design("20 rows, beta-binomial", "beta_binomial", beta_trials),
  response_design("3 packs that differ, Poisson", "poisson", by_pack, 3, 3),
  response_design("6 packs that differ, Poisson", "poisson", by_pack, 6, 6),
  design("fit_numerical_response", "8 rows, linear", function() {
    fit <- fit_numerical_response(y ~ x, data.frame(x = 1:8, y = rnorm(8, 10 + 2 * 1:8, 2)))
    list(covered = covers(tidy(fit), c(10, 2)))
  }, 500),
  design("compare_curves", "8 rows", function() {
    flat <- compare_curves(y ~ x, data.frame(x = 1:8, y = rnorm(8, 10)))
    power <- compare_curves(y ~ x, data.frame(x = 1:8, y = rnorm(8, 3 * sqrt(1:8), 0.5)), "power")
    list(
      covered = covers(tidy(power, "coefficients"), c(3, 0.5)), p = flat$p.value[order(flat$model)]
    )
  }),
  design("aicc_table", "averaged prediction, 12 rows, normal", function() {
    rows <- data.frame(x = 1:12, y = rnorm(12, 1:12))
    table <- aicc_table(line = lm(y ~ x, rows), bend = lm(y ~ poly(x, 2), rows))
    list(covered = covers(predict(table, data.frame(x = c(1, 6))), c(1, 6)))
  }),
  design("aicc_table", "averaged prediction, 8 rows of 10 trials", function() {
    rows <- data.frame(x = 1:8, dead = rbinom(8, 10, plogis(1:8 - 4.5)))
    fit <- function(link) suppressWarnings(glm(cbind(dead, 10 - dead) ~ x, binomial(link), rows))
    table <- aicc_table(logit = fit("logit"), probit = fit("probit"))
    list(covered = covers(predict(table, data.frame(x = c(2, 5))), plogis(c(2, 5) - 4.5)))
  }),
  design("aicc_table", "QAICc, 24 overdispersed counts", function() {
    rows <- data.frame(x = 1:24 / 24)
    rows$y <- rnbinom(24, exp(1 + rows$x) / 2, mu = exp(1 + rows$x))
    table <- aicc_table(line = glm(y ~ x, poisson, rows), c_hat = "estimate")
    list(covered = covers(tidy(table, "coefficients"), 1))
  }),
  design("calibrate", "12 counts with a CV of 10%", function() {
    counts <- tidy(simulate(vucetich_2011(), years = 12, stochastic = FALSE))[-1, c("year", "prey")]
    counts$prey <- counts$prey * rnorm(12, 1, 0.1)
    fit <- calibrate(vucetich_2011(), list(K = c(1000, 6000)), observed = counts, threads = 1)
    list(covered = covers(tidy(fit, "parameters"), 2500))
  }, 400)
)
