#' Recruitment and growth in each year
#'
#' `annual_recruitment()` gives calves per female from surveys. `annual_growth()` joins it to the
#' females' survival, to give the herd's yearly growth factor.
#'
#' A year's `estimate` is \eqn{X = \sum calves / \sum females}. Animals in one group are alike, so
#' its limits come from resampling the groups: a jackknife, and t on the log scale. With two or
#' three groups they are kept in bounds, as in [kill_rate()]. They are never tighter than if each
#' female had been seen alone. If a year has just one row, of totals, the limits must assume that
#' she was, and may be too narrow.
#'
#' `shrunk` comes from the model \eqn{\mathrm{logit}(X_y) = \beta + u_y} for calves among females,
#' with a normal year effect, as in [annual_survival()]. If a herd ever has more calves than
#' females, or averages over 0.85 (0.6 if some group shows twins), the model is Poisson, with a log
#' link, and limits may pass 1.
#'
#' Growth is \eqn{\lambda = S(1 + \rho X)} for the share \eqn{\rho} of calves that are female. It
#' assumes that calves are counted late enough to survive as adults do from then on, and that no
#' females move in or out. A part year of survival gives only a shrunk growth.
#'
#' @param formula `calves ~ year`, or `calves ~ year | herd`. The year is the biological one, unless
#'   `month` is given. It may be a column of dates.
#' @param data A data frame with a row for each group seen. Rows with blanks are left out, with a
#'   message.
#' @param females The numeric column of adult females, or a sum such as `cows + 0.65 * unknown`, if
#'   about 65% of the adults that could not be sexed are cows.
#' @param month The column of calendar months, if the year in `formula` is the calendar year.
#' @param year_start Character. The month and day on which the biological year begins, as `"04-01"`.
#'   Needed with `month`, or with dates.
#' @param survival,recruitment Results of [annual_survival()] and `annual_recruitment()`.
#' @param sex_ratio Numeric, from 0 to 1. The share of calves that are female.
#' @inheritParams cause_mortality
#' @return A `predation_annual_recruitment` or `predation_annual_growth`; see [annual-methods].
#'   Recruitment's table also has the `groups`, `calves` and `females` seen. Growth's has the
#'   `survival` and `recruitment` behind it, and the counts of both.
#' @source Hatter, I. W. & Bergerud, W. A. (1991) Moose recruitment, adult mortality and rate of
#'   change. *Alces* 27, 65-73.
#' @examples
#' # Simulated: 25 groups of about 5 ewes in each of eight winters, with 0.2 to 0.5 lambs a ewe.
#' set.seed(1)
#' groups <- data.frame(year = rep(2000:2007, each = 25), ewes = 1 + rpois(200, 4))
#' groups$lambs <- rbinom(200, groups$ewes, rep(runif(8, 0.2, 0.5), each = 25))
#' recruitment <- annual_recruitment(lambs ~ year, groups, females = ewes)
#'
#' # 240 old ewes, collared over the same eight years, which begin on 1 June.
#' sheet <- simulate_collars(dall_sheep, c(old = 240), 8, capture_years = 8, seed = 1)
#' survival <- annual_survival(collar(captured, last_seen, fate, "alive") ~ 1, sheet, "06-01")
#' growth <- annual_growth(survival, recruitment)
#' growth
#' plot(growth)
#' vital_rates(growth)
#' @concept calf:cow ratio
#' @concept Hatter-Bergerud
#' @concept DeCesare
#' @concept lambda
#' @export
annual_recruitment <- function(formula, data, females, month = NULL, year_start = NULL,
                               level = 0.95) {
  check_formula(formula, "calves ~ year | herd")
  given <- rlang::enquos(females = females, month = month)
  data <- field_table(data, c(formula, given))
  level <- check_level(level)
  env <- environment(formula)
  right <- split_at_bar(formula[[3]])
  year_start <- settle_year_start(year_start, list())
  year <- column_values(single_term(right$main, "calves ~ year | herd"), data, env)
  females <- needed_column(given$females, data, "females")
  values <- survey_counts(
    column_values(formula[[2]], data, env), females, expression_name(formula[[2]])
  )
  values$year <- survey_years(year, argument_column(given$month, data), year_start)
  months <- names(data)[fold_case(names(data)) == "month"]
  calendar_year <- identical(fold_case(expression_name(right$main)), "year") && is.numeric(year) &&
    sum(fold_case(names(data)) == "year") == 1
  unplaced <- length(months) > 0 && calendar_year && missing(month)
  if (unplaced) {
    inform_user(
      "Taking {.field {expression_name(right$main)}} as the biological year. If it is the calendar
        year, set {.arg month} and {.arg year_start}."
    )
  }
  rows <- complete_rows(values)
  herds <- find_groups(lapply(term_columns(right$by, data, env), `[`, rows), rows, annual_columns)
  surveys <- survey_totals(lapply(values, `[`, rows), herds)
  recruitment <- recruitment_by_year(surveys, herds$keys, year_start, level)
  # A fit that joins these to collars must know that they may belong to the year before.
  recruitment$calendar_months <- if (unplaced) or_null(unique(month_numbers(data[[months[1]]])))
  for (note in recruitment$notes) inform_user("{note}")
  with_doubts(recruitment)
}

