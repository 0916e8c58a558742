# Runs the tests against the installed package, and ends with a count of expectations.
# With PREDATION_STRICT=true a skip fails, so that checks on field data or peers cannot lapse
# unseen.
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = Sys.getenv("TESTTHAT_PARALLEL", "true"))
message("Running the tests, which takes a few minutes.")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "predation", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(results$passed), failed, skipped))
quit(status = as.integer(failed > 0 || (skipped > 0 && Sys.getenv("PREDATION_STRICT") == "true")))
