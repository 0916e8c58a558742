# Many herds in one model, on one thread. A fit's time is about its gradients times the cost of one,
# so each row also gives the steps in a path, and the attempts.
source("inst/benchmarks/timing.R")
source("inst/validation/population-models.R")

report_fit <- function(job, ...) {
  took <- system.time(fit <- suppressWarnings(fit_caribou(..., by = "herd", threads = 1)))
  unit <- fit$units[[1]]
  cat(sprintf(
    "%-52s %9.3g s  %.0f steps, %d attempt(s), least ESS %.0f%s\n",
    job, sum(took[1:2]), unit$sampling$leapfrogs, unit$attempts, min(unit$diagnostics$ess),
    if (length(unit$faults) > 0) ", NOT CONVERGED" else ""
  ))
}

if (has_field_data) {
  terms <- c("wolf_control", "(1 | herd)", "(1 | year)")
  effects <- list(reformulate(terms, "survival"), reformulate(terms, "recruitment"))
  for (seed in 1:5) {
    job <- sprintf("30 real herds, seed %d, CPU time", seed)
    report_fit(job, field_data("caribou_herds.csv"), effects = effects, seed = seed)
  }
  report_memory("30 real herds", {
    source("inst/validation/population-models.R")
    terms <- c("wolf_control", "(1 | herd)", "(1 | year)")
    effects <- list(reformulate(terms, "survival"), reformulate(terms, "recruitment"))
    fit_caribou(field_data("caribou_herds.csv"), effects = effects, by = "herd")
  })
}

for (count in c(50, 500)) {
  set.seed(1)
  herds <- do.call(rbind, lapply(seq_len(count), function(herd) {
    cbind(simulate_caribou(c(0.86, 0.163, 0, 0, 0.2, 0.1), c(100, 700), rep_len(0:1, 10)), herd)
  }))
  report_fit(sprintf("%d simulated herds of 10 years, CPU time", count), herds, pool = TRUE)
}
