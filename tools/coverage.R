# Line coverage of R and of C by the tests. Fails if either is under 90%.
# The slow tests repeat what the others cover, so they are left out.
Sys.setenv(NOT_CRAN = "false")
lines <- covr::tally_coverage(covr::package_coverage(), by = "line")
percent <- function(by) 100 * tapply(lines$value > 0, by, mean)
print(round(utils::head(sort(percent(lines$filename)), 10), 1))
by_language <- percent(ifelse(startsWith(lines$filename, "R/"), "R", "C"))
print(round(by_language, 1))
quit(status = as.integer(any(by_language < 90)))
