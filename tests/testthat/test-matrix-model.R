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
  expect_refusal(projection_matrix(stage_model(a ~ 0.5 * a + 10)), "`10` does not multiply a stage")
  expect_refusal(stage_model(a ~ s * a - shot), "`shot` is subtracted.*removals")
  expect_refusal(stage_model(calf ~ f * adults, adult ~ s * calf), "check the spelling")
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

test_that("long formulas work, up to a stated limit", {
  long <- function(terms, operator) {
    rates <- paste0("r", seq_len(terms), collapse = operator)
    stats::as.formula(paste("a ~ (", rates, ") * a"))
  }
  rates <- function(terms, value) setNames(rep(value, terms), paste0("r", seq_len(terms)))
  growth <- function(formula, rates) {
    glance(life_stage_simulation(stage_model(formula), rates, n = 2, seed = 1))$mean
  }
  expect_equal(growth(long(900, " + "), rates(900, 0.001)), 0.9)
  expect_equal(growth(long(900, " * "), rates(900, 0.999)), 0.999^900)
  product <- stats::as.formula(paste("a ~ a *", paste0("r", 1:300, collapse = " / ")))
  expect_equal(growth(product, rates(300, 0.999)), 0.999^-298)
  expect_refusal(stage_model(long(1500, " + ")), "terms")
  nested <- function(depth) {
    stats::as.formula(paste("a ~ a *", strrep("sqrt(", depth), "r1", strrep(")", depth)))
  }
  expect_equal(growth(nested(23), c(r1 = 1)), 1)
  expect_refusal(stage_model(nested(40)), "25 deep")
  wide <- stats::as.formula(paste("collar(0, 1, 'wolf', NULL) ~", strrep("x + ", 150), "x"))
  expect_equal(nobs(cause_mortality(wide, data.frame(x = 1))), 1)
})

test_that("a function that uses the workspace works on a cluster and after saveRDS()", {
  skip_on_cran()
  skip_if_not_installed("callr")
  skip_if_not_installed("future.apply")
  path <- withr::local_tempfile()
  made <- callr::r(function(path) {
    evalq(envir = globalenv(), {
      cap <- 0.8
      lesser <- function(x) pmin(x, cap)
      capped <- local({
        scale <- 0.5
        function(x) scale * lesser(x)
      })
      model <- predation::stage_model(a ~ capped(s) * a)
    })
    saveRDS(globalenv()$model, path)
    future::plan(future::multisession, workers = 2)
    run <- function() {
      predation::life_stage_simulation(globalenv()$model, c(s = 0.9), 1, threads = "future")$lambda
    }
    first <- run()
    assign("cap", 0.6, globalenv())
    c(first, run())
  }, list(path))
  expect_equal(made, c(0.4, 0.3))
  expect_equal(projection_matrix(readRDS(path), c(s = 0.9))[[1]], 0.4)

  lost <- local(function(x) x * no_such_value, globalenv())
  expect_refusal(projection_matrix(stage_model(a ~ lost(s) * a), c(s = 1)), "no_such_value")
})
