#' Survival in each year
#'
#' The yearly survival of one herd or many, from collar histories or from monthly counts: for each
#' year alone, and *shrunk*. With few collars, one year's survival jumps about by chance. The shrunk
#' value is pulled towards the herd's other years by as much as chance can explain, and is the
#' better guess at that year's truth.
#'
#' `estimate` is Kaplan-Meier survival from that year alone, \eqn{S = \prod_j (1 - d_j/n_j)}, with
#' the limits of [cause_mortality()]. A year with no deaths still gets a lower limit below 1. A year
#' is named for the calendar year in which it starts. If nobody was at risk on over 14 of its days,
#' it is a `part.year`, and its `estimate` is for the rest alone.
#'
#' `shrunk` is for a whole year. It comes from a model of the chance of surviving month \eqn{m} of
#' year \eqn{y},
#' \deqn{\mathrm{logit}(s_{ym}) = \beta + u_y + v_m,}
#' with normal random effects, fitted to each herd by maximum likelihood (Laplace's method), as in
#' the bboutools package for boreal caribou. Its limits
#' allow for the uncertainty in \eqn{\beta} and in the SD of \eqn{u}. It needs three years, one of
#' them watched for eleven months, and a death. A lasting change, such as a treatment, is shrunk
#' like any other difference between years: to estimate one, use [fit_population()].
#'
#' The *process SD* is that of the true yearly survival under this model. The SD of the raw
#' estimates includes their sampling error too, and would overstate the risk in a projection.
#'
#' @param formula [collar()] or [collar_counts()] on the left, and the columns that define herds, or
#'   `1`, on the right. For data from [split_histories()], just the right.
#' @param data A data frame: the collar sheet.
#' @param year_start Character. The month and day on which the biological year begins, as `"04-01"`.
#'   By default that of [split_histories()], or else 1 January.
#' @inheritParams cause_mortality
#' @return A `predation_annual_survival`; see [annual-methods]. Its table also has the `animals`
#'   collared (for counts, the most in any month), their `deaths` and `collar_days`, and the days
#'   `watched`.
#' @inherit collar_counts source
#' @seealso [annual_recruitment()], [annual_growth()]
#' @examples
#' # 240 old ewes, caught over 8 years, with collars that last 3. Years begin on 1 June.
#' sheet <- simulate_collars(
#'   dall_sheep, c(old = 240),
#'   years = 8, capture_years = 8, collar_years = 3, seed = 1
#' )
#' survival <- annual_survival(collar(captured, last_seen, fate, "alive") ~ 1, sheet, "06-01")
#' survival
#' plot(survival)
#' @concept Kaplan-Meier
#' @concept known fate
#' @concept bboutools
#' @concept process variance
#' @export
annual_survival <- function(formula, data = NULL, year_start = NULL, id = NULL, level = 0.95) {
  source <- mortality_source(formula, data, rlang::enquo(id), c("collar", "collar_counts"))
  records <- source$histories
  level <- check_level(level)
  counted <- inherits(records, "predation_collar_counts")
  year_start <- settle_year_start(year_start, records) %||%
    (if (counted) counts_year_start(records)) %||% "01-01"
  start <- check_month_days(year_start, "year_start")
  if ("year" %in% names(source$groups)) {
    stop_input(
      "The result has a row for each year already: leave {.field year} out of the formula."
    )
  }
  herds <- find_groups(lapply(source$groups, `[`, records$row), records$row, annual_columns)
  months <- (if (counted) months_from_counts else months_from_histories)(
    records, herds$index, start
  )
  survival <- survival_by_year(months, herds$keys, year_start, level)
  for (note in survival$notes) inform_user("{note}")
  with_doubts(survival)
}

nearly_a_year <- 330

survival_by_year <- function(months, keys, year_start, level) {
  years <- months$years
  # A whole year cannot be told from months that nobody watched.
  whole <- years$herd %in% years$herd[years$watched >= nearly_a_year]
  shrunk <- shrink_herds(
    months$deaths * rep(whole, each = 12), months$at_risk, years$herd, level, function(h) exp(-h)
  )
  # The model is fitted to deaths, and reported for survival.
  shrunk$herds$intercept <- -shrunk$herds$intercept
  raw <- yearly_kaplan_meier(months, level)
  table <- new_table(
    year = as.integer(years$year), !!!raw[c("estimate", "conf.low", "conf.high")], !!!shrunk$years,
    std.error = raw$std.error, !!!years[c("animals", "deaths", "collar_days", "watched")],
    part.year = years$watched < 365 - most_unwatched
  )
  new_annual("survival", keys, years$herd, table, shrunk$herds, level, year_start,
    again = list(name = "survival_by_year", arguments = list(months, keys, year_start))
  )
}

yearly_kaplan_meier <- function(months, level) {
  steps <- months$steps
  count <- nrow(months$years)
  left <- steps$at_risk - steps$deaths
  sums <- function(x) drop(cell_sums(replace(x, left == 0, 0), steps$unit, count))
  before_the_end <- exp(sums(log(left / steps$at_risk)))
  ended <- which(left == 0)
  estimate <- replace(before_the_end, steps$unit[ended], 0)
  se <- estimate * sqrt(sums(steps$deaths / (steps$at_risk * left)))

  # As in equivalent_cohort(), a month at a time.
  alive <- rep(1, count)
  span <- thinness <- double(count)
  for (month in 1:12) {
    at_risk <- months$at_risk[month, ]
    share <- pmin(at_risk, 1) * (alive > 0)
    span <- span + share
    thinness <- thinness + share * alive / pmax(at_risk, 1)
    alive <- alive * (1 - months$deaths[month, ] / pmax(at_risk, 1))
  }
  cohort <- span / thinness
  last <- steps$unit[ended]
  cohort[last] <- pmin(cohort[last], steps$at_risk[ended] / before_the_end[last])
  c(
    list(estimate = estimate, std.error = replace(se, se == 0, NA)),
    mortality_limits(estimate, se, rep(TRUE, count), cohort, level, 2 * cohort)
  )
}
