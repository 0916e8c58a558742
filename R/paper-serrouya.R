#' The moose reduction of Serrouya et al. (2015)
#'
#' The paper's hypotheses for why moose kept falling after three years of heavy hunting, from 1,650
#' animals in 2003. See [harvest_model()] for the equation.
#'
#' Recruitment is \eqn{1.25 - 0.13 \log N} calves per cow, other mortality is 0.024, and the harvest
#' is that of Table 1. The rest is a reconstruction, as the appendices were not available: the
#' responses are those of [messier_1994()] and [fuller_2003()], with moose on 1,100 square
#' kilometres and wolves on 1,000. The type I and ratio-dependent responses are set to match the
#' type II at the start. Cows were 48 to 57% of the population; the yearly values are not given.
#'
#' | `hypothesis` | Kills | Wolves |
#' |---|---|---|
#' | `"depensatory"` | Type II | Messier's |
#' | `"density_independent"` | Type I | 33.2 |
#' | `"density_dependent"` | Type I | Messier's |
#' | `"density_dependent_linear"` | Type II | Fuller's |
#' | `"no_hunting"` | Type II, with hunting fully compensatory | Messier's |
#' | `"no_predation"` | Fully compensatory | Messier's |
#' | `"ratio_dependent"` | Ratio-dependent type II | Messier's |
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
  hypothesis <- check_choice(hypothesis, c(
    "depensatory", "density_independent", "density_dependent", "density_dependent_linear",
    "no_hunting", "no_predation", "ratio_dependent"
  ))
  messier <- messier_1994(area = 1100, predator_area = 1000)
  fuller <- fuller_2003(area = 1100, predator_area = 1000)
  type2 <- coef(messier$functional)
  winter <- function(type, ...) functional_response(type, ..., per = 100, season = 0.71)
  harvest_model(
    prey = 1650, start = 2003, recruitment = 1.25, recruitment_slope = -0.13,
    female_share = check_numbers(cow_fraction, 0, 1), other_mortality = 0.024, lag = lag,
    harvest = c(164, 250, 128, 46, 29, 27, 49, 27, 40),
    functional = switch(hypothesis,
      density_independent = ,
      density_dependent = winter("type1", a = predict(messier$functional, 1650) / 1650),
      ratio_dependent = winter(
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
