#' The Dall sheep model of Prugh and Arthur (2015)
#'
#' A female-only model, counted just after the births, of lambs, subadults (aged 1 and 2), young
#' ewes (3 to 11) and old ewes (12 and over). Its rates are in [dall_sheep].
#'
#' \deqn{A = \left[\begin{array}{cccc} 0 & 0 & f s_y & f s_o \\ s_l & 0.5 s_y & 0 & 0 \\
#'   0 & 0.5 s_y & 0.89 s_y & 0 \\ 0 & 0 & 0.11 s_y & s_o \end{array}\right]}
#' Each column is a stage this year, and each row a stage next year. \eqn{f} is female lambs per
#' ewe. \eqn{s_l}, \eqn{s_y} and \eqn{s_o} are the survival of lambs, of subadults and young ewes,
#' and of old ewes: 1 less their mortality from wolves, coyotes and other causes. Sheep are
#' subadults for two years, so half (0.5) of the survivors move up each year. They are young ewes
#' for nine, so a ninth (0.11) move up and the rest (0.89) stay.
#'
#' @return A [stage_model()].
#' @inherit predator_control source
#' @seealso `vignette("dall-sheep")`
#' @examples
#' prugh_2015()
#'
#' # The herd's long-run growth at the published rates.
#' eigen_analysis(projection_matrix(prugh_2015(), dall_sheep))
#' @export
prugh_2015 <- function() {
  stage_model(
    lamb ~ fecundity * s_young * young + fecundity * s_old * old,
    subadult ~ s_lamb * lamb + 0.5 * s_young * subadult,
    young ~ 0.5 * s_young * subadult + 0.89 * s_young * young,
    old ~ 0.11 * s_young * young + s_old * old,
    where = list(
      s_lamb ~ 1 - wolf_lamb - coyote_lamb - other_lamb,
      s_young ~ 1 - wolf_young - coyote_young - other_young,
      s_old ~ 1 - wolf_old - coyote_old - other_old
    )
  )
}

#' Vital rates of Dall sheep in the Alaska Range, 1999-2005
#'
#' The published values of Table 1 in Prugh and Arthur (2015), from 119 collared lambs and 31 ewes.
#' The SDs hold both sampling error and variation between years.
#'
#' @format A data frame with 10 rows, ready for [vital_rates()]:
#' \describe{
#'   \item{name}{Character. The rate's name in [prugh_2015()].}
#'   \item{mean, sd}{Numeric. Female lambs per ewe, or the share of the stage that dies, per year.}
#'   \item{stage}{Character. `lamb`, `young` (which also serves subadults) or `old`.}
#'   \item{cause}{Character. `wolf`, `coyote` or `other`; `NA` for fecundity.}
#' }
#' @inherit predator_control source
#' @examples
#' dall_sheep
"dall_sheep"
