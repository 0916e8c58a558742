winters <- withr::with_seed(1, {
  data <- data.frame(moose = runif(40, 100, 2400), wolves = runif(40, 5, 50), days = 400)
  rate <- with(data, 0.05 * moose / (wolves + 0.03 * moose))
  cbind(data, rate = rate * rlnorm(40, 0, 0.1), kills = rnbinom(40, 8, mu = rate * 20))
})

test_that("least squares agrees with nls(), in errors and profile intervals too", {
  fit <- fit_functional_response(rate ~ moose, winters, "ratio2", wolves)
  reference <- nls(
    rate ~ a * moose / (wolves + a * h * moose), winters, c(a = 0.05, h = 0.6),
    nls.control(tol = 1e-7)
  )
  expect_equal(coef(fit), coef(reference), tolerance = 1e-6)
  expect_equal(vcov(fit), vcov(reference), tolerance = 1e-5)
  expect_equal(AIC(fit), AIC(reference))
  expect_near(residuals(fit), residuals(reference), 1e-6)
  for (k in 1:2) {
    limit <- confint(fit, k, 0.9)[k]
    ssr <- function(other) {
      p <- replace(c(other, other), k, limit)
      with(winters, sum((rate - p[1] * moose / (wolves + p[1] * p[2] * moose))^2))
    }
    rise <- optimize(ssr, c(0, 2), tol = 1e-10)$objective - deviance(reference)
    expect_equal(sqrt(rise) / sigma(reference), qt(0.95, 38), tolerance = 1e-6)
  }
  expect_equal(aicc_table(fit, reference)$weight, c(0.5, 0.5))
  expect_snapshot(fit)
})

test_that("lognormal and count errors agree with lm(), glm() and optim()", {
  logged <- fit_functional_response(rate ~ moose, winters, "type1", errors = "lognormal")
  reference <- lm(log(rate / moose) ~ 1, winters)
  expect_equal(log(confint(logged)), confint(reference), ignore_attr = TRUE, tolerance = 1e-7)
  expect_equal(logLik(logged)[1], logLik(reference)[1] - sum(log(winters$rate)))

  counted <- fit_functional_response(kills ~ moose, winters, errors = "poisson", effort = days)
  expect_output(print(counted), "overdispersed")
  reference <- glm(kills ~ I(1 / moose), poisson("inverse"), winters)
  expect_equal(AIC(counted), AIC(reference))
  expect_equal(coef(counted)[["h"]], 400 * coef(reference)[[1]], tolerance = 1e-5)

  spread <- fit_functional_response(
    kills ~ moose, winters, "ratio2", wolves, "negative_binomial", days
  )
  best <- optim(log(c(0.002, 10, 5)), function(p) {
    p <- exp(p)
    -sum(
      with(
        winters,
        dnbinom(kills, p[3], mu = days * p[1] * moose / (wolves + p[1] * p[2] * moose), log = TRUE)
      )
    )
  }, control = list(reltol = 1e-14))
  expect_near(logLik(spread), -best$value, 1e-7)
  expect_equal(glance(spread)$size, exp(best$par[3]), tolerance = 1e-3)
})

test_that("every type recovers its own parameters from exact data", {
  truths <- list(
    functional_response("type3", a = 1e-5, h = 0.5),
    functional_response("rogers", a = 0.01, h = 0.2),
    functional_response("beddington", a = 0.01, h = 0.5, c = 0.2),
    functional_response("hassell_varley", a = 0.02, h = 0.5, m = 0.7),
    numerical_response("asymptotic", maximum = 50, half_saturation = 700, threshold = 300),
    numerical_response("growth_log", intercept = -0.6, slope = 0.1),
    numerical_response("linear", intercept = 3, slope = 0.02)
  )
  for (truth in truths) {
    winters$y <- predict(truth, winters$moose, winters$wolves)
    fit <- if (is_functional(truth$type)) {
      fit_functional_response(y ~ moose, winters, truth$type, wolves)
    } else {
      fit_numerical_response(y ~ moose, winters, truth$type)
    }
    expect_near(coef(fit$response) / coef(truth), rep(1, length(coef(truth))), 1e-6)
    expect_plot(plot(fit))
  }
})

