#' Curves of predation rate on Isle Royale, 1971-2011
#'
#' The Isle Royale part of Table S1 in Vucetich et al. (2011), recomputed with [compare_curves()].
#' These are computed statistics, not the published ones. Predation rate is
#' \eqn{6 \times KR \times wolves / moose}, for \eqn{KR} moose per wolf per winter month.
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
#' Wolves grow at \eqn{0.41 \log k - 0.62}. Their kill rate \eqn{k} is \eqn{0.234N/(P + 0.0271N)} or
#' \eqn{6N/(500 + N)}, with a floor of 0.1 that is our own. \eqn{K} is 2,500 for \eqn{\theta = 1};
#' for \eqn{\theta = 4} it is 1,300 with ratio dependence, and 2,000 without. The ratio-dependent
#' model settles near the stated 1,000 moose and 24 wolves. The prey-dependent one does not.
#'
#' @param response `"ratio"` or `"prey"`: what the kill rate depends on.
#' @param theta 1 or 4.
#' @param kill_sd Numeric. The noise in the annual kill rate; the paper uses 1.2 and 0.3.
#' @inheritParams stage_predation_model
#' @return A [logistic_predation_model()].
#' @inherit predation_rate source
#' @seealso `vignette("predator-prey")`
#' @examples
#' simulate(vucetich_2011("ratio", theta = 1), nsim = 100, seed = 1, years = 500, burn_in = 400)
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
