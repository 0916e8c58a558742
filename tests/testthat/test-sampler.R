sample_known <- function(density, variables, draws = 2000, threads = 2L, acceptance = 0.85,
                         halvings = 0L) {
  settings <- list(thin = 1, threads = threads, acceptance = acceptance, advance = identity)
  start <- 2 * t(random_uniforms(4, length(variables), 1L, "start")) - 1
  state <- list(
    target = formula_target(density, variables),
    chains = new_chains(start, rep(1, length(variables)), 1L, "test")
  )
  state$chains$halvings <- halvings
  state <- warm_up(
    state, data.frame(iterations = c(50, 100, 200), share = 0.8, depth = 8), settings
  )
  values <- matrix(0, 4 * draws, length(variables), dimnames = list(NULL, variables))
  chains <- advance_chains(state$target, state$chains, draws, settings, function(piece, rows) {
    values[rows, ] <<- t(piece)
  })
  list(values = values, divergent = mean(chains$stats[, "divergent"]))
}

test_that("a correlated normal on unequal scales is recovered", {
  run <- sample_known(
    quote(-((x - 3)^2 - 2 * 0.99 * (x - 3) * y / 50 + (y / 50)^2) / (2 * (1 - 0.99^2))), c("x", "y")
  )
  expect_near(colMeans(run$values) / c(1, 50), c(3, 0), 0.05)
  expect_near(apply(run$values, 2, sd) / c(1, 50), c(1, 1), 0.04)
  expect_near(cor(run$values)[1, 2], 0.99, 0.002)
  expect_identical(run$divergent, 0)
})

test_that("a skewed target is recovered, out to its tails", {
  run <- sample_known(quote(2 * x - exp(x)), "x", 5000)
  chances <- c(0.01, 0.1, 0.5, 0.9, 0.99)
  below <- colMeans(outer(exp(run$values[, 1]), qgamma(chances, 2), `<`))
  expect_lt(max(abs(below - chances) / sqrt(chances * (1 - chances) / 5000)), 3.5)
})

test_that("a funnel diverges as it stands, and is recovered when it is not centred", {
  squares <- quote(a^2 + b^2 + c^2 + d^2 + e^2 + f^2 + g^2 + h^2)
  variables <- c("v", letters[1:8])
  centred <- sample_known(
    bquote(-v^2 / 18 - 4 * v - (.(squares)) / (2 * exp(v))), variables,
    acceptance = 0.6
  )
  faults <- convergence_faults(chain_diagnostics(centred$values, 4), centred$divergent)
  expect_gt(centred$divergent, 0)
  expect_match(faults, "chains disagree|too few|diverged")

  apart <- sample_known(bquote(-v^2 / 18 - (.(squares)) / 2), variables)
  expect_near(c(mean(apart$values[, "v"]), sd(apart$values[, "v"])), c(0, 3), 0.12)
  expect_null(convergence_faults(chain_diagnostics(apart$values, 4), apart$divergent))
})

test_that("cutting up hard steps gets into a funnel's neck, and keeps its distribution", {
  skip_on_cran()
  run <- sample_known(
    quote(-v^2 / 8 - v - (a^2 + b^2) / (2 * exp(v))), c("v", "a", "b"), 25000,
    acceptance = 0.7, halvings = 8L
  )
  expect_lt(run$divergent, 1e-4)
  expect_near(
    colMeans(outer(run$values[, "v"], 2 * qnorm(c(0.02, 0.5, 0.98)), `<`)) / c(0.02, 0.5, 0.98),
    rep(1, 3), 0.15
  )
  expect_near(sd(run$values[, "v"]), 2, 0.05)
})

test_that("a wall is reported as divergence, and never crossed", {
  run <- sample_known(quote(-x^2 / 2 + 0 * log(x + 1.01)), "x", 500)
  expect_gt(min(run$values), -1.01)
  expect_gt(run$divergent, 0.01)
})

test_that("draws depend neither on the threads nor on how a run is cut", {
  target <- formula_target(quote(-x^2 - y^4), c("x", "y"))
  chains <- new_chains(matrix(0.1, 2, 3), 1, 1L, "test")
  whole <- call_sampler(target, chains, 20, threads = 2L)
  chains$position <- call_sampler(target, chains, 12)$position
  chains$iteration <- 12L
  expect_identical(call_sampler(target, chains, 8)$position, whole$position)
})

