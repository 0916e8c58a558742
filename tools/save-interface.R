# Saves the help-page examples of the installed release, their results, and its arguments, which
# later releases are tested against. Run once for a release, from the package's root.
library(predation)
source("tests/testthat/helper-examples.R")

fixture <- function(name) {
  sprintf(file.path("tests", "testthat", "fixtures", name), packageVersion("predation"))
}

save_examples <- function(path) {
  pages <- tools::Rd_db("predation")
  examples <- lapply(names(pages), function(page) {
    code <- utils::capture.output(tools::Rd2ex(pages[[page]]))
    code <- code[-seq_len(match("### ** Examples", code, length(code)))]
    if (length(code) > 0) c(paste("#### page", sub("\\.Rd$", "", page)), code[nzchar(code)])
  })
  writeLines(unlist(examples), path)
}

save_arguments <- function(path) {
  package <- asNamespace("predation")
  methods <- getNamespaceInfo(package, "S3methods")
  generic <- methods[, 1] == "simulator_parts"
  functions <- sort(c(getNamespaceExports(package), methods[!generic, 3]), method = "radix")
  arguments <- vapply(functions, function(name) {
    paste(c(name, formalArgs(get(name, package))), collapse = " ")
  }, "")
  writeLines(arguments, path)
}

# A fitting function with other draws. Pages share their fit, so each is made once.
redrawn <- function(fitter, other_seed) {
  force(other_seed)
  fits <- list()
  function(..., seed) {
    call <- as.call(c(fitter, as.list(substitute(list(...)))[-1], seed = other_seed))
    key <- rlang::hash(deparse(list(...)))
    if (is.null(fits[[key]])) fits[[key]] <<- eval(call, parent.frame())
    fits[[key]]
  }
}
other_draws <- lapply(1000 + 1:30, function(seed) {
  lapply(list(fit_population = fit_population, fit_herd = fit_herd), redrawn, seed)
})

# Gives each column that depends on the draws its mean and SD over the runs.
with_spread <- function(value, runs) {
  if (all(vapply(runs, identical, TRUE, value))) {
    return(value)
  }
  if (is.list(value)) {
    value[] <- lapply(seq_along(value), function(k) with_spread(value[[k]], lapply(runs, `[[`, k)))
    return(value)
  }
  # A search may try more values with other draws, so only the column's type is kept.
  if (any(lengths(runs) != length(value))) {
    return(structure(value[0], ragged = TRUE))
  }
  if (!is.numeric(value)) {
    return(structure(value, varies = Reduce(`|`, lapply(runs, `!=`, value))))
  }
  runs <- cbind(value, do.call(cbind, runs))
  structure(value, mean = rowMeans(runs), sd = apply(runs, 1, stats::sd))
}

save_values <- function(path) {
  pages <- example_pages(fixture("examples-%s.txt"))
  values <- lapply(pages, function(page) {
    values <- example_values(page, show = FALSE)
    # An example that needs a suggested package is run where that is installed, but not compared.
    values[grepl("^\\d+: if \\(", names(values))] <- list(NULL)
    if (!any(grepl("fit_(population|herd)\\(", page)) || all(lengths(values) == 0)) {
      return(values)
    }
    with_spread(values, lapply(other_draws, example_values, page = page, show = FALSE))
  })
  saveRDS(values, path, compress = "xz")
}

savers <- list(
  `examples-%s.txt` = save_examples,
  `arguments-%s.txt` = save_arguments,
  `values-%s.rds` = save_values
)
lacking <- names(savers)[!file.exists(fixture(names(savers)))]
if (length(lacking) == 0) stop("This release has its fixtures already.")
for (name in lacking) savers[[name]](fixture(name))
