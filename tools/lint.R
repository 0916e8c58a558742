files <- list.files(
  c("R", "tests", "tools", "inst", "data-raw", "vignettes"), "\\.(R|Rmd)$",
  recursive = TRUE, full.names = TRUE
)
invisible(lapply(c("predation", "lintr"), loadNamespace))
cores <- if (.Platform$OS.type == "unix") 2 else 1
found <- parallel::mclapply(files, lintr::lint, mc.cores = cores)
for (lints in found[lengths(found) > 0]) print(lints)
cat("lintr:", length(files), "files,", sum(lengths(found)), "findings\n")
quit(status = as.integer(sum(lengths(found)) > 0))
