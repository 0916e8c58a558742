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
