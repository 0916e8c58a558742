# Installs the packages that are missing or too old: those in Imports, and those in any DESCRIPTION
# fields named on the command line.
#
# Imports go to the user's library, built as usual. The rest serve this checkout alone, so they go
# to its own library (see the Makefile), built for a quick start rather than for speed.

say <- function(...) message(paste(strwrap(paste0(...), exdent = 2), collapse = "\n"))

# The least version of each package that the fields name.
wanted_packages <- function(fields) {
  entries <- trimws(unlist(strsplit(stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ]), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0.0")
  stats::setNames(versions, sub("[ (].*", "", entries))
}

# Those that are absent or too old, and anything absent that the others need.
lacking <- function(wanted) {
  installed <- utils::installed.packages(noCache = TRUE)
  installed <- installed[!duplicated(installed[, "Package"]), , drop = FALSE]
  present <- intersect(names(wanted), rownames(installed))
  old <- package_version(installed[present, "Version"]) < package_version(wanted[present])
  needed <- unlist(tools::package_dependencies(present, installed, c("Depends", "Imports"), TRUE))
  c(present[old], setdiff(c(names(wanted), needed), rownames(installed)))
}

# file.access() can be wrong about network drives and read-only mounts, so try it.
is_writable <- function(folder) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  trial <- tempfile("trial", folder)
  dir.create(trial, showWarnings = FALSE) && unlink(trial, recursive = TRUE) == 0
}

checkout_library <- function() Sys.getenv("PREDATION_LIBRARY", file.path(getwd(), ".packages"))

# Rscript does not offer to create a personal library, as an interactive session would.
user_library <- function() {
  own <- normalizePath(checkout_library(), "/", mustWork = FALSE)
  personal <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  found <- Find(is_writable, stats::na.omit(c(setdiff(.libPaths(), own)[1], personal, own)))
  if (is.null(found)) {
    say("No R library can be written to. Set R_LIBS_USER to a folder that can, and try again.")
    quit(status = 1)
  }
  if (found == own) say("Your R libraries cannot be written to, so using ", own, ".")
  .libPaths(c(own, found, .libPaths()))
  found
}

# Rscript cannot ask which mirror to use.
choose_mirror <- function() {
  if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
}

all_cores <- function() max(1, parallel::detectCores(), na.rm = TRUE)

# The user's own settings come last, so they win.
build_settings <- function(quick, cores) {
  flags <- paste0(c("C", "CXX", "CXX11", "CXX14", "CXX17", "CXX20"), "FLAGS")
  path <- tempfile("Makevars")
  writeLines(c(
    # Debugging symbols take a third of the compiler's time.
    paste(flags, "=", if (quick) "-O0" else "-O2"),
    paste0("MAKEFLAGS = -j", cores),
    unlist(lapply(tools::makevars_user(), readLines))
  ), path)
  path
}

explain_failure <- function(packages, logs) {
  offered <- rownames(suppressWarnings(utils::available.packages()))
  if (length(offered) == 0) {
    say(
      "Could not install ", toString(packages), ", because CRAN cannot be reached. ",
      "Check the network, or choose another mirror with options(repos = ) in .Rprofile."
    )
    return(invisible())
  }
  for (log in list.files(logs, "\\.out$", full.names = TRUE)) {
    lines <- readLines(log)
    if (any(grepl("^ERROR", lines)) && !any(grepl("^ERROR: dependenc", lines))) {
      say("\nBuilding ", sub("\\.out$", "", basename(log)), " ended with:")
      message(paste0("  ", utils::tail(lines, 15), collapse = "\n"))
    }
  }
  for (package in packages) {
    say(
      "Could not install ", package, ". ",
      if (package %in% offered) {
        "Install the compiler or system library that is named above, "
      } else {
        paste0("CRAN has no version of it for R ", getRversion(), ". Upgrade R, ")
      },
      "or get it ready built (on Debian or Ubuntu: apt-get install r-cran-", tolower(package), ")."
    )
  }
}

install_lacking <- function(wanted, library, quick) {
  packages <- lacking(wanted)
  if (length(packages) == 0) {
    return(invisible())
  }
  cores <- all_cores()
  say(
    "Installing ", toString(packages), " and what they need into ", library, ", on ", cores,
    " cores. From source this takes a few minutes, once."
  )
  choose_mirror()
  # testthat needs fs, which otherwise asks for a system library.
  if (!nzchar(Sys.getenv("USE_BUNDLED_LIBUV"))) Sys.setenv(USE_BUNDLED_LIBUV = "1")
  logs <- tempfile("logs")
  previous <- Sys.getenv("R_MAKEVARS_USER")
  Sys.setenv(R_MAKEVARS_USER = build_settings(quick, cores))
  on.exit(Sys.setenv(R_MAKEVARS_USER = previous))
  seconds <- system.time(try(suppressWarnings(utils::install.packages(
    packages, library,
    Ncpus = cores, quiet = TRUE, keep_outputs = logs,
    INSTALL_opts = c("--no-test-load", if (quick) c("--no-docs", "--no-byte-compile"))
  ))))[["elapsed"]]
  if (length(lacking(wanted)) > 0) {
    explain_failure(lacking(wanted), logs)
    quit(status = 1)
  }
  say("Installed in ", round(seconds), " s.")
}

if (sys.nframe() == 0) {
  fields <- commandArgs(trailingOnly = TRUE)
  library <- user_library()
  install_lacking(wanted_packages("Imports"), library, quick = FALSE)
  if (length(fields) > 0) {
    if (is_writable(checkout_library())) library <- checkout_library()
    .libPaths(c(library, .libPaths()))
    install_lacking(wanted_packages(fields), library, quick = TRUE)
  }
}
