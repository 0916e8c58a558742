# Saves fits and a forecast as the installed release makes them, with the answers that they gave.
# Run once for a release, from the package's root.
library(predation)
source("tests/testthat/helper-saved-fits.R")

path <- sprintf("tests/testthat/fixtures/fits-%s.rds", packageVersion("predation"))
if (file.exists(path)) stop("This release has its fixture already.")
suppressWarnings({
  fits <- varied_fits()
  ahead <- forecast(fits$hunted, 2, list(deep = list(snow = 99)), n = 20, seed = 1)
  saved <- list(fits = fits, answers = lapply(fits, fit_answers), forecast = ahead)
})
saveRDS(saved, path, compress = "xz")