survey_counts <- function(calves, females, name) {
  females <- read_counts(females, "females", counted = FALSE, whole = FALSE)
  calves <- read_counts(calves, name, counted = !is.na(females))
  # A calf or two may be seen with no female.
  doubt_blanks(females, "females", calves %in% 1:2 & sum(is.na(females)) > 1)
  list(calves = calves, females = females)
}

survey_years <- function(year, month, year_start) {
  if (is.factor(year)) year <- as.character(year)
  biological <- spans_years(year)
  dated <- !biological && are_survey_dates(year)
  if (!dated) year <- read_years(year, "year", missing_ok = TRUE)
  if (biological && !is.null(month)) warn_unused("month", "the years are biological already")
  if (biological || (!dated && is.null(month))) {
    return(year)
  }
  place_surveys(year, month, year_start, dated)
}

are_survey_dates <- function(x) is_date(x) || (is.character(x) && looks_like_dates(x))

# The biological year of each date, or of each calendar year and month.
place_surveys <- function(year, month, year_start, dated) {
  if (is.null(year_start)) stop_input("To place each survey in its year, give {.arg year_start}.")
  start <- check_month_days(year_start, "year_start")
  if (dated) {
    if (!is.null(month)) warn_unused("month", "the dates have their own")
    year <- year_begun(floor(check_dates(year, arg = "year")), start$month, start$day)
    return(read_years(year, "year"))
  }
  year - (month_numbers(month) < start$month)
}

# A row for each herd and year, with the jackknife's standard error, and the scatter among its
# groups.
survey_totals <- function(groups, herds) {
  seen <- groups$calves + groups$females > 0
  units <- year_units(herds$index, groups$year)
  unit <- units$index
  sums <- function(x) as.vector(rowsum(as.double(x), unit))
  totals <- new_table(
    !!!units$keys,
    groups = sums(seen), calves = sums(groups$calves), females = sums(groups$females)
  )
  rate <- (totals$calves / totals$females)[unit]
  residual <- groups$calves - rate * groups$females
  rest <- totals$females[unit] - groups$females
  totals$jackknife <- sqrt(sums(ifelse(rest > 0, residual / rest, 0)^2) * (1 - 1 / totals$groups))
  totals$scatter <- sums(residual^2)
  totals$twins <- sums(groups$calves > groups$females & groups$females > 0)
  empty <- totals$females == 0
  if (all(empty)) stop_input("No {.arg females} were seen.")
  if (any(empty)) {
    warn_user(
      "Leaving out {some_of(paste0(totals$year[empty], in_group(herds$keys, totals$herd[empty])))}:
        no {.arg females} were seen."
    )
  }
  take_rows(totals, !empty)
}

recruitment_by_year <- function(surveys, keys, year_start, level) {
  herd <- match(surveys$herd, unique(surveys$herd))
  by_herd <- function(x) as.vector(rowsum(as.double(x), herd))
  females <- pmax(round(surveys$females), 1)
  litters <- by_herd(surveys$calves > pmin(females, surveys$females)) > 0
  # Near one calf a female, a limit of 1 would hide twins.
  overall <- by_herd(surveys$calves) / by_herd(surveys$females)
  twins <- by_herd(surveys[["twins"]] %||% double(length(herd))) > 0
  litters <- litters | overall > ifelse(twins, 0.6, 0.85)
  rate <- surveys$calves / surveys$females
  variance <- surveys$calves * ifelse(litters[herd], 1, 1 - rate)
  dispersion <- by_herd(surveys$scatter) / by_herd(variance * (1 - 1 / surveys$groups))
  dispersion <- pmax(replace(dispersion, !is.finite(dispersion), 1), 1)

  exact <- lapply(poisson_interval(surveys$calves, level), `/`, surveys$females)
  single <- which(!litters[herd])
  binomial <- mid_p_interval(surveys$calves[single], surveys$females[single], level)
  exact <- Map(replace, exact, list(single), binomial)
  t <- stats::qt((1 + level) / 2, pmax(surveys$groups - 1, 1))
  limits <- log_limits(rate, t * surveys$jackknife / pmax(rate, 1e-300))
  se <- pmax(surveys$jackknife, sqrt(variance) / surveys$females)
  shrunk <- shrink_herds(
    rbind(surveys$calves), rbind(females), herd, level, function(h) -expm1(-h), litters, dispersion
  )
  table <- new_table(
    year = as.integer(surveys$year), estimate = rate, conf.low = pmin(limits$low, exact$low),
    conf.high = pmax(pmin(limits$high, ifelse(litters[herd], Inf, 1)), exact$high),
    !!!shrunk$years, std.error = replace(se, se == 0, NA),
    !!!surveys[c("groups", "calves", "females")]
  )
  herds <- cbind(shrunk$herds, dispersion = dispersion)
  recruitment <- new_annual("recruitment", keys, surveys$herd, table, herds, level, year_start,
    again = list(name = "recruitment_by_year", arguments = list(surveys, keys, year_start))
  )
  clumped <- which(dispersion > 2)
  recruitment$notes <- c(recruitment$notes, group_note(
    "Calves are clumped in some groups", "", recruitment$keys, clumped,
    ", so the process SD includes some sampling error."
  ))
  recruitment
}

# Whether surveys that are named for their calendar year belong to the biological year before.
falls_in_last_year <- function(surveys, year_start) {
  start <- check_month_days(year_start, "year_start")
  any(surveys[["calendar_months"]] < start$month, na.rm = TRUE)
}
