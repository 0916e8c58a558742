#' Published responses of wolves to moose
#'
#' How many moose each wolf kills (the functional response), and how many wolves there are (the
#' numerical response). The curves come from two reviews of many studies, and are scaled to the size
#' of your study area.
#'
#' For \eqn{M} moose per square kilometre, Messier's wolves kill \eqn{3.36 M/(0.46 + M)} moose each
#' per 100 winter days, and 71% as fast over the whole year. They number
#' \eqn{58.7 (M - 0.03)/(0.76 + M)} per 1,000 square kilometres. Fuller's number
#' \eqn{3.5 + 3.3 B}, where \eqn{B} is the prey per square kilometre, counted in deer: a moose is
#' worth 6.
#'
#' These constants come from secondary sources, and have not been checked against the originals.
#' A curve fitted to points read from Messier's graph has 3.40 and 0.486 in place of 3.36 and 0.46.
#'
#' @param area Numeric. The prey's range, in square kilometres.
#' @param predator_area Numeric. The area over which wolves are counted, if it differs.
#' @param biomass Numeric. How many deer one prey animal is worth: 6 for moose.
#' @return `messier_1994()` returns a list of a `functional` and a `numerical` response.
#'   `fuller_2003()` returns a [numerical_response()].
#' @source Messier, F. (1994) Ungulate population models with predation: a case study with the North
#'   American moose. *Ecology* 75, 478-488.
#'
#'   Fuller, T. K., Mech, L. D. & Cochrane, J. F. (2003) Wolf population dynamics. In *Wolves:
#'   Behavior, Ecology, and Conservation*, 161-191. University of Chicago Press.
#' @examples
#' messier_1994(area = 1000)
#'
#' # The wolves that 1,500 moose support on 1,000 square kilometres.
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
