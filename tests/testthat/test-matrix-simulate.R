# Lambda and its derivative for each rate in one draw, from base R alone.
reference_draw <- function(model, values) {
  lambda <- function(x) max(Re(eigen(projection_matrix(model, x), symmetric = FALSE)$values))
  slopes <- vapply(seq_along(values), function(k) {
    step <- replace(0 * values, k, 1e-6)
    (lambda(values + step) - lambda(values - step)) / 2e-6
  }, 0)
  c(lambda(values), slopes)
}

expect_matches_reference <- function(model, rates, n = 70) {
  sim <- life_stage_simulation(model, rates, n, seed = 1)
  draws <- as.matrix(as.data.frame(sim))
  values <- draws[, -ncol(draws), drop = FALSE]
  reference <- t(apply(values, 1, reference_draw, model = model))
  elasticity <- reference[, -1] * values / reference[, 1]
  found <- tidy(sim)[seq_len(ncol(values)), ]
  testthat::expect_equal(sim$lambda, reference[, 1], tolerance = 1e-12)
  testthat::expect_equal(found$sensitivity, colMeans(reference[, -1]), tolerance = 1e-7)
  testthat::expect_equal(found$elasticity, unname(colMeans(elasticity)), tolerance = 1e-7)
  testthat::expect_equal(found$elasticity.sd, unname(apply(elasticity, 2, sd)), tolerance = 1e-6)
  testthat::expect_equal(sum(tidy(sim, "elements")$elasticity), 1, tolerance = 1e-10)
  invisible(list(sim = sim, elasticity = elasticity))
}

abc <- data.frame(name = c("p", "q", "r"), mean = c(0.3, 0.6, 0.8), sd = 0.08)

test_that("the sheep's lambdas and elasticities agree with base R, and sum by cause", {
  result <- expect_matches_reference(prugh_2015(), dall_sheep)
  wolf <- rowSums(result$elasticity[, dall_sheep$cause %in% "wolf"])
  causes <- tidy(result$sim, "causes")
  expect_equal(causes$cause, c("wolf", "coyote", "other"))
  expect_equal(
    c(causes$elasticity[1], causes$elasticity.sd[1]), c(mean(wolf), sd(wolf)),
    tolerance = 1e-6
  )
})

test_that("every operation that runs in C has the right derivative", {
  expect_matches_reference(stage_model(
    a ~ exp(-p) * sqrt(q) * a + (-log(p)) / r * b,
    b ~ stats::plogis(p - q) * a + q^r * p^2 * (+b) * exp(1 / 2)
  ), abc)
})

test_that("functions that run in R have the right derivative, through derived rates too", {
  soften <- function(x, by) 1 - (1 - x)^by
  exp <- function(x) x + 1
  expect_matches_reference(stage_model(
    a ~ s * (1 - move) * a + pmin(exp(p), 5) * b,
    b ~ s * move * a + ifelse(r > 0, r, 0) * b,
    where = list(s ~ soften(q * r, by = 2), move ~ stage_transition(4, s))
  ), abc)
})

test_that("imprimitive, reducible and one-stage life cycles are right in every draw", {
  expect_matches_reference(stage_model(a ~ 5 * p * c, b ~ q * a, c ~ r * b), abc)
  # Which stage dominates changes from draw to draw.
  expect_matches_reference(stage_model(a ~ (q + 0.15) * a, b ~ p * a + r * b), abc)
  expect_matches_reference(stage_model(a ~ (p + q * r) * a), abc)
})

test_that("dense and long models are right", {
  withr::local_seed(1)
  dense <- lapply(1:144, function(k) call("*", runif(1), as.name(sample(abc$name, 1))))
  expect_matches_reference(stage_model(as.expression(dense)), abc, n = 5)
  expect_matches_reference(leslie_model(c("q", rep("r", 199)), c(0, rep("p", 199))), abc, n = 2)
})

