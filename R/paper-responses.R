#' Published responses of wolves to moose
#'
#' The curves of two meta-analyses, scaled to numbers of animals in your study area.
#'
#' For \eqn{M} moose per square kilometre, Messier's wolves kill \eqn{3.36 M/(0.46 + M)} moose each
#' per 100 winter days, and 71% as fast over the whole year. They number
#' \eqn{58.7 (M - 0.03)/(0.76 + M)} per 1,000 square kilometres. Fuller's number
#' \eqn{3.5 + 3.3 B}, where \eqn{B} is the prey's density in deer equivalents.
#'
#' These constants come from secondary sources, and have not been checked against the originals.
#' Refitting Messier's digitised kill rates gives 3.40 and 0.486.
#'
#' @param area Numeric. The prey's range, in square kilometres.
#' @param predator_area Numeric. The area over which wolves are counted, if it differs.
#' @param biomass Numeric. One prey animal in deer equivalents: 6 for moose.
#' @return `messier_1994()` returns a list of a `functional` and a `numerical` response.
#'   `fuller_2003()` returns a [numerical_response()].
#' @source Messier, F. (1994) Ungulate population models with predation: a case study with the North
#'   American moose. *Ecology* 75, 478-488.
#'
#'   Fuller, T. K., Mech, L. D. & Cochrane, J. F. (2003) Wolf population dynamics. In *Wolves:
#'   Behavior, Ecology, and Conservation*, 161-191. University of Chicago Press.
#' @examples
#' messier_1994(area = 1000)
#' predict(fuller_2003(area = 1000), prey = 1500)
#' @export
messier_1994 <- function(area = 1000, predator_area = area) {
  area <- preset_number(area, positive = TRUE)
  share <- preset_number(predator_area, positive = TRUE) / 1000
  list(
    functional = functional_response(
      "type2",
      maximum = 3.36, half_saturation = 0.46 * area, per = 100, season = 0.71
    ),
    numerical = numerical_response(
      "asymptotic",
      maximum = 58.7 * share, half_saturation = 0.76 * area, threshold = 0.03 * area
    )
  )
}

#' @rdname messier_1994
#' @export
fuller_2003 <- function(area = 1000, predator_area = area, biomass = 6) {
  area <- preset_number(area, positive = TRUE)
  share <- preset_number(predator_area, positive = TRUE) / 1000
  numerical_response(
    "linear",
    intercept = 3.5 * share, slope = 3.3 * preset_number(biomass) * share / area
  )
}
