expect_refusal <- function(code, pattern) {
  testthat::expect_error({{ code }}, pattern, class = "predation_error")
}

# An absolute tolerance, as published values are given to so many decimals.
expect_near <- function(actual, expected, within) {
  testthat::expect_length(actual, length(expected))
  testthat::expect_lte(max(abs(unname(actual) - unname(expected))), within)
}

# Draws the plot, so that a missing column or a dropped row shows up.
expect_plot <- function(plot) {
  testthat::expect_s3_class(plot, "ggplot")
  withr::local_pdf(NULL)
  testthat::expect_silent(print(plot))
  testthat::expect_false(any(grepl(".data", c(plot$labels$x, plot$labels$y), fixed = TRUE)))
}

without_draw_warnings <- function(code) {
  suppressWarnings(code, classes = "predation_invalid_draws")
}

# Other people's field data is never shipped. PREDATION_DATA names the folder that holds it.
field_file <- function(name) {
  folder <- Sys.getenv("PREDATION_DATA")
  testthat::skip_if(!nzchar(folder), "PREDATION_DATA does not name a folder of field data")
  file.path(folder, name)
}

field_data <- function(name) utils::read.csv(field_file(name))

local_cluster <- function(env = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("future.apply")
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous), env)
}

# Each commit tries other awkward values. In a copy without git, the code stands for the commit.
sweep_seed <- function(root = "../..") {
  asked <- Sys.getenv("PREDATION_SEED")
  if (nzchar(asked)) {
    if (!grepl("^[0-9]{1,9}$", asked)) stop("PREDATION_SEED must be a number of 1 to 9 digits.")
    return(as.integer(asked))
  }
  hash <- NULL
  if (file.exists(file.path(root, ".git")) && nzchar(Sys.which("git"))) {
    arguments <- c("-C", shQuote(root), "rev-parse", "HEAD")
    hash <- suppressWarnings(system2("git", arguments, stdout = TRUE, stderr = FALSE))
  }
  if (!isTRUE(grepl("^[0-9a-f]{40,}$", hash))) {
    folders <- file.path(root, c("R", "src", "tests/testthat"))
    files <- list.files(folders, "\\.[Rch]$", full.names = TRUE)
    sums <- sort(unname(tools::md5sum(files)), method = "radix")
    hash <- rlang::hash(sums)
  }
  strtoi(substr(hash, 1, 7), 16L)
}

# The sweeps provoke thousands of errors, whose backtraces are slow to make and are never read.
local_no_backtraces <- function(env = parent.frame()) {
  withr::local_options(`rlang:::disable_trace_capture` = TRUE, .local_envir = env)
}
