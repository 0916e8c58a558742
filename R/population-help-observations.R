#' What the data of a population model measure
#'
#' Each formula in the `observed` of [fit_population()] ties a column of your data to the model. The
#' column goes on the left. On the right goes its *family*, which says how such data scatter, and
#' inside that what the column measures. So `count ~ lognormal(total, se = count_se)` reads: "the
#' column `count` is an estimate of `total`, and its standard error is in the column `count_se`".
#'
#' | You have | Write |
#' |---|---|
#' | An estimate of numbers, with its standard error | `count ~ lognormal(total, se = count_se)` |
#' | The same, good to about 15% | `count ~ lognormal(total, cv = 0.15)` |
#' | The same, with an unknown error | `count ~ lognormal(total)` |
#' | A minimum count | `seen ~ at_least(total)` |
#' | An index, such as tracks | `tracks ~ poisson(k * total)`, where `k` is a rate with a prior; or `negative_binomial()`, if it scatters more |
#' | Collar deaths, and the days that all the collars were watched | `deaths ~ collar_deaths(survival, days = collar_days)` |
#' | The same, for a season of 153 days | `deaths ~ collar_deaths(summer_survival, days = collar_days, period = 153)` |
#' | Calves seen with so many cows | `calves ~ binomial(calves_per_cow, size = cows)`; or `beta_binomial()`, if surveys scatter more |
#' | Calves seen with adults that were not sexed | `cbind(calves, adults) ~ multinomial(2 * calf, adult / 0.65)`, in a model of females where 65% of adults are cows |
#' | Animals sorted into classes | `cbind(calves, adults) ~ multinomial(calf, adult)`; or `dirichlet_multinomial()`, if they go in groups |
#' | Calves per 100 cows | `calf_ratio ~ ratio(calf, cow, se = calf_se)`; see [agency-data] |
#' | A rate that was estimated elsewhere | `survival ~ normal(survival, se = survival_se)` |
#' | Kills found in so many predator-days | `found ~ kill_counts(kills, wolf_days)`; see [community_model()] |
#' | Tags or bands | `recaptures()` or `recoveries()`; see [marked_animals()] |
#'
#' A column may have the same name as a rate or a stage. In `survival ~ normal(survival, se)`, the
#' `survival` on the left is the column, and that on the right is the rate. A name given as `size`,
#' `days`, `se` or `cv` means the column too.
#'
#' A minimum count, or an index whose `k` has a wide prior, tells of the trend but not of how many
#' there are.
#'
#' For deaths by cause, make each cause's hazard a rate with a lognormal prior, such as `wolf` and
#' `other`. Put `survival ~ exp(-wolf - other)` in `where`. Then observe each cause, as in
#' `wolf_deaths ~ collar_deaths(hazard = wolf, days = collar_days)`.
#'
#' # The families' equations
#' | Family | The column \eqn{y} is |
#' |---|---|
#' | `collar_deaths(S, days)` | Poisson with mean \eqn{-\log(S)\,\textrm{days}/365.25}. A `hazard` replaces \eqn{-\log(S)}, and a `period` 365.25. |
#' | `binomial(p, size)` | Binomial |
#' | `beta_binomial(p, size)` | Beta-binomial, with shapes \eqn{p/s^2} and \eqn{(1-p)/s^2} |
#' | `multinomial(w1, w2, ...)` | Multinomial, with chances in proportion to the weights |
#' | `dirichlet_multinomial(w1, w2, ...)` | The same, with a spread; see [agency-data] |
#' | `kill_counts(rate, days)` | Negative binomial, whose mean is the kill rate times the predator-days. The rate is in the unit of its [eats()], or else for a day. |
#' | `lognormal(N, se = )`, `lognormal(N, cv = )` | Lognormal with median \eqn{N} and log-scale variance \eqn{\log(1 + \mathrm{cv}^2)}, where cv = se / \eqn{y}; or \eqn{s^2}, where neither is given |
#' | `normal(x, se)` | Normal, with SD \eqn{s} where `se` is not given |
#' | `poisson(N)` | Poisson |
#' | `negative_binomial(N)` | Negative binomial, with variance \eqn{N + s^2 N^2} |
#' | `at_least(N)` | No more than \eqn{N}. If \eqn{N} is less, the log density is \eqn{-(\log(y/N)/0.01)^2/2}. |
#'
#' The *spread* \eqn{s} is the scatter that you did not state, and is estimated. For `normal()`, the
#' mean of its prior is the SD of the data. No estimate is exact, so an error of 0 is replaced by
#' that of the most precise other year.
#'
#' @name population-observations
#' @concept likelihood
#' @concept observation model
NULL
