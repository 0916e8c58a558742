test_that("each response has its hand-worked value", {
  kills <- function(type, ...) predict(functional_response(type, ...), 10, predators = 4)
  expect_equal(kills("type1", a = 0.5), 5)
  expect_equal(kills("type2", a = 0.5, h = 0.2), 2.5)
  expect_equal(kills("type3", a = 0.5, h = 0.2), 50 / 11)
  expect_equal(kills("ratio1", a = 0.5), 1.25)
  expect_equal(kills("ratio2", a = 0.5, h = 0.2), 1)
  expect_equal(kills("beddington", a = 0.5, h = 0.2, c = 2), 0.5)
  expect_equal(kills("hassell_varley", a = 0.5, h = 0.2, m = 0.5), 5 / 3)
  follows <- function(type, x, ...) predict(numerical_response(type, ...), x)
  expect_equal(follows("constant", 1:2, level = 3), c(3, 3))
  expect_equal(follows("linear", c(0, 10), intercept = -1, slope = 0.5), c(0, 4))
  expect_equal(
    follows("asymptotic", c(1, 10, NA), maximum = 5, half_saturation = 6, threshold = 2),
    c(0, 2.5, NA)
  )
  expect_equal(follows("growth_linear", 1, intercept = -0.3, slope = 0.1), -0.2)
  expect_equal(follows("growth_log", exp(2), intercept = -0.3, slope = 0.1), -0.1)
})

test_that("classes share handling time in the multi-prey form, and not in the selective one", {
  shared <- functional_response("multi_prey", a = c(elk = 0.1, bison = 0.2), h = c(1, 2))
  expect_equal(predict(shared, c(bison = 5, elk = 10)), cbind(elk = 0.25, bison = 0.25))
  apart <- functional_response("selective", a = 2, h = c(0.1, 0.2), alpha = c(0.25, 0.75))
  expect_equal(c(predict(apart, c(10, 10), 2)), c(2, 3))
  expect_plot(plot(apart))
})

test_that("the maximum and half-saturation mean what they say", {
  for (type in c("type2", "type3", "ratio2")) {
    expect_equal(
      predict(functional_response(type, maximum = 6, half_saturation = 50), c(50, 1e14), 1), c(3, 6)
    )
  }
})

test_that("Rogers' equation is solved at high density and with no handling time", {
  eaten <- function(prey, ...) predict(functional_response("rogers", ...), prey)
  prey <- c(0, 1e-6, 1, 1000, 1e9)
  found <- eaten(prey, a = 1, h = 1)
  expect_near(found - log1p(-found / pmax(prey, 1e-300)), c(0, 1, 1, 1, 1), 1e-13)
  expect_equal(eaten(1000, a = 0.5, h = 0, duration = 2), 1000 * (1 - exp(-1)))
  expect_equal(eaten(c(5, 50), a = 1e9, h = 0.1), c(5, 10))
})

test_that("wrong parameters are named", {
  expect_refusal(functional_response("type2", a = 1), "takes `a` and `h`")
  expect_refusal(functional_response("type2", a = -1, h = 1), "`a` must be")
  expect_refusal(functional_response("type2", a = 1, maximum = 1), "mixture")
  expect_refusal(functional_response("selective", a = 1, h = 1, alpha = c(1, 1)), "summing to 1")
  expect_refusal(predict(functional_response("ratio1", a = 1), 10), "predators")
})

test_that("the published curves have their published values, print and plot", {
  messier <- messier_1994(1100, predator_area = 1000)
  expect_equal(predict(messier$functional, 1650), 3.36 * 1.5 / 1.96)
  expect_equal(predict(messier$numerical, 1650), 58.7 * 1.47 / 2.26)
  expect_equal(predict(fuller_2003(1100, 1000), 1650), 33.2)
  expect_snapshot(messier)
  for (response in messier) expect_plot(plot(response))
})
