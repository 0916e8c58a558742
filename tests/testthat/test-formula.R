test_that("every operation has the value that R gives it, and the gradient of finite differences", {
  withr::local_seed(1)
  unary <- c(
    "exp", "log", "sqrt", "plogis", "log1p", "expm1", "abs", "log10", "log2", "-", "qlogis"
  )
  binary <- c("+", "-", "*", "/", "^", "pmin", "pmax", "log")
  operations <- c(
    lapply(unary, function(f) call(f, quote(x * y))),
    lapply(binary, function(f) call(f, quote(x), quote(y))),
    expression(x * x, x / x, ifelse(x > y & x <= 2, x^2, 3 * y), stage_transition(3, x, 1 + y))
  )
  for (operation in operations) {
    density <- call("*", quote(exp(x) + y), operation)
    at <- runif(2, 0.1, 0.9)
    value <- function(at) eval(density, list(x = at[1], y = at[2]))
    run <- call_sampler(
      formula_target(density, c("x", "y")), new_chains(cbind(at), NULL, 1L, ""), 0
    )
    expect_equal(run$density, value(at), tolerance = 1e-7)
    expect_equal(c(run$gradient), c(numeric_slopes(value, at, c(1, 1))), tolerance = 1e-6)
  }
})

test_that("a user's own functions are written out, and others are refused", {
  slope <- 3
  inner <- function(x) plogis(slope * x)
  outer <- function(x, scale = 2) {
    half <- x / scale
    inner(half) + half
  }
  native <- native_form(quote(outer(a + 1)), list(outer = outer))
  expect_equal(eval(native, list(a = 0.4)), outer(1.4))
  expect_setequal(called_names(native), c("+", "*", "/", "plogis"))
  expect_refusal(native_form(quote(gamma(a)), list()), "gamma\\(a\\)")
})

# A formula's value in a fit's density, in R's evaluator for fits, and in the matrix tools.
three_values <- function(expr, x) {
  native <- native_form(expr, list())
  chains <- new_chains(cbind(x), NULL, 1L, "")
  model <- stage_model(as.expression(list(expr)))
  rates <- vital_rates(c(x = x))
  c(
    call_sampler(formula_target(expr, "x"), chains, 0)$density,
    evaluate_rate(native, formula_scope(list(x = x))),
    lambda_at(model, matrix_program(model, rates), cbind(x = x))
  )
}

test_that("one formula has one value, even where a branch that is not taken has none", {
  cases <- expression(
    ifelse(x > 0, sqrt(x), 0.5), ifelse(x == 0, 2, abs(1 / x)), pmin(exp(2000 * x), 3),
    ifelse(x != 0 & 1 / x > 1, 2, 3), ifelse(!(x < 0) | x == -1, 2, 3), 2 + (x & 3) + (x | 0),
    stage_transition(4, abs(x)), stage_transition(400, 1, 0.1 + abs(x)), 1 + log1p(1e-20 * x) * 1e19
  )
  for (expr in cases) {
    for (x in c(-1, 0, 0.5, 1)) {
      expected <- suppressWarnings(eval(expr))
      expect_equal(suppressWarnings(three_values(expr, x)), rep(expected, 3), tolerance = 1e-12)
    }
  }
})

test_that("a branch that is not taken has no slope, and stage_transition() has its own at 1", {
  slope <- function(expr, x) {
    c(call_sampler(formula_target(expr, "x"), new_chains(cbind(x), NULL, 1L, ""), 0)$gradient)
  }
  expect_identical(slope(quote(ifelse(x > 0, sqrt(x), 3 * x)), -1), 3)
  expect_equal(slope(quote(stage_transition(5, x)), 1), 0.4)
  expect_equal(slope(quote(stage_transition(5, x)), 1 - 1e-7), 0.4, tolerance = 1e-6)
})

test_that("the matrix tools leave to R only what the tape cannot do", {
  capped <- function(x) if (x > 1) 1 else x
  skewed <- function(x) if (all(x > 0)) 2 * gamma(x) else message("This branch is never taken.")
  model <- stage_model(n ~ (capped(a) + pmax(a, gamma(b)) + skewed(b)) * n)
  program <- expect_silent(matrix_program(model, vital_rates(c(a = 0.5, b = 3))))
  expect_identical(program$calls, list(quote(gamma(b)), quote(skewed(b))))
  expect_equal(lambda_at(model, program, cbind(a = c(0.5, 7), b = 3)), c(6.5, 12))
})

test_that("a default argument is worked out when it is first used, as in R", {
  limit <- 0.9
  functions <- list(
    function(x, half = x / 2) {
      x <- plogis(x)
      return(x - half)
    },
    function(x, cap = limit) {
      limit <- 0.3
      pmin(x, cap)
    },
    function(x, twice = 2 * x, unused) {
      early <- twice
      x <- 0
      early + twice
    }
  )
  for (f in functions) {
    expect_equal(eval(native_form(quote(f(a)), list(f = f)), list(a = 0.6)), f(0.6))
  }
})

test_that("R's conditions for one value hold for each draw, in every tool", {
  model <- stage_model(n ~ (if (s > 0.5 && s < 0.7 || s > 2) s else 0.1) * n)
  rates <- data.frame(name = "s", mean = 0.6, sd = 0.1)
  run <- expect_silent(life_stage_simulation(model, rates, n = 200, seed = 1))
  s <- c(run$draws[[1]])
  expect_equal(run$lambda, ifelse(s > 0.5 & s < 0.7, s, 0.1))

  guarded <- stage_model(
    calf ~ recruitment * survival * (calf + adult),
    adult ~ (if (survival > 0 && recruitment > 0) survival else 0) * (calf + adult)
  )
  parts <- function(...) quietly(tidy(growth_contributions(short_fit(...))))
  expect_equal(parts(model = guarded), parts())
})

test_that("R's normal functions have the same values and slopes on the tape", {
  model <- stage_model(
    n ~ (pnorm(a, 0.2, 2) + qnorm(a) + dnorm(a, 1) + tanh(a) + sign(a) + plogis(a, 1, 2)) * n
  )
  plain <- function(a) pnorm(a, 0.2, 2) + qnorm(a) + dnorm(a, 1) + tanh(a) + 1 + plogis(a, 1, 2)
  expect_length(compile_tape(model, "a", list(element_node = model$elements))$calls, 0)
  result <- life_stage_simulation(model, c(a = 0.7), n = 2, seed = 1)
  expect_equal(glance(result)$lambda, plain(0.7))
  expect_equal(
    tidy(result)$sensitivity, (plain(0.700001) - plain(0.699999)) / 2e-6,
    tolerance = 1e-6
  )
})

test_that("functions that are nested too deep are refused for that, and not as unknown", {
  nested <- function(depth) Reduce(function(x, k) call("pmin", x, k), seq_len(depth), quote(x))
  expect_no_error(native_form(nested(8), list()))
  expect_refusal(native_form(nested(9), list()), "more than 8 .* one within another")
})
