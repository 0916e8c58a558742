# The arguments of the fit in fit.R, for the tests, checks and benchmarks that vary it.
local({
  fit_population <- function(model, prior, data, ...) {
    list(model = model, prior = prior, data = data, ...)
  }
  source(system.file("examples", "fit.R", package = "predation"), local = TRUE)$value
})
