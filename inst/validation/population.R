# Checks fit_population() and forecast(), and writes the tables that ?`predation-validation` and
# vignette("treatment") show. Name some parts on the command line to run only those. Those named for
# JAGS need it, and the rjags package.
future::plan(future::multisession)
options(cli.progress_show_after = Inf)

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) {
  parts <- c(
    "jags", "community-jags", "calibration", "community-calibration", "worlds", "mechanisms",
    "agency-jags", "agency-calibration", "case-studies", "monitoring", "herds",
    "isle-royale", "slips", "limits"
  )
}

passed <- vapply(parts, function(part) {
  own <- new.env()
  scripts <- c("harness", "population-models", "community-models", paste0("population-", part))
  for (script in scripts) source(sprintf("inst/validation/%s.R", script), own)
  result <- own$run_part()
  for (name in names(result$tables)) {
    print(result$tables[[name]], row.names = FALSE)
    path <- sprintf("inst/validation/population-%s.csv", name)
    utils::write.csv(result$tables[[name]], path, row.names = FALSE)
  }
  message(part, if (result$passed) ": passed" else ": FAILED")
  result$passed
}, logical(1))
quit(status = as.integer(!all(passed)))
