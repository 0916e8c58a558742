#' The moose reduction of Serrouya et al. (2015)
#'
#' The paper's hypotheses for why moose kept falling after three years of heavy hunting, from 1,650
#' animals in 2003. See [harvest_model()] for the equation.
#'
#' Recruitment is \eqn{1.25 - 0.13 \log N} calves per cow, other mortality is 0.024, and the harvest
#' is that of Table 1. The rest is a reconstruction, as the appendices were not available: the
#' responses are those of [messier_1994()] and [fuller_2003()], with moose on 1,100 square
#' kilometres and wolves on 1,000. The type I response is set to match the type II at the start.
#' Cows were 48 to 57% of the population; the yearly values are not given. A share of 0.439,
#' *calibrated* to the paper's 527 moose in 2012, comes nearer its other results.
#'
#' | `hypothesis` | Kills | Wolves |
#' |---|---|---|
#' | `"depensatory"` | Type II | Messier's |
#' | `"density_independent"` | Type I | 33.2 |
#' | `"density_dependent"` | Type I | Messier's |
#' | `"density_dependent_linear"` | Type II | Fuller's |
#' | `"no_hunting"` | Type II, with hunting fully compensatory | Messier's |
#' | `"no_predation"` | Fully compensatory | Messier's |
#' | `"ratio_dependent"` | Ratio-dependent, with the type II parameters unchanged, as in the paper | Messier's |
#' | `"ratio_matched"` | The same, with the attack rate rescaled to match the type II at the start | Messier's |
#'
#' @param hypothesis Character; see Details.
#' @param cow_fraction Numeric. The share of the moose that are adult females: one number or a
#'   series.
#' @param lag Logical. Do wolves follow last year's moose?
#' @return A [harvest_model()].
#' @inherit harvest_model source
#' @seealso `vignette("moose-harvest")`
#' @examples
#' as.data.frame(simulate(serrouya_2015(cow_fraction = 0.48)))[c("year", "prey", "predation_rate")]
#' @export
serrouya_2015 <- function(hypothesis = "depensatory", cow_fraction = 0.48, lag = FALSE) {
  hypothesis <- preset_choice(hypothesis, c(
    "depensatory", "density_independent", "density_dependent", "density_dependent_linear",
    "no_hunting", "no_predation", "ratio_dependent", "ratio_matched"
  ))
  messier <- messier_1994(area = 1100, predator_area = 1000)
  fuller <- fuller_2003(area = 1100, predator_area = 1000)
  type2 <- coef(messier$functional)
  winter <- function(type, ...) functional_response(type, ..., per = 100, season = 0.71)
  harvest_model(
    prey = 1650, start = 2003, recruitment = 1.25, recruitment_slope = -0.13,
    female_share = cow_fraction, other_mortality = 0.024, lag = lag,
    harvest = c(164, 250, 128, 46, 29, 27, 49, 27, 40),
    functional = switch(hypothesis,
      density_independent = ,
      density_dependent = winter("type1", a = predict(messier$functional, 1650) / 1650),
      ratio_dependent = winter("ratio2", a = type2[["a"]], h = type2[["h"]]),
      ratio_matched = winter(
        "ratio2",
        a = type2[["a"]] * predict(messier$numerical, 1650), h = type2[["h"]]
      ),
      messier$functional
    ),
    numerical = switch(hypothesis,
      density_independent = numerical_response("constant", level = predict(fuller, 1650)),
      density_dependent_linear = fuller,
      messier$numerical
    ),
    hunting_compensation = if (hypothesis == "no_hunting") "full" else "none",
    predation_compensation = if (hypothesis == "no_predation") "full" else "none"
  )
}
