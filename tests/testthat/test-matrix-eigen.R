test_that("random matrices agree with base::eigen(), from 1 to 200 stages", {
  withr::local_seed(1)
  for (n in c(2, 3, 7, 40, 200)) {
    x <- matrix(runif(n^2), n)
    result <- eigen_analysis(x)
    right <- eigen(x)
    left <- Re(eigen(t(x))$vectors[, 1])
    expect_equal(result$lambda, Re(right$values[1]), tolerance = 1e-13)
    expect_near(result$stable_stage, proportions(Re(right$vectors[, 1])), 1e-12)
    expect_near(result$reproductive_value, left / left[1], 1e-11)
    expect_equal(result$damping_ratio, Mod(right$values[1] / right$values[2]), tolerance = 1e-10)
    expect_equal(sum(result$elasticity), 1, tolerance = 1e-12)
  }
})

test_that("sparse matrices of any structure solve the eigenvalue equations", {
  withr::local_seed(2)
  errors <- replicate(500, {
    n <- sample(2:9, 1)
    x <- matrix(rexp(n^2) * (runif(n^2) < 0.25), n) * 10^runif(1, -50, 50)
    result <- eigen_analysis(x)
    w <- result$stable_stage
    v <- proportions(result$reproductive_value)
    gaps <- c(
      result$lambda - reference_lambda(x), x %*% w - result$lambda * w, v %*% x - result$lambda * v
    )
    if (result$lambda == 0) reference_lambda(x) else max(abs(gaps)) / result$lambda
  })
  expect_lt(max(errors), 1e-11)
})

test_that("tiny stable shares in a long Leslie matrix keep their accuracy", {
  result <- eigen_analysis(projection_matrix(leslie_model(rep(0.5, 200), rep(1.2, 200))))
  expect_equal(result$lambda, 1.1, tolerance = 1e-14)
  expect_equal(result$stable_stage[[199]] / result$stable_stage[[1]] / (0.5 / 1.1)^198, 1)
})

test_that("an imprimitive matrix has its vectors, and never settles", {
  result <- eigen_analysis(by_rows(c(0, 0, 2), c(0.7, 0, 0), c(0, 0.6, 0)))
  expect_equal(result$lambda, 0.84^(1 / 3))
  expect_near(result$reproductive_value, c(1, 1.347913, 2.119680), 1e-6)
  expect_identical(result$damping_ratio, 1)
  expect_match(result$notes, "every 3 steps")
})

test_that("stages past breeding have no value, and sensitivities stay finite", {
  result <- eigen_analysis(
    by_rows(c(0, 2, 0, 0), c(0.5, 0.5, 0, 0), c(0, 0.5, 0, 0), c(0, 0, 0.5, 0))
  )
  expect_equal(result$lambda, (0.5 + sqrt(4.25)) / 2)
  expect_identical(unname(result$reproductive_value[3:4]), c(0, 0))
  expect_true(all(is.finite(result$sensitivity)))
})

test_that("what is undefined is NA, with the reason", {
  barren <- eigen_analysis(by_rows(c(0, 0), c(0.5, 0.9)))
  expect_equal(barren$lambda, 0.9)
  expect_equal(unname(barren$stable_stage), c(0, 1))

  for (x in list(matrix(0, 3, 3), by_rows(c(0, 0), c(0.5, 0)))) {
    doomed <- eigen_analysis(x)
    expect_identical(doomed$lambda, 0)
    expect_true(all(is.na(c(doomed$stable_stage, doomed$elasticity, doomed$damping_ratio))))
    expect_match(doomed$notes, "dies out")
  }

  single <- eigen_analysis(matrix(1.2))
  expect_equal(c(single$lambda, single$elasticity, single$damping_ratio), c(1.2, 1, NA))
  expect_match(single$notes, "one stage")

  twins <- eigen_analysis(diag(0.9, 2))
  expect_equal(twins$lambda, 0.9)
  expect_true(all(is.na(c(twins$stable_stage, twins$sensitivity))))
  expect_match(twins$notes, "repeated root")

  chain <- eigen_analysis(by_rows(c(0.9, 0), c(0.1, 0.9)))
  expect_equal(unname(chain$stable_stage), c(0, 1))
  expect_true(all(is.na(chain$sensitivity)))

  dead_end <- eigen_analysis(diag(c(0.2, 0.9)))
  expect_equal(unname(dead_end$reproductive_value), c(0, 1))
  expect_match(dead_end$notes, "relative to stage2")
})

test_that("a bad matrix is refused", {
  expect_refusal(eigen_analysis(matrix(1, 2, 3)), "square")
  expect_refusal(eigen_analysis(by_rows(c(0, -1), c(1, 0))), "Row 1, column 2 is -1")
  expect_refusal(eigen_analysis(matrix(NA_real_)), "finite")
  expect_refusal(eigen_analysis(matrix(1e308, 2, 2)), "too large")
})

test_that("the analysis prints, tidies and plots", {
  result <- eigen_analysis(projection_matrix(prugh_2015(), dall_sheep))
  expect_snapshot(result)
  expect_equal(sum(tidy(result, "elements")$elasticity), 1)
  expect_identical(data.frame(result), tidy(result))
  expect_identical(glance(result)$lambda, result$lambda)
  expect_plot(ggplot2::autoplot(result))
})
