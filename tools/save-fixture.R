# Saves one of every result as this release makes it, for later releases to be tested against. Run
# once for a release, from the package's root, with the package installed.
library(predation)
source("tests/testthat/helper-examples.R")

fixture <- function(name) {
  sprintf(file.path("tests", "testthat", "fixtures", name), packageVersion("predation"))
}
if (file.exists(fixture("results-%s.rds"))) stop("This release has its fixture already.")
results <- Filter(is_result, example_results())
saveRDS(
  list(results = results, tables = quietly(lapply(results, as.data.frame))),
  fixture("results-%s.rds"),
  compress = "xz"
)
write_parameters(results$bioenergetic_model, fixture("parameters-%s.csv"))
