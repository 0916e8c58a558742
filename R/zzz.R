# Runs last, while the package is installed. Byte code is three times the size of its source, and
# all of it would take the package past CRAN's 5 MB. Methods, and what only reads, checks, sets up,
# doubts, prints, plots or adds to a table, run about once a call, and are left for R to compile if
# used often.
compile_workings <- function(namespace) {
  first_word <- "^(check|doubt|mention|plot|print|refuse|say|stop|warn|with)_"
  last_word <- "_(doubts?|notes?|slips?|table|text|words)$"
  seldom <- paste("\\.predation_", first_word, last_word, sep = "|")
  setting_up <- "contrasts|effects|effort|histories|links|observed|panels|removals|start|unit"
  files <- paste0("^(cluster|desk|paper|read)-|-methods\\.R$|^population-(", setting_up, ")\\.R$")
  # The installer works in the package's source folder.
  lines <- unlist(lapply(list.files("R", files, full.names = TRUE), readLines))
  names <- setdiff(names(namespace), sub(" <- function.*", "", grep("^\\w", lines, value = TRUE)))
  for (name in grep(seldom, names, value = TRUE, invert = TRUE)) {
    f <- namespace[[name]]
    if (typeof(f) == "closure") namespace[[name]] <- compiler::cmpfun(f)
  }
}

# This says whether the installer was going to compile everything, and stops it from doing so.
if (compiler::compilePKGS(FALSE)) compile_workings(environment())
