test_that("each curve is that of lm() or nls()", {
  control <- nls.control(tol = 1e-7)
  fits <- list(
    linear = lm(dist ~ speed, cars), logarithmic = lm(dist ~ log(speed), cars),
    quadratic = lm(dist ~ speed + I(speed^2), cars),
    power = nls(dist ~ a * speed^b, cars, c(a = 1, b = 1), control),
    exponential = nls(dist ~ a * exp(b * speed), cars, c(a = 10, b = 0.1), control)
  )
  table <- compare_curves(dist ~ speed, cars)
  expect_equal(as.data.frame(table)[1:8], as.data.frame(aicc_table(fits))[1:8], tolerance = 1e-9)
  for (name in names(fits)) {
    ours <- attr(table, "fits")[[name]]
    expect_equal(unname(coef(ours)), unname(coef(fits[[name]])), tolerance = 1e-6)
    expect_equal(unname(vcov(ours)), unname(vcov(fits[[name]])), tolerance = 1e-5)
  }
  expect_equal(table$p.value[table$model == "linear"], anova(fits$linear)$`Pr(>F)`[1])
  linear <- attr(table, "fits")$linear
  expect_equal(unname(confint(linear)), unname(confint(fits$linear)))
  expect_equal(
    predict(linear, data.frame(speed = 7)), unname(predict(fits$linear, data.frame(speed = 7)))
  )
  expect_equal(glance(linear)$ssr, deviance(fits$linear))
})

test_that("the fit does not depend on the scale or origin of x", {
  ssr <- function(data) with(compare_curves(dist ~ speed, data), setNames(ssr, model))
  plain <- ssr(cars)
  expect_equal(ssr(transform(cars, speed = speed * 1e-9)), plain)
  unmoved <- c("linear", "quadratic", "exponential")
  expect_equal(ssr(transform(cars, speed = speed + 1e6))[unmoved], plain[unmoved])
})

test_that("a curve that cannot apply keeps its row, with the reason", {
  table <- compare_curves(dist ~ I(speed - 4), cars)
  expect_equal(table$model[5], "logarithmic")
  expect_match(table$note[5], "no log")
  expect_equal(sum(table$weight[1:4]), 1)
  expect_snapshot(table)
  expect_equal(sum(is.na(compare_curves(dist ~ I(speed - 9), cars)$AICc)), 2)
})

test_that("an exact line is best as a line", {
  expect_equal(compare_curves(y ~ x, data.frame(x = 1:9, y = 3 + 2 * (1:9)))$model[1], "linear")
})

test_that("groups are ranked apart, averaged apart and drawn apart", {
  table <- compare_curves(mpg ~ wt | am, mtcars)
  expect_equal(table$AICc[table$am == 1], compare_curves(mpg ~ wt, subset(mtcars, am == 1))$AICc)
  expect_equal(predict(table, data.frame(wt = 3))$am, 0:1)
  expect_plot(plot(table))
  expect_plot(plot(table, c("linear", "power")))
  expect_refusal(compare_curves(mpg ~ wt + hp, mtcars), "one column")
})
