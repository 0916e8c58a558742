# Runs each benchmark in an R process of its own.
cat(R.version.string, "on", parallel::detectCores(), "cores\n")
scripts <- list.files("inst/benchmarks", "\\.R$", full.names = TRUE)
for (script in scripts[!basename(scripts) %in% c("timing.R", "ipm-dense.R")]) {
  cat("\n", basename(script), "\n", sep = "")
  if (system2(file.path(R.home("bin"), "Rscript"), script) != 0) stop(script, " failed")
}
