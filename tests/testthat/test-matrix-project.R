cycle <- matrix(c(0, 0.5, 2, 0.5), 2, dimnames = list(NULL, c("calf", "adult")))

test_that("a projection multiplies year by year, matching stages by name", {
  result <- project_population(cycle, c(adult = 10, calf = 0), years = 2)
  expect_equal(
    as.data.frame(result),
    data.frame(year = 0:2, calf = c(0, 20, 10), adult = c(10, 5, 12.5), total = c(10, 25, 22.5))
  )
  expect_output(print(result), "10 animals become 22.5 in 2 years")
  expect_plot(plot(result))
})

test_that("a total starts at the stable stages", {
  totals <- as.data.frame(project_population(cycle, 100, years = 3))$total
  expect_equal(totals, 100 * reference_lambda(cycle)^(0:3))
})

test_that("bad starting numbers and overflow are refused", {
  expect_refusal(project_population(cycle, c(cow = 1, calf = 1)), "each of: calf, adult")
  expect_refusal(project_population(cycle, c(0, 0)), "above 0")
  expect_refusal(project_population(diag(2), 10), "no stable stages")
  expect_refusal(project_population(matrix(1e10), 1, 100), "year 31")
})
