test_that("each census puts survival into the fertilities in its own way", {
  build <- function(...) unname(projection_matrix(leslie_model(c(0.5, 0.8, 0.9), c(0, 1, 2), ...)))
  expect_equal(build("post"), by_rows(c(0, 0.8, 1.8), c(0.5, 0, 0), c(0, 0.8, 0.9)))
  expect_equal(build("pre", FALSE), by_rows(c(0, 0.5, 1), c(0.8, 0, 0), c(0, 0.9, 0)))
})

test_that("both censuses give the same lambda", {
  withr::local_seed(1)
  for (ages in c(1, 2, 5, 30)) {
    survival <- runif(ages)
    fecundity <- runif(ages)
    for (open in c(TRUE, FALSE)) {
      lambda <- function(census) {
        eigen_analysis(projection_matrix(leslie_model(survival, fecundity, census, open)))$lambda
      }
      expect_equal(lambda("pre"), lambda("post"), tolerance = 1e-13)
    }
  }
})

test_that("names and numbers mix", {
  model <- leslie_model(c("s", "s"), c(0, "f"))
  expect_equal(unname(projection_matrix(model, c(s = 0.5, f = 3))), by_rows(c(0, 1.5), c(0.5, 0.5)))
  expect_refusal(leslie_model(c(0.5, 90), c(0, 1)), "`survival`.*between 0 and 1")
  expect_refusal(leslie_model(0.5, c(0, 1)), "1 age.*has 2")
})

test_that("the share leaving a stage is the share in its last year", {
  expect_equal(stage_transition(c(1, 2, 9)), c(1, 1 / 2, 1 / 9))
  expect_equal(stage_transition(3, 0.5), 0.25 / 1.75)
  expect_equal(stage_transition(3, 1, lambda = 0.5), 4 / 7)
  expect_equal(stage_transition(c(1, 3), 0), c(1, 0))
  expect_refusal(stage_transition(1:2, c(0.1, 0.2, 0.3)), "same length")
})