test_that("several classes of prey are fitted together", {
  winters$deer <- rev(winters$moose)
  truths <- list(
    functional_response("multi_prey", a = c(0.01, 0.002), h = c(0.5, 0.2)),
    functional_response("selective", a = 0.1, h = c(0.5, 0.2), alpha = c(0.7, 0.3))
  )
  for (truth in truths) {
    both <- predict(truth, winters[c("moose", "deer")], winters$wolves)
    fit <- fit_functional_response(
      cbind(both[, 1], both[, 2]) ~ moose + deer, winters, truth$type, wolves
    )
    expect_equal(coef(fit$response), coef(truth), ignore_attr = TRUE, tolerance = 1e-6)
    expect_equal(predict(fit, winters), both, ignore_attr = TRUE, tolerance = 1e-6)
    expect_plot(plot(fit))
  }
})

test_that("what the data cannot identify is said plainly", {
  straight <- data.frame(x = 1:6, y = c(1, 2.1, 2.9, 4.2, 5.1, 6.4))
  expect_message(fit <- fit_functional_response(y ~ x, straight), "bound of 0.*no saturation")
  expect_equal(coef(fit), c(a = coef(lm(y ~ 0 + x, straight))[[1]], h = 0))
  level <- transform(straight, y = c(3.2, 2.9, 3.1, 2.8, 3, 2.9))
  expect_message(fit <- fit_functional_response(y ~ x, level), "a is unbounded")
  expect_equal(confint(fit)["a", 2], Inf)
  expect_equal(coef(fit)[["h"]], 1 / mean(level$y), tolerance = 1e-6)
  expect_message(
    fit_functional_response(y ~ x, transform(level, x = 2)), "cannot tell the parameters apart"
  )
})

test_that("a bootstrap refit is the fit to its resampled rows, on any threads", {
  fit <- fit_functional_response(rate ~ moose, winters, "ratio2", wolves)
  rows <- 1 + floor(40 * random_uniforms(7, 40, 1L, "rows")[7, ])
  again <- fit_functional_response(rate ~ moose, winters[rows, ], "ratio2", wolves)
  working <- resample_response(fit, 7, 1, 2)
  expect_equal(
    evaluate_working(fit$problem, working)$parameters[1:2, 7], unname(coef(again)),
    tolerance = 1e-6
  )
  limits <- function(threads) confint(fit, method = "bootstrap", seed = 1, threads = threads)
  expect_identical(limits(1), limits(2))
  expect_near(limits(2) / confint(fit, method = "wald"), rep(1, 4), 0.1)
})

test_that("bands of a straight response are those of lm()", {
  fit <- fit_numerical_response(rate ~ moose, winters)
  at <- data.frame(moose = c(300, 2000))
  for (interval in c("confidence", "prediction")) {
    expect_near(
      as.matrix(predict(fit, at, interval)[-2]),
      predict(lm(rate ~ moose, winters), at, interval = interval), 1e-7
    )
  }
  expect_near(
    predict(fit, at, "bootstrap", seed = 1)$std.error, predict(fit, at, "confidence")$std.error,
    0.02
  )
  expect_refusal(predict(fit, data.frame(elk = 1)), "moose")
})

test_that("types and groups go into one table", {
  winters$site <- c("east", "west")
  table <- fit_functional_response(rate ~ moose | site, winters, c("type2", "ratio2"), wolves)
  expect_equal(table$model, rep(c("ratio2", "type2"), 2))
  east <- fit_functional_response(rate ~ moose, winters[winters$site == "east", ], "ratio2", wolves)
  expect_equal(tidy(table, "coefficients")$estimate[1:2], unname(coef(east)))
  expect_equal(nrow(predict(table, data.frame(moose = 900, wolves = 20))), 2)
  expect_plot(plot(table))
})

test_that("data that do not suit the fit are refused", {
  fit <- function(...) fit_functional_response(rate ~ moose, ...)
  expect_refusal(fit(winters, "ratio2"), "predators")
  expect_refusal(fit(winters, errors = "poisson"), "whole counts")
  expect_refusal(fit(within(winters, rate[3] <- 0), errors = "lognormal"), "row 3")
  expect_refusal(fit(winters[1:2, ]), "only 2 observations")
  expect_refusal(fit(winters, "multi_prey"), "cbind")
  expect_refusal(fit(within(winters, moose[1] <- 0), errors = "lognormal"), "no prey")
})

