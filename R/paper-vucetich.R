#' Curves of predation rate on Isle Royale, 1971-2011
#'
#' The Isle Royale part of Table S1 in Vucetich et al. (2011), recomputed with [compare_curves()].
#' These are computed statistics, not the published ones. Predation rate is
#' \eqn{6 \times KR \times wolves / moose}, for \eqn{KR} moose per wolf per winter month. The 6 is
#' 12 months at half the winter rate.
#'
#' @format A data frame with 10 rows:
#' \describe{
#'   \item{predictor}{Character. `"kill rate"`, or the `"ratio"` of wolves to moose.}
#'   \item{model, n, k, ssr, r.squared, delta, p.value}{As in [compare_curves()].}
#'   \item{log.r.squared, log.p.value}{Numeric. The same for a line fitted to the log of the
#'     predation rate, for the power and exponential curves.}
#' }
#' @source Computed from the June 2019 workbook of the Wolves and Moose of Isle Royale project
#'   (J. A. Vucetich, R. O. Peterson and S. R. Hoy; isleroyalewolf.org).
#'   `vignette("predation-rate")` shows how.
#' @examples
#' isle_royale_fits
"isle_royale_fits"

#' The wolf-moose simulation of Vucetich et al. (2011)
#'
#' A reconstruction: the parameters are from the paper's supplement, but the equations are in its
#' main text, which was not available. See [logistic_predation_model()] for those used here.
#'
#' With \eqn{N} moose and \eqn{P} wolves, each wolf kills \eqn{k = 0.234N/(P + 0.0271N)} moose a
#' year (`"ratio"`), or \eqn{k = 6N/(500 + N)} (`"prey"`). We keep \eqn{k} from falling below 0.1.
#' Wolves grow at the rate \eqn{0.41 \log k - 0.62}, so they hold steady at 4.5 kills a year each.
#'
#' The moose's carrying capacity, \eqn{K}, is 2,500 when `theta` is 1. When it is 4, \eqn{K} is
#' 1,300 for `"ratio"` and 2,000 for `"prey"`. The `"ratio"` model settles near the stated 1,000
#' moose and 24 wolves. The `"prey"` model does not.
#'
#' @param response Character. Whether kills depend on moose per wolf (`"ratio"`), or on moose alone
#'   (`"prey"`).
#' @param theta Numeric. 1 if crowding slows the moose's growth steadily, or 4 if only near \eqn{K}.
#' @param kill_sd Numeric. The SD of the kill rate between years, in moose per wolf per year. The
#'   paper uses 1.2 and 0.3.
#' @inheritParams stage_predation_model
#' @return A [logistic_predation_model()].
#' @inherit predation_rate source
#' @seealso `vignette("predator-prey")`
#' @examples
#' # 100 runs of 500 years. As in the paper, the summary ignores the first 400.
#' simulate(vucetich_2011("ratio", theta = 1), n = 100, seed = 1, years = 500, burn_in = 400)
#' @export
vucetich_2011 <- function(response = c("ratio", "prey"), theta = 1, kill_sd = 1.2, start = 0) {
  ratio <- preset_choice(response, c("ratio", "prey")) == "ratio"
  if (!preset_number(theta) %in% c(1, 4)) {
    refuse_preset(c(
      "The paper gives {.arg K} only for {.arg theta} 1 or 4.",
      i = "For others, set both with {.fn update}."
    ))
  }
  logistic_predation_model(
    r = 0.2, K = if (theta == 1) 2500 else if (ratio) 1300 else 2000, theta = theta,
    functional = if (ratio) {
      functional_response("ratio2", a = 0.234, h = 0.0271 / 0.234)
    } else {
      functional_response("type2", maximum = 6, half_saturation = 500)
    },
    numerical = numerical_response("growth_log", intercept = -0.62, slope = 0.41), prey = 1000,
    predators = 24, kill_sd = kill_sd, prey_sd = 0.06, predator_sd = 0.12, min_kill_rate = 0.1,
    start = start
  )
}
