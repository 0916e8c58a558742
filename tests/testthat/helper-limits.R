expect_too_large <- function(code, pattern) {
  testthat::expect_error({{ code }}, pattern, class = "predation_too_large")
}

# Lowers one of the package's limits, whose own edge would be slow to reach.
local_limit <- function(name, value, frame = parent.frame()) {
  usual <- get(name, asNamespace("predation"))
  utils::assignInNamespace(name, value, "predation")
  withr::defer(utils::assignInNamespace(name, usual, "predation"), frame)
}
