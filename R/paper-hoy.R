#' The selective predation model of Hoy et al. (2021)
#'
#' A large ungulate in three stages (calves, prime adults and senescent, or old, adults), and a
#' predator that prefers some stages to others. See [stage_predation_model()] for the equations.
#'
#' The preference for a stage is \eqn{\alpha}. It is constant, or it falls as the stage's share of
#' the prey, \eqn{e}, rises; the paper calls that negative frequency dependence (NFD). The three
#' stages' \eqn{\alpha} sum to 1, so prime adults have what is left:
#'
#' | `selection` | Calves | Senescent |
#' |---|---|---|
#' | `"constant"` | 0.53 | 0.39 |
#' | `"nfd_senescent"` | 0.5 | \eqn{0.504 - 0.462e} |
#' | `"nfd_calves"` | \eqn{0.925 - 3.067e} | \eqn{0.527 - 0.666e} |
#'
#' **The default `z` and `h` are calibrated, not published.** The printed 0.1 and 0.57 give about
#' 1,450 prey per predator, where the paper states 50 to 100. The defaults were chosen to match that
#' ratio, the fall in prey under `"nfd_calves"`, and the time that prey take to recover from a
#' crash. Other pairs meet the ratio too, and can change the sign of the slope of prey growth on
#' predation rate.
#'
#' Two misprints are corrected. The yearly noise in fecundity bounces back from its lower bound, as
#' it does from its upper one (equation A7). And \eqn{b_0 + b_1 X}, for \eqn{X} kills a predator, is
#' the predators' growth rate, not the factor that multiplies them (A11). The starting shares of the
#' stages are our choice.
#'
#' @param selection Character. The pattern of selection; see Details.
#' @param z,h Numeric. The attack rate per year, and the time spent on each adult kill, in years.
#' @inheritParams stage_predation_model
#' @return A [stage_predation_model()]. In it, `z` is `a`, and \eqn{b_0} and \eqn{b_1} are
#'   `intercept` and `slope`.
#' @inherit candidate_models source
#' @seealso `vignette("predator-prey")`
#' @examples
#' # Where the numbers settle with the calibrated z and h, and then with the printed ones.
#' equilibrium(hoy_2021("nfd_calves"))
#' equilibrium(hoy_2021("nfd_calves", z = 0.1, h = 0.57))
#' @export
hoy_2021 <- function(selection = c("constant", "nfd_senescent", "nfd_calves"), z = 0.45, h = 0.2,
                     start = 0) {
  patterns <- list(
    constant = list(),
    nfd_senescent = list(calf = 0.5, senescent = c(intercept = 0.504, slope = -0.462)),
    nfd_calves = list(
      calf = c(intercept = 0.925, slope = -3.067), senescent = c(intercept = 0.527, slope = -0.666)
    )
  )
  size <- c(calf = 0.38, prime = 1, senescent = 1)
  ageing <- 0.95 * stage_transition(8, survival = 0.95)
  stage_predation_model(
    transitions = rbind(c(0, 0, 0), c(0.65, 0.95 - ageing, 0), c(0, ageing, 0.7)),
    fecundity = c(0, 1, 0.8), Q = 2.9, V = -6.5, Y = 1.43e-3, fecundity_range = c(0.15, 0.4),
    noise_sd = 0.02, noise_bound = 0.09,
    selection = patterns[[preset_choice(selection, names(patterns))]],
    functional = functional_response(
      "selective",
      a = preset_number(z), h = preset_number(h) * size,
      alpha = c(0.53, 0.08, 0.39)
    ),
    numerical = numerical_response("growth_linear", intercept = -0.302, slope = 0.072),
    food_value = size, prey = 3500 * c(calf = 0.15, prime = 0.65, senescent = 0.2), predators = 50,
    start = start
  )
}
