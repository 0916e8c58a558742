#' The moose reduction of Serrouya et al. (2015)
#'
#' The paper's hypotheses for why moose kept falling after three years of heavy hunting, from 1,650
#' animals in 2003. See [harvest_model()] for the equation.
#'
#' Among \eqn{N} moose, each cow raises \eqn{1.25 - 0.13 \log N} calves (0.29 at the start), and
#' 2.4% die of poor condition or accidents each year. The harvest is that of the paper's Table 1.
#'
#' The rest is a reconstruction, as the appendices were not available. The wolves' kills and numbers
#' are those of [messier_1994()] and [fuller_2003()], with moose on 1,100 square kilometres and
#' wolves on 1,000. A wolf's kills level off as moose increase (type II), or rise in a straight line
#' (type I) that gives the same kills at the start. Cows were 48 to 57% of the population; the
#' yearly values are not given. A share of 0.439, *calibrated* to the paper's 527 moose in 2012,
#' comes nearer its other results. So does letting only the moose left after the hunt breed, as the
#' vignette shows.
#'
#' | `hypothesis` | Kills | Wolves |
#' |---|---|---|
#' | `"depensatory"` | Type II | Messier's |
#' | `"density_independent"` | Type I | 33.2 |
#' | `"density_dependent"` | Type I | Messier's |
#' | `"density_dependent_linear"` | Type II | Fuller's |
#' | `"no_hunting"` | Type II; hunters take only moose that would have died anyway | Messier's |
#' | `"no_predation"` | Only of moose that would have died anyway | Messier's |
#' | `"ratio_dependent"` | Depend on moose per wolf, with the type II constants, as in the paper | Messier's |
#' | `"ratio_matched"` | The same, with the attack rate raised to give the type II's kills at the start | Messier's |
#'
#' @param hypothesis Character. The kind of predation; see Details.
#' @param cow_fraction Numeric. The share of the moose that are adult females: one number, or
#'   one for each year from 2003.
#' @param lag Logical. Do wolves follow last year's moose?
#' @return A [harvest_model()].
#' @inherit harvest_model source
#' @seealso `vignette("moose-harvest")`
#' @examples
#' # With 48% cows, the lowest share that the paper reports.
#' run <- simulate(serrouya_2015(cow_fraction = 0.48))
#' as.data.frame(run)[c("year", "prey", "predation_rate")]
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
