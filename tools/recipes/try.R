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

# Of 500 animals marked each year, some are found dead in that year and in each of the next two.
marks <- data.frame(year = 1:30, marked = 500)
marks[c("first", "second", "third")] <- lapply(0:2, function(later) {
  replace(rpois(30, 500 * 0.7^later * 0.3 * 0.4), 29:30, NA)
})
fit <- fit_population(
  stage_model(adult ~ survival * adult), list(survival ~ uniform(0, 1), found ~ uniform(0, 1)),
  marks,
  observed = cbind(first, second, third) ~ recoveries(survival, marked * found),
  initial = 1e7, seed = 1
)
expect_equal(coef(fit), c(survival = 0.7, found = 0.4), tolerance = 0.05)
expect_identical(dim(logLik(fit, pointwise = TRUE)), c(4000L, 28L))
expected <- tidy(fit, "observations")
expect_equal(expected$estimate[1:3], 60 * 0.7^(0:2), tolerance = 0.05)
expect_identical(expected$stream[1:3], c("first", "second", "third"))
cat("The recipes work.\n")
