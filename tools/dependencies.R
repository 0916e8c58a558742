# Installs the packages in Imports, and in any DESCRIPTION fields named on the command line, that
# are missing or too old.
fields <- c("Imports", commandArgs(trailingOnly = TRUE))
entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
packages <- sub("[ (].*", "", entries)
versions <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0.0")

lacking <- function() {
  packages[!mapply(function(package, version) {
    nzchar(system.file(package = package)) && utils::packageVersion(package) >= version
  }, packages, versions)]
}

# Rscript does not offer to create a personal library, as an interactive session would.
if (file.access(.libPaths()[1], 2) != 0) {
  personal <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(personal, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(personal, .libPaths()))
}

if (length(lacking()) > 0) {
  if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  utils::install.packages(lacking(), Ncpus = max(1, parallel::detectCores(), na.rm = TRUE))
}
if (length(lacking()) > 0) {
  stop("Could not install: ", paste(lacking(), collapse = ", "), call. = FALSE)
}
