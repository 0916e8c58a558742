# Uses what the two patches add. Run by tools/check-recipes.sh.
library(predation)
library(testthat)
set.seed(1)

ivlev <- functional_response("ivlev", a = 0.02, h = 0.1)
expect_equal(predict(ivlev, prey = 500), 10 * (1 - exp(-1)))
winters <- data.frame(prey = seq(50, 2000, 50))
winters$kills <- predict(ivlev, prey = winters$prey) + rnorm(40, 0, 0.1)
response <- fit_functional_response(kills ~ prey, winters, type = "ivlev")
expect_equal(coef(response), c(a = 0.02, h = 0.1), tolerance = 0.05)
expect_output(print(response), "Ivlev")

herd <- data.frame(year = 1:60, index = rexp(60, 1 / (5000 * 1.04^(0:59))))
fit <- fit_population(
  stage_model(adult ~ growth * adult),
  data.frame(name = "growth", mean = 1, sd = 0.1, distribution = "lognormal"), herd,
  observed = list(index ~ exponential(adult)), initial = 5000, seed = 1
)
expect_equal(coef(fit)[["growth"]], 1.04, tolerance = 0.02)
expect_output(print(summary(fit)), "index")

cat("The recipes work.\n")
