library(testthat)
library(predation)

# PREDATION_OMIT is a pattern for files to leave out.
test_check("predation", filter = Sys.getenv("PREDATION_OMIT", "^$"), invert = TRUE)
