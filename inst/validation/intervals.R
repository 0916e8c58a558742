# The coverage of every interval, and the size of every test. Writes the table that
# ?`predation-validation` shows. Name some parts on the command line to run only those.
source("inst/validation/harness.R")
future::plan(future::multisession)

parts <- commandArgs(trailingOnly = TRUE)
files <- list.files("inst/validation", "^intervals-.*R$", full.names = TRUE)
if (length(parts) > 0) files <- sprintf("inst/validation/intervals-%s.R", parts)

passed <- vapply(files, function(file) {
  source(file)
  table <- do.call(rbind, lapply(get("designs"), run_design))
  utils::write.csv(table, sub("R$", "csv", file), row.names = FALSE)
  failing <- table[which(table$covered < 92 | table$rejected > 8), ]
  if (nrow(failing) > 0) print(failing)
  nrow(failing) == 0
}, logical(1))
quit(status = as.integer(!all(passed)))
