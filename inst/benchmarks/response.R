# A type II response fitted to 40 winters and refitted to 1,000 resamples, beside a loop over nls()
# that is given the fitted values to start from.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

set.seed(1)
winters <- data.frame(moose = stats::runif(40, 200, 2400))
winters$kills <- 1.5 * winters$moose / (600 + winters$moose) + stats::rnorm(40, 0, 0.15)
start <- coef(fit_functional_response(kills ~ moose, winters))

report("A fit and 1,000 bootstrap refits, 2 threads", "a loop over nls", seconds(
  confint(fit_functional_response(kills ~ moose, winters), method = "bootstrap"),
  for (i in 1:1000) {
    stats::nls(
      kills ~ a * moose / (1 + a * h * moose), winters[sample(40, replace = TRUE), ], start
    )
  },
  repeats = c(5, 1)
))
report_memory("The same", {
  confint(fit_functional_response(dist ~ speed, cars), method = "bootstrap")
})
