results <- Filter(is_result, example_results())
fits <- c(
  results[c(
    "cause_mortality", "heisey_fuller", "fit_functional_response", "frequency_dependence",
    "calibrate", "cause_hazards", "annual_survival", "annual_recruitment", "annual_growth"
  )],
  list(curve = attr(results$compare_curves, "fits")$linear)
)

test_that("every tidy() honours the arguments that broom's clients send", {
  for (name in names(results)) {
    at <- function(...) quietly(tidy(results[[name]], ...))
    usual <- at()
    expect_identical(at(conf.int = TRUE, conf.level = 0.95), usual)
    expect_identical(dim(at(exponentiate = FALSE)), dim(usual))
    expect_false("conf.low" %in% names(at(conf.int = FALSE)), label = name)
    expect_refusal(at(conf.levle = 0.9), "conf.levle")
    width <- function(table) table[["conf.high"]] - table[["conf.low"]]
    open <- which(is.finite(width(usual)) & width(usual) > 0)
    if (length(open) > 0) {
      narrow <- at(conf.int = TRUE, conf.level = 0.5)
      expect_true(all(width(narrow)[open] < width(usual)[open]), label = name)
    }
  }
})

test_that("a level asked of tidy() gives the limits of an analysis at that level", {
  calls <- quietly(example_calls())
  for (name in names(calls)[vapply(names(calls), function(f) "level" %in% formalArgs(f), TRUE)]) {
    if (!is_result(results[[name]]) || is.null(quietly(tidy(results[[name]]))[["conf.low"]])) next
    direct <- quietly(tidy(do.call(name, c(calls[[name]], level = 0.8))))
    expect_equal(quietly(tidy(results[[name]], conf.level = 0.8)), direct, label = name)
  }
})

test_that("a fit's glance() is one row with nobs, and augment() gives fitted values", {
  for (fit in fits) {
    expect_equal(nrow(glance(fit)), 1)
    expect_gt(glance(fit)$nobs, 0)
    expect_true(is.numeric(augment(fit)$.fitted))
  }
  line <- lm(dist ~ speed, cars)
  ours <- fit_numerical_response(dist ~ speed, cars)
  expect_equal(augment(ours)$.resid, unname(residuals(line)), tolerance = 1e-6)
  expect_equal(augment(ours, data.frame(speed = 10))$.fitted, sum(coef(line) * c(1, 10)))
  # Nelson-Aalen: 1/3 at time 1, and 1/2 more at time 2.
  histories <- cause_mortality(collar(0, 1:3, c("wolf", "bear", "alive"), "alive") ~ 1)
  expect_equal(augment(histories)$.fitted, c(1 / 3, 5 / 6, 5 / 6))
})
