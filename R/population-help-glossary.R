#' The words of a fitted model
#'
#' What the statistical words in these pages, and in the printed results, mean. The examples are
#' from the caribou herd of [fit_population()].
#'
#' # The herd
#' * **Stage**: a class of animals that share their rates, such as calves or cows. The **life
#'   cycle** says how this year's stages become next year's.
#' * **Rate**: a yearly chance or amount in the life cycle, such as survival, or calves per cow.
#' * **Growth factor**, or **lambda**: next year's number over this year's. At 1 the herd is steady,
#'   and at 0.9 it loses 10% a year.
#' * **Hazard**: the rate at which animals die, as deaths for each year that an animal is alive.
#'   Survival is \eqn{e^{-\textrm{hazard}}}, so a hazard of 0.2 leaves 82%. Hazards from different
#'   causes add up.
#' * **Removals**: animals that people take, by a hunt, a cull or a capture.
#' * **Density dependence**: a rate that changes with the herd's size, as when crowded cows have
#'   fewer calves.
#' * **Demographic chance**: the luck of individuals. Ten cows with a survival of 0.8 may leave
#'   seven, or nine.
#'
#' # The model
#' * **Parameter**: a number that the fit estimates, such as survival in an ordinary year.
#' * **Prior**: what you knew of a parameter before these data, as a best guess with an SD. Survival
#'   of 0.85 with an SD of 0.1 says "very likely between 0.61 and 0.98". With good data the prior
#'   hardly matters; with none, it is the answer. See [population-priors].
#' * **Covariate**: a column that may explain a rate, such as snow depth or a treatment. Its
#'   **effect** is how much the rate changes with it.
#' * **Year effect**: how much better or worse a year was than its covariates explain. `(1 | year)`
#'   gives each year one, and estimates how widely they vary. Without them, a few good years would
#'   pass for proof that a treatment worked.
#' * **Ordinary year**: one with no treatment, usual weather, and a year effect of 0.
#' * **Pooling**: fitting several herds together, so that a herd with few data borrows from the
#'   others, and untreated herds serve as controls. `(1 | herd)` still lets each have its own rate.
#'   See [population-effects].
#' * **Logit and log scales**: effects are added to the log odds (logit) of a chance, or to the log
#'   of a positive rate, so that survival cannot pass 1. An effect of +0.7 on the logit doubles the
#'   odds, and takes a survival of 0.80 to 0.89.
#' * **Stream**: one kind of data, such as the counts. Its **family** says how it scatters about the
#'   truth. See [population-observations].
#'
#' # The answer
#' * **Posterior**: what is known of the parameters after the priors and the data are put together.
#' * **Draw**: one set of values, for all the parameters and numbers, that could have given your
#'   data. A fit is some thousands of draws from the posterior, in which likelier values come up
#'   more often. An estimate is their mean, and "a 91% chance of a rise" says that 91% of them have
#'   a rise.
#' * **Credible interval**: the range that holds the middle 95% of the draws. If the model and the
#'   priors are right, there is a 95% chance that the truth lies in it. Tables have its **limits**
#'   as `conf.low` and `conf.high`.
#' * **Chain**: one run of the **sampler**, the method that makes draws. Each draw is a step from
#'   the one before.
#' * **Convergence**: the chains start apart, and have *converged* when they all give the same
#'   answer, from enough draws. That shows that the arithmetic is done, and not that the model is
#'   right. See [population-checks].
#' * **Path**: one possible future in a forecast. It starts from one draw, and has its own good and
#'   bad years.
#' * **Seed**: any whole number. The same seed gives the same draws. Another changes the answer a
#'   little, by **Monte Carlo error**, which more draws make smaller.
#' * **SD, SE and CV**: a standard deviation (SD) measures spread, and about 95% of values lie
#'   within two of the mean. A standard error (SE) is the SD of an estimate. A coefficient of
#'   variation (CV) is the SE over the estimate, so 400 animals with an SE of 40 have a CV of 0.1.
#'
#' @name predation-glossary
#' @concept prior
#' @concept credible interval
#' @concept random effect
NULL
