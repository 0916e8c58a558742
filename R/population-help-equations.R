#' The equations of the population model
#'
#' What [fit_population()] fits, for a methods section or a reviewer. The equations of the data are
#' in [population-observations]. [predation-validation] has the tests of the method, and `MODEL.md`
#' in the package's repository derives it.
#'
#' # Assumptions
#' * No animals come or go, except for the removals, releases and immigrants that you give.
#' * Removals add to other deaths: an animal that was shot was as likely to live as any other.
#' * Collared and classified animals are typical of their stages.
#' * The streams of data are independent. So are the year effects of different rates, and the
#'   demographic chance of different stages.
#' * An effect is a cause only if nothing else changed with it. [check_effect()] tries the usual
#'   other explanations.
#'
#' # Rates
#' For a rate \eqn{\theta} in year \eqn{t} and herd \eqn{h},
#' \deqn{g(\theta_{ht}) = g(\theta) + u_h + \sum_k (\beta_k + v_{hk}) x_{htk} + \epsilon_{ht}.}
#' Here \eqn{\beta_k} is the effect of covariate \eqn{x_k}, \eqn{\epsilon_{ht}} is the year effect,
#' and \eqn{u_h} and \eqn{v_{hk}} are how the herd's rate and effects differ from a typical herd's.
#' The last three are normal and independent, with SDs that are estimated. The *link* \eqn{g}
#' follows from the rate's prior. It is the logit for a beta or uniform prior, whose limits then
#' hold in every year; none for a normal prior; and otherwise the log.
#'
#' With `ar1(year)`, each year effect follows the last:
#' \deqn{\epsilon_t = \rho\,\epsilon_{t-1} + \textrm{sd} \sqrt{1 - \rho^2}\, z_t, \qquad z_t \sim
#' \mathrm{N}(0, 1).}
#' The default prior of \eqn{\rho} is beta(2, 2), stretched from -1 to 1.
#'
#' # Numbers
#' In the first year, after its removals,
#' \deqn{\log N \sim \mathrm{N}(\log \textrm{initial}, \textrm{initial\_sd}^2).}
#' In each later year, stage \eqn{i} before its removals is lognormal. Its mean is \eqn{m_i = \sum_j
#' a_{ij} N_j}, where \eqn{a_{ij}} is what one animal of stage \eqn{j} leaves to stage \eqn{i} by
#' the life cycle. Its variance on the log scale is
#' \deqn{\log(1 + v_i / m_i^2) + \textrm{process\_sd}^2.}
#' Demographic chance gives \eqn{v_i = m_i} for a `newborn` stage, as Poisson births would, and
#' \eqn{v_i = \sum_j N_j a_{ij} (1 - a_{ij})} for any other, as binomial survival would. Immigrants
#' add to both \eqn{m_i} and \eqn{v_i}. A herd's growth leaves out years with under one animal, as
#' before it was founded. The year in which it died out counts as a fall to one animal.
#'
#' # Species and groups
#' Each species of a community has its own first numbers, size, `process_sd` and growth factor, such
#' as `lambda(moose)`. So has each *group*: a set of stages with no animals passing to or from the
#' rest, as when one [stage_model()] holds two species. A group's size is the `where` quantity of
#' its stages that is counted, or else their sum. Groups that act on each other are never added up
#' unless you ask. Outside a community, a forecast gives its chances for `total` alone, so define
#' that as the animals that matter.
#'
#' # Sampling
#' Draws come from the no-U-turn sampler, with exact gradients. [population-checks] has the tests of
#' convergence.
#'
#' @source Hoffman, M. D. & Gelman, A. (2014) The No-U-Turn Sampler. *Journal of Machine Learning
#'   Research* 15, 1593-1623. Betancourt, M. (2017) A conceptual introduction to Hamiltonian Monte
#'   Carlo. arXiv:1701.02434.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. & Bürkner, P.-C. (2021) Rank-normalization,
#'   folding, and localization. *Bayesian Analysis* 16, 667-718.
#' @name population-equations
#' @concept state-space model
NULL
