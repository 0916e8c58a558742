#' The chance of leaving a stage that lasts several years
#'
#' The share \eqn{\gamma} of a stage's survivors who move on each year. With survival \eqn{s}, the
#' matrix holds \eqn{s\gamma} for moving on and \eqn{s(1 - \gamma)} for staying.
#'
#' \deqn{\gamma = \frac{(s/\lambda)^{T} - (s/\lambda)^{T-1}}{(s/\lambda)^{T} - 1}}
#' for a stage of \eqn{T} years. The defaults give the common shortcut \eqn{1/T}, which ignores that
#' fewer animals are in a stage's last year than in its first. The function can be used inside
#' [stage_model()].
#'
#' @param duration Numeric. The stage's length in years, at least 1.
#' @param survival Numeric. Yearly survival in the stage, from 0 to 1.
#' @param lambda Numeric. The population's yearly growth factor.
#' @return A numeric vector of probabilities.
#' @inherit stage_model source
#' @examples
#' # A stage that lasts 9 years:
#' stage_transition(9)
#' stage_transition(9, survival = 0.93)
#' @export
stage_transition <- function(duration, survival = 1, lambda = 1) {
  duration <- check_numbers(duration, 1)
  survival <- check_numbers(survival, 0, 1)
  lambda <- check_numbers(lambda, 0, open = TRUE)
  n <- common_length(duration = duration, survival = survival, lambda = lambda)
  ratio <- rep_len(survival / lambda, n)
  # Written in whichever of the ratio and its inverse is below 1, so that nothing overflows.
  decay <- -abs(log(ratio))
  share <- pmin(ratio, 1)^(duration - 1) * expm1(decay) / expm1(decay * duration)
  unname(ifelse(ratio == 1, 1 / duration, share))
}
