# The coverage of every interval, and the size of every test. Writes the table that
# ?`predation-validation` shows. Name some parts on the command line to run only those.
future::plan(future::multisession)

parts <- commandArgs(trailingOnly = TRUE)
files <- list.files("inst/validation", "^intervals-.*R$", full.names = TRUE)
if (length(parts) > 0) files <- sprintf("inst/validation/intervals-%s.R", parts)

passed <- vapply(files, function(file) {
  # Unlike the workspace, this environment travels to the workers with its functions.
  own <- new.env()
  for (script in c("inst/validation/harness.R", file)) source(script, own)
  table <- do.call(rbind, lapply(own$designs, own$run_design))
  utils::write.csv(table, sub("R$", "csv", file), row.names = FALSE)
  # A design in which every study warned has shown nothing.
  untested <- is.na(table$covered) & is.na(table$rejected)
  biased <- if (is.null(table$bias)) FALSE else abs(table$bias) > 5
  failing <- table[which(table$covered < 92 | table$rejected > 8 | untested | biased), ]
  if (nrow(failing) > 0) print(failing)
  nrow(failing) == 0
}, logical(1))
quit(status = as.integer(!all(passed)))
