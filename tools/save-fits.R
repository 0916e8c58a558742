# Saves fits and a forecast as the installed release makes them, with the answers that they gave.
# Run once for a release, from the package's root.
library(predation)
source("tests/testthat/helper-saved-fits.R")

path <- sprintf("tests/testthat/fixtures/fits-%s.rds", packageVersion("predation"))
if (file.exists(path)) stop("This release has its fixture already.")
suppressWarnings({
  varied <- varied_fits()
  agency <- agency_fits()
  ahead <- ruled_forecast(agency$elk)
  saved <- list(
    fits = c(varied, agency),
    answers = c(lapply(varied, fit_answers), lapply(agency, agency_answers)),
    forecast = ahead, options = tidy(ahead, "options")
  )
})
saveRDS(saved, path, compress = "xz")