test_that("fits at every scale reach the likelihood that the truth leads to", {
  skip_on_cran()
  withr::local_seed(1)
  outcomes <- replicate(1000, {
    type <- sample(c("type2", "type3", "ratio2", "beddington", "hassell_varley"), 1)
    errors <- sample(c("normal", "lognormal", "poisson"), 1)
    n <- sample(10:60, 1)
    size <- 10^runif(1, -2, 5)
    data <- data.frame(x = size * runif(n, 0.02, 1), p = runif(n, 2, 40))
    curve <- function(q) {
      prey <- if (type == "type3") data$x^2 / size else data$x
      crowding <- switch(type,
        ratio2 = data$p / 20,
        beddington = 1 + q[3] * data$p / 20,
        hassell_varley = (data$p / 20)^q[3],
        1
      )
      q[1] * prey / (q[2] * size * crowding + prey)
    }
    truth <- c(10^runif(1, 0.7, 2), 10^runif(1, -1.3, 0.5), runif(1, 0.3, 1.5))
    mu <- curve(truth)
    data$y <- switch(errors,
      normal = rnorm(n, mu, 0.2 * mean(mu)),
      lognormal = rlnorm(n, log(mu), 0.3),
      rpois(n, mu)
    )
    loglik <- function(logs) {
      mu <- curve(exp(logs))
      switch(errors,
        normal = normal_loglik(sum((data$y - mu)^2), n),
        lognormal = normal_loglik(sum(log(data$y / mu)^2), n) - sum(log(data$y)),
        sum(dpois(data$y, mu, log = TRUE))
      )
    }
    reached <- optim(log(truth), loglik, control = list(fnscale = -1, reltol = 1e-12, maxit = 2000))
    fit <- suppressWarnings(suppressMessages(fit_functional_response(y ~ x, data, type, p, errors)))
    c(close = logLik(fit) > reached$value - 1e-4, converged = fit$converged)
  })
  expect_gte(mean(outcomes["close", ]), 0.99)
  expect_false(any(!outcomes["close", ] & outcomes["converged", ]))
})

test_that("the reed frog fit reproduces", {
  skip_if_not_installed("emdbook")
  frogs <- emdbook::ReedfrogFuncresp
  fit <- fit_functional_response(Killed ~ Initial, frogs, errors = "binomial")
  expect_output(print(fit), "overdispersed")
  expect_equal(
    signif(c(coef(fit), logLik(fit)), c(5, 5, 6)), c(a = 0.52589, h = 0.016603, -46.7214)
  )
})

test_that("the Yellowstone, Messier and Isle Royale fits reproduce", {
  elk <- fit_functional_response(
    elk_killed_per_wolf_year ~ elk, field_data("yellowstone_kill_rates.csv")
  )
  expect_equal(signif(coef(elk), 6), c(a = 0.0108745, h = 0.0524626))
  messier <- setNames(field_data("messier1994_kill_rates.csv"), c("x", "y"))
  moose <- 1 / cumprod(rev(coef(fit_functional_response(y ~ x, messier))))
  expect_equal(signif(moose, 5), c(3.4002, 0.48614), ignore_attr = TRUE)
  reference <- nls(y ~ a * x / (b + x), messier, c(a = 3, b = 0.5), nls.control(tol = 1e-7))
  expect_near(moose, coef(reference), 1e-6)
  isle <- subset(field_data("isle_royale_annual.csv"), year %in% 1971:2011)
  table <- fit_functional_response(kill_rate ~ moose, isle, names(functional_types)[1:7], wolves)
  expect_equal(table$model[1], "ratio2")
  expect_equal(signif(coef(attr(table, "fits")$type2), 5), c(a = 0.00096048, h = 0.40233))
  expect_equal(signif(coef(attr(table, "fits")$ratio2), 5), c(a = 0.031088, h = 0.70175))
  expect_equal(confint(attr(table, "fits")$beddington)[c("a", "c"), 2], c(a = Inf, c = Inf))
})

test_that("a response to several prey has an R2 for each", {
  set.seed(1)
  winters <- data.frame(elk = runif(20, 5, 20), bison = runif(20, 1, 4))
  winters$elk_kills <- 0.5 * winters$elk / (1 + 0.1 * winters$elk) + rnorm(20, 0, 0.3)
  winters$bison_kills <- 0.2 * winters$bison / (1 + 0.1 * winters$elk) + rnorm(20, 0, 0.03)
  fit <- quietly(fit_functional_response(
    cbind(elk_kills, bison_kills) ~ elk + bison, winters, "multi_prey"
  ))
  kills <- as.matrix(winters[3:4])
  own <- 1 - colSums((kills - predict(fit))^2) / colSums(scale(kills, scale = FALSE)^2)
  expect_equal(glance(fit)$r.squared, mean(own))
  expect_match(printed(fit), sprintf("R2 = %.2f for elk, %.2f for bison", own[1], own[2]))
})