test_that("sensitivities agree with popbio", {
  skip_if_not_installed("popbio")
  elements <- expression(0, p * r, q, r)
  values <- list(p = 0.3, q = 0.6, r = 0.8)
  ours <- tidy(life_stage_simulation(stage_model(elements), unlist(values), n = 2))
  theirs <- popbio::vitalsens(elements, values)
  expect_equal(ours$sensitivity, theirs$sensitivity)
  expect_equal(ours$elasticity, theirs$elasticity)
})

test_that("summaries over many chunks are those of the draws", {
  sim <- life_stage_simulation(stage_model(a ~ p * b, b ~ q * a + r * b), abc, 3e5 + 7, seed = 3)
  draws <- as.data.frame(sim)
  lambda <- draws$lambda
  expect_equal(tidy(sim)$r.squared, as.vector(cor(draws[1:3], lambda)^2), tolerance = 1e-10)
  expect_equal(unlist(glance(sim)[2:7], use.names = FALSE), c(
    mean(lambda), sd(lambda), quantile(lambda, c(0.025, 0.975), names = FALSE), mean(lambda < 1),
    3e5 + 7
  ), tolerance = 1e-10)
})

test_that("threads and keep_draws change nothing", {
  run <- function(...) {
    without_draw_warnings(life_stage_simulation(prugh_2015(), dall_sheep, 2e4, seed = 1, ...))
  }
  one <- run(threads = 1)
  expect_identical(run(threads = 2), one)
  lean <- run(keep_draws = FALSE)
  expect_identical(tidy(lean), tidy(one))
  expect_named(as.data.frame(lean), "lambda")
})

test_that("mortalities past 1 are counted and treated as asked", {
  run <- function(excess) {
    life_stage_simulation(prugh_2015(), sheep_control(0.8), 2000, seed = 1, excess = excess)
  }
  lamb <- function(sim) rowSums(as.data.frame(sim)[c("wolf_lamb", "coyote_lamb", "other_lamb")])
  expect_warning(kept <- run("keep"), "used as drawn.*negative", class = "predation_warning")
  expect_warning(rescaled <- run("rescale"), "scaled down")
  expect_warning(dropped <- run("drop"), "left out")
  over <- lamb(kept) > 1
  expect_equal(unname(rescaled$trouble), c(sum(over), 0, 0))
  expect_equal(lamb(rescaled), pmin(lamb(kept), 1))
  expect_equal(rescaled$lambda, kept$lambda)
  expect_identical(is.na(dropped$lambda), over)
  expect_equal(glance(dropped)$mean, mean(kept$lambda[!over]))
  expect_equal(
    tidy(dropped)$r.squared[1], with(as.data.frame(kept)[!over, ], cor(fecundity, lambda)^2)
  )
})

test_that("draws with no finite matrix, or no sensitivity, are reported", {
  expect_warning(
    sim <- life_stage_simulation(stage_model(a ~ sqrt(p - 0.25) * a), abc, 500, seed = 1),
    "not a finite number"
  )
  expect_identical(is.na(sim$lambda), as.data.frame(sim)$p < 0.25)
  expect_warning(
    twins <- life_stage_simulation(stage_model(a ~ p * a, b ~ p * b), abc, 10, seed = 1),
    "repeated root"
  )
  expect_equal(twins$lambda, as.data.frame(twins)$p)
  expect_true(is.na(tidy(twins)$sensitivity[1]))
})

test_that("a function that mixes the draws is refused", {
  expect_refusal(life_stage_simulation(stage_model(a ~ max(p, 0.1) * a), abc), "not vectorised")
})

test_that("a simulation prints and plots", {
  sim <- life_stage_simulation(prugh_2015(), dall_sheep, 1000, seed = 1)
  expect_snapshot(sim)
  for (what in c("lambda", "rates", "elements", "causes")) expect_plot(plot(sim, what))
})
