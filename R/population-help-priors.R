#' Priors for a population model
#'
#' Every rate in the life cycle needs a [prior][predation-glossary]: what you knew of it, in an
#' ordinary year, before you saw these data. Take it from other herds or from the literature, and
#' never from the data that you are fitting. Give your best guess as the mean, and an SD wide enough
#' that two SDs either side take in every value that you would believe.
#'
#' # Writing them
#' The `prior` of [fit_population()] is a list of formulas, a table of means and SDs as for
#' [vital_rates()], or a list of both.
#'
#' | Write | For |
#' |---|---|
#' | `survival ~ beta(mean = 0.85, sd = 0.1)` | A chance, between 0 and 1. Add `min` and `max` for other limits. |
#' | `births ~ lognormal(mean = 0.4, sd = 0.1)` | A rate that is above 0, with no upper limit |
#' | `births ~ gamma(mean = 0.4, sd = 0.1)` | The same, with very high values less likely |
#' | `litter ~ uniform(1, 3)` | Anything between two limits, all equally likely |
#' | `sex_ratio ~ 0.5` | A value that is known, and is not estimated. In a table, give it an SD of 0. |
#' | `survival:snow ~ normal(0, 0.5)` | A number that may be negative, such as an effect; by its mean and SD |
#' | `sd(survival) ~ exponential(mean = 0.5)` | An SD. `exponential(2)`, by its rate, is the same. |
#' | `sd(survival) ~ half_normal(0.5)` | An SD, as the positive half of a normal curve whose SD is 0.5 |
#'
#' **Write out `mean =` and `sd =`.** Without those names, the numbers are read as R reads them,
#' which is quite different: `beta(shape1, shape2)`, `lognormal(meanlog, sdlog)` and
#' `gamma(shape, rate)`. The numbers may be variables in your workspace.
#'
#' # Priors that you may leave out
#' Effects, the SDs of year and herd effects, and the spreads of observations have wide priors by
#' default.
#'
#' An effect's is normal, with a mean of 0 and an SD of 1, on the rate's logit or log scale. So a
#' treatment is as likely to harm as to help, and is unlikely to change the odds more than
#' sevenfold. That is for a change in the covariate from 0 to 1; of one SD, if it is a measurement
#' such as snow depth; or of half the usual size, if it is the herd's size. The effect is then
#' reported for one of your own units, such as a centimetre. Each SD and spread has the prior
#' `exponential(mean = 1)`.
#'
#' To change any of these, give a prior under the name that `tidy(fit)` has for it, such as
#' `survival:wolf_control`, `sd(survival)` or `spread(calves)`. A prior for a covariate with
#' classes, such as `survival:zone`, holds for each class.
#'
#' # Checking them
#' Before fitting, `sample = FALSE` prints the range that each prior allows. Afterwards,
#' `plot(fit, "priors")` draws each prior with its posterior. Where the two curves are alike, the
#' data said nothing, and the answer is only your prior. The printed notes say so, and also say if
#' the data contradict a prior.
#'
#' @name population-priors
NULL
