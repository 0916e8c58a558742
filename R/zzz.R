# Runs last, while the package is installed. Byte code is three times the size of its source, and
# all of it would take the package past CRAN's 5 MB. Methods, and what only prints, plots or
# tabulates, run about once a call, and are left for R to compile if it is used often.
compile_workings <- function(namespace) {
  shown <- "\\.predation_|^(plot|say|refuse|stop)_|_(text|words|notes?|table)$"
  for (name in grep(shown, names(namespace), value = TRUE, invert = TRUE)) {
    f <- namespace[[name]]
    if (typeof(f) == "closure") namespace[[name]] <- compiler::cmpfun(f)
  }
}

# This says whether the installer was going to compile everything, and stops it from doing so.
if (compiler::compilePKGS(FALSE)) compile_workings(environment())
