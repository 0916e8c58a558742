test_that("formulas fill the matrix, however the terms are arranged", {
  model <- stage_model(
    a ~ (a + 2 * b) * f / 4,
    b ~ a * s - -b + (0 - b) * 0.25 - 0.5 * b
  )
  expected <- matrix(c(0.5, 0.3, 1, 0.25), 2, dimnames = list(c("a", "b"), c("a", "b")))
  expect_equal(projection_matrix(model, c(f = 2, s = 0.3)), expected)
})

test_that("popbio's expressions go in by row", {
  model <- stage_model(expression(0, f * sa, sj, sa), stages = c("calf", "adult"))
  expect_equal(
    unname(projection_matrix(model, c(f = 2, sa = 0.9, sj = 0.5))), by_rows(c(0, 1.8), c(0.5, 0.9))
  )
  expect_refusal(stage_model(expression(a, b, c)), "not a square")
})

test_that("derived rates may come in any order, and names may have spaces", {
  model <- stage_model(`old ewe` ~ s * `old ewe`, where = list(s ~ 1 - m, m ~ plogis(`logit m`)))
  expect_equal(projection_matrix(model, c(`logit m` = 0))[["old ewe", "old ewe"]], 0.5)
})

test_that("a model keeps the user's own functions", {
  model <- local({
    halve <- function(x) x / 2
    stage_model(a ~ halve(s) * a)
  })
  expect_equal(projection_matrix(unserialize(serialize(model, NULL)), c(s = 1))[[1]], 0.5)
})

test_that("formulas that cannot be a matrix are refused", {
  expect_refusal(stage_model(a ~ s * a * a), "not linear")
  expect_refusal(stage_model(a ~ s / a), "not linear")
  expect_refusal(stage_model(a ~ exp(-a)), "not linear")
  expect_refusal(stage_model(a ~ s * a + 10), "`10` does not multiply a stage")
  expect_refusal(stage_model(adult ~ s * adlut), "adlut")
  expect_refusal(stage_model(a ~ s * a, where = list(s ~ 1 - a / k)), "linear in the stages")
  expect_refusal(stage_model(a ~ s * a, where = list(s ~ m, m ~ s)), "circle")
  expect_refusal(stage_model(a ~ s * a, a ~ f * a), "repeated")
  expect_refusal(stage_model(~ s * a), "name on the left")
  expect_refusal(stage_model(a ~ no_such(s) * a), "no such function")
})

test_that("rates that do not fit the model are named", {
  expect_refusal(projection_matrix(prugh_2015(), dall_sheep[-1, ]), "uses fecundity")
  expect_refusal(projection_matrix(stage_model(a ~ (1 - m) * a), c(m = 2)), "from a to a is -1")
  expect_refusal(projection_matrix(stage_model(a ~ s * a, where = s ~ 1), c(s = 1)), "both in")
  extra <- data.frame(name = "bear_lamb", mean = 0.1, sd = 0, stage = "lamb", cause = "bear")
  expect_warning(
    projection_matrix(prugh_2015(), rbind(dall_sheep, extra)), "bear_lamb",
    class = "predation_warning"
  )
})

test_that("a model prints its elements", {
  expect_snapshot(prugh_2015())
})
