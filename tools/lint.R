# Lints all R code, or the files named on the command line.
files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  files <- list.files(
    c("R", "tests", "tools", "inst", "data-raw", "vignettes"), "\\.(R|Rmd)$",
    recursive = TRUE, full.names = TRUE
  )
}
invisible(lapply(c("predation", "lintr"), loadNamespace))

# lintr reads one file at a time, so it is told what the tests' and scripts' shared files define.
shared <- list(
  tests = Sys.glob("tests/testthat/helper-*.R"),
  tools = "tests/testthat/helper-examples.R",
  inst = c(
    "inst/benchmarks/timing.R", "inst/validation/harness.R", "inst/validation/population-models.R",
    Sys.glob(sprintf("inst/validation/%s-*.R", c("worlds", "community", "agency")))
  )
)
stand_ins <- lapply(shared, function(paths) {
  code <- unlist(lapply(paths, function(path) as.list(parse(path, encoding = "UTF-8"))))
  assignments <- Filter(function(line) rlang::is_call(line, "<-") && is.name(line[[2]]), code)
  names <- vapply(assignments, function(line) as.character(line[[2]]), "")
  rlang::rep_named(names, list(function(...) NULL))
})
lint_file <- function(path) {
  attach(stand_ins[[sub("/.*", "", path)]], name = "shared", warn.conflicts = FALSE)
  on.exit(detach("shared"))
  lintr::lint(path)
}

cores <- if (.Platform$OS.type == "unix") 2 else 1
found <- parallel::mclapply(files, lint_file, mc.cores = cores)
for (lints in found[lengths(found) > 0]) print(lints)
cat("lintr:", length(files), "files,", sum(lengths(found)), "findings\n")
quit(status = as.integer(sum(lengths(found)) > 0))
