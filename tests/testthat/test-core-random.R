normal_pair <- data.frame(name = c("x", "y"), mean = 0, sd = 1, distribution = "normal")

test_that("normal scores are normal, tails included, and independent", {
  draws <- draws_of(normal_pair, 2e6)
  breaks <- c(-Inf, seq(-4.2, 4.2, by = 0.1), Inf)
  counts <- tabulate(findInterval(c(draws$x, draws$y), breaks))
  expect_gt(chisq.test(counts, p = diff(pnorm(breaks)))$p.value, 0.001)
  expect_lt(abs(cor(draws$x, draws$y)), 0.003)
  expect_lt(abs(cor(draws$x[-1], draws$x[-2e6])), 0.003)
  expect_lt(abs(cor(draws$x[1:1e6], draws_of(normal_pair, 1e6, seed = 2)$x)), 0.004)
})

test_that("a given seed leaves R's generator alone, and set.seed() works without one", {
  withr::local_seed(1)
  before <- .Random.seed
  draws_of(normal_pair, 10)
  expect_identical(.Random.seed, before)
  first <- draws_of(normal_pair, 10, seed = NULL)
  expect_false(identical(draws_of(normal_pair, 10, seed = NULL), first))
  set.seed(1)
  expect_identical(draws_of(normal_pair, 10, seed = NULL), first)
})

test_that("a draw does not depend on the run's length or the order of the rates", {
  expect_identical(draws_of(normal_pair, 100)$x, draws_of(normal_pair[2:1, ], 5000)$x[1:100])
})
