sum_of <- function(terms) Reduce(function(sum, k) call("+", sum, quote(x)), seq_len(terms - 1), 1)
nested <- function(depth) Reduce(function(inner, k) call("exp", inner), seq_len(depth), quote(x))

test_that("a chain is unrolled in the order written, down to the first other call", {
  expect_identical(
    operator_chain(quote(a * b + c - (d + e)), c("+", "-")),
    list(operands = list(quote(a * b), quote(c), quote((d + e))), operators = c("+", "-"))
  )
  expect_identical(operator_chain(quote(base::`+`(a, 1)), "+")$operands, list(quote(a), 1))
  for (whole in list(quote(-a), quote(a), 2, NULL, quote(f(1)(a, b)), quote(`+`(a, b, c)))) {
    expect_identical(
      operator_chain(whole, arithmetic), list(operands = list(whole), operators = character())
    )
  }
})

test_that("a formula may be as long and as deep as the limits, and no more", {
  in_call <- function(terms) as.call(c(quote(pmax), as.list(seq_len(terms))))
  for (expr in list(sum_of(1000), nested(25), in_call(1000), quote(x[, 1]))) {
    expect_identical(check_formula_size(expr), expr)
  }
  too_large <- list(
    sum_of(1001), nested(26), in_call(1001), call("+", nested(25), 1), call("+", 1, nested(25))
  )
  for (expr in too_large) expect_error(check_formula_size(expr), class = "predation_too_large")
})

test_that("no length or depth overflows the stack", {
  expect_length(operator_chain(sum_of(2e5), "+")$operands, 2e5)
  expect_identical(called_names(nested(2e5)), "exp")
  for (expr in list(nested(2e5), sum_of(2e5), call("+", 1, nested(2e5)))) {
    expect_error(check_formula_size(expr), class = "predation_too_large")
  }
})

test_that("called names leave out variables, and functions that name their package", {
  expect_identical(
    called_names(list(quote(f(g(x), stats::plogis(h(y[, 1])))), quote(f), 1)), c("f", "g", "h", "[")
  )
  expect_identical(called_names(quote(x)), character())
})