test_that("warm-up learns from late draws, however far the density has fallen from its start", {
  falling <- function(model, run) {
    iteration <- run$first + seq_len(run$kept)
    list(
      position = run$position, step = run$step, density = 0, gradient = -run$position,
      draws = matrix(as.double(iteration), 1),
      stats = rbind(-1000 * pmin(iteration, 10), 0, 1, 1, 0)[, seq_len(run$kept), drop = FALSE]
    )
  }
  state <- list(target = list(run = falling), chains = new_chains(matrix(0), 1, 1L, "test"))
  window <- list(iterations = 30, share = 0.5, depth = 6)
  tuned <- tune_window(state, window, list(thin = 1, threads = 1L, advance = c))
  expect_equal(tuned$chains$centre, mean(16:30))
})

test_that("slopes give the metric of a normal target from hardly more draws than dimensions", {
  withr::local_seed(1)
  factor <- diag(40) + lower.tri(diag(40)) * rnorm(1600, 0, 0.2)
  draws <- factor %*% matrix(rnorm(40 * 80), 40)
  found <- metric_factor(draws, -solve(tcrossprod(factor), draws), diag(40))
  expect_lt(kappa(forwardsolve(factor, found), exact = TRUE), 1.2)
  expect_gt(kappa(forwardsolve(factor, t(chol(cov(t(draws))))), exact = TRUE), 4)
})

test_that("R-hat and the effective sizes are those of the posterior package", {
  withr::local_seed(1)
  for (shape in list(c(1000, 4), c(101, 3), c(20, 1), c(10, 2))) {
    n <- prod(shape)
    run <- function(rho) c(stats::filter(rnorm(n), rho, "recursive"))
    values <- cbind(
      free = rnorm(n), sticky = run(0.9), stuck = run(1), flipping = run(-0.7),
      tied = round(run(0.5), 1), apart = rexp(n) + (seq_len(n) > n / 2), fixed = 2,
      lost = c(NA, rnorm(n - 1))
    )
    expected <- suppressWarnings(t(apply(values, 2, function(x) {
      x <- matrix(x, shape[1])
      c(posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))
    })))
    found <- chain_diagnostics(values, shape[2])
    expect_equal(as.matrix(found[c("rhat", "ess", "ess.tail")]), expected, ignore_attr = TRUE)
  }
})

test_that("a standard normal's energy is kept exactly, however long the step", {
  chains <- new_chains(matrix(c(1, -2, 0.3, 0.5), 2), NULL, 1L, "test")
  chains$step <- c(0.3, 1.5)
  acceptance <- function(density) {
    call_sampler(formula_target(density, c("x", "y")), chains, 20)$stats[4, ]
  }
  expect_equal(acceptance(quote(-(x^2 + y^2) / 2)), rep(1, 40), tolerance = 1e-12)
  expect_lt(mean(acceptance(quote(-(x^2 + y^2) / 3))), 0.99)
})

test_that("the sampler's own exp() and log() are R's, to the last digits and at the extremes", {
  withr::local_seed(1)
  value <- function(expr, x) {
    call_sampler(formula_target(expr, "x"), new_chains(rbind(x), NULL, 1L, ""), 0)$density
  }
  x <- c(runif(5000, -700, 700), rnorm(5000), rnorm(1000, 0, 1e-9))
  expect_lt(max(abs(value(quote(exp(x)), x) / exp(x) - 1)), 2 * .Machine$double.eps)
  expect_lt(max(abs(value(quote(log(x)), exp(x)) / log(exp(x)) - 1)), 3 * .Machine$double.eps)
  edges <- c(0, -1, Inf, -Inf, NaN, 1e-320, 709.5, 710, -745, -800)
  expect_equal(value(quote(exp(x)), edges), exp(edges), tolerance = 1e-15)
  expect_equal(value(quote(log(x)), edges), suppressWarnings(log(edges)), tolerance = 1e-15)
})
