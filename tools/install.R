# Installs the package, and its Imports, in the first of the user's libraries that can be written
# to.
source("tools/dependencies.R")

library <- user_library()
install_lacking(wanted_packages("Imports"), library, quick = FALSE)

say("Building predation, into ", library, ".")
if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", all_cores()))
Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
output <- suppressWarnings(system2(
  file.path(R.home("bin"), "R"),
  c("CMD INSTALL --preclean --clean", paste0("--library=", shQuote(library)), "."),
  stdout = TRUE, stderr = TRUE
))
if (!is.null(attr(output, "status"))) {
  message(paste(utils::tail(output, 30), collapse = "\n"))
  say("Could not build predation. It needs a C compiler: see Installing, in the README.")
  quit(status = 1)
}
