#' Simulate a collar study
#'
#' `simulate_collars()` makes a collar sheet from known mortality rates. `collar_precision()` runs
#' many such studies to show how many collars a given precision needs.
#'
#' Within a stage the risks are constant, so that yearly mortalities \eqn{m_k} give the hazards
#' \deqn{h_k = -\log\left(1 - \sum_j m_j\right) \frac{m_k}{\sum_j m_j}.}
#' Real deaths cluster in seasons, which makes late captures cost more precision than they do here.
#'
#' @param rates A data frame, or rates from [vital_rates()], with columns `stage`, `cause` and
#'   `mean`: the share of the stage that dies of that cause in a year.
#' @param animals Named whole numbers: how many of each stage are collared over the whole study.
#' @param years Integer. The study's length in years.
#' @param start A date: the first day of the first biological year.
#' @param capture_days Numeric. Captures fall in this many days from the start of a year.
#' @param capture_years Integer. Captures are spread evenly over this many years.
#' @param collar_years Numeric. A collar's life in years: one number, or one for each stage, by
#'   name.
#' @param loss Numeric, from 0 to below 1. The yearly chance that a collar fails or drops off.
#' @param unknown Numeric, from 0 to 1. The chance that a death's cause is recorded as `"unknown"`.
#' @param age_classes Named whole numbers: the age in years at which each stage begins. With them,
#'   animals are caught at a random age within their stage, and move on as they age.
#' @inheritParams life_stage_simulation
#' @return `simulate_collars()` returns a data frame of simulated data: `id`, `stage` and `age` (at
#'   capture, if there are `age_classes`), the dates `captured` and `last_seen`, and `fate`
#'   (`"alive"` or a cause).
#'
#'   `collar_precision()` returns a `predation_collar_precision`. Its `tidy()` has, for each
#'   `stage`, number of `collars` and `state`: the `truth`, the `mean` and `sd` of the estimates
#'   after one year, the mean `width` of their intervals, and their `coverage`. `plot()` shows the
#'   widths.
#' @inherit collar source
#' @examples
#' head(simulate_collars(dall_sheep, c(lamb = 20, young = 10), years = 2, seed = 1))
#'
#' # How well would 20, 50 or 100 collars measure lambs' mortality? Simulate 200 studies of each.
#' precision <- collar_precision(dall_sheep, "lamb", collars = c(20, 50, 100), n = 200, seed = 1)
#' precision
#' plot(precision)
#' @export
simulate_collars <- function(rates, animals, years = 1, start = "2000-06-01", capture_days = 1,
                             capture_years = 1, collar_years = years, loss = 0, unknown = 0,
                             age_classes = NULL, seed = NULL) {
  mortality <- stage_mortalities(rates)
  stages <- rownames(mortality)
  animals <- check_numbers(animals, 0, 1e8)
  check_choice(names(animals), stages, several = TRUE, arg = "names(animals)")
  if (any(animals != round(animals)) || sum(animals) == 0) {
    stop_input("{.arg animals} must be whole numbers, not all 0.")
  }
  check_memory(250 * sum(animals), count_of(sum(animals), "animal"), "Simulate fewer.")
  years <- check_count(years, max = 200)
  opening <- as.POSIXlt(as_date(floor(check_dates(start)[1])))
  eves <- anniversary(opening$year + 1900 + 0:years, opening$mon + 1, opening$mday) - 1
  if (!isTRUE(abs(eves[1]) < 1e5)) stop_input("{.arg start} is centuries out.")
  stage <- rep(names(animals), animals)
  seed <- resolve_seed(seed)
  chance <- random_uniforms(length(stage), 6, seed, "collars")

  cohort <- (sequence(animals) - 1) %% check_count(capture_years, max = years) + 1
  captured <- eves[cohort] + ceiling(chance[, 1] * check_number(capture_days, 1, 364))
  lost_after <- log(chance[, 2]) / log1p(-check_number(loss, 0, 1 - 1e-9))
  life <- pmin(collar_lives(collar_years, stage), abs(lost_after))
  ending <- pmin(captured + pmax(ceiling(365 * life), 1), eves[years + 1])
  age <- if (!is.null(age_classes)) {
    capture_ages(stage, check_age_classes(age_classes), stages, chance[, 3])
  }
  stage_in <- function(year) {
    if (is.null(age)) {
      stage
    } else {
      as.character(classify_ages(age + pmax(year - cohort, 0), age_classes))
    }
  }
  death <- simulate_deaths(mortality, stage_in, captured, eves, -log(chance[, 4]), chance[, 5])
  died <- death$day <= ending
  cause <- ifelse(chance[, 6] < check_number(unknown, 0, 1), "unknown", death$cause)
  new_table(
    id = sprintf("A%03d", seq_along(stage)), stage = stage, age = age, captured = as_date(captured),
    last_seen = as_date(pmin(death$day, ending)), fate = ifelse(died, cause, "alive")
  )
}

# Yearly mortality, a row a stage and a column a cause.
stage_mortalities <- function(rates) {
  check_given(rates, "rates")
  if (inherits(rates, "predation_vital_rates")) rates <- tidy(rates)
  rates <- check_table(rates, c("stage", "cause", "mean"))
  rates <- rates[!is.na(rates$cause) & nzchar(as.character(rates$cause)), ]
  if (nrow(rates) == 0 || anyNA(rates$stage)) {
    stop_input("{.arg rates} needs mortalities, each with a stage and a cause.")
  }
  mortality <- tapply(
    check_numbers(rates$mean, 0, 1, arg = "mean"),
    lapply(c(stage = "stage", cause = "cause"), function(x) in_order(label_column(rates, x))), sum,
    default = 0
  )
  if (any(rowSums(mortality) >= 1)) stop_input("Each stage's mortalities must sum to less than 1.")
  mortality
}

collar_lives <- function(collar_years, stage) {
  collar_years <- check_numbers(collar_years, 0, open = TRUE)
  if (length(collar_years) == 1 && is.null(names(collar_years))) {
    return(collar_years)
  }
  if (!all(stage %in% names(collar_years))) {
    stop_input("{.arg collar_years} must be one number, or name every stage in {.arg animals}.")
  }
  unname(collar_years[stage])
}

capture_ages <- function(stage, age_classes, stages, chance) {
  if (!all(stage %in% names(age_classes)) || !all(names(age_classes) %in% stages)) {
    stop_input("{.arg age_classes} must name the stages: {some_of(stages)}.")
  }
  class <- match(stage, names(age_classes))
  unname(age_classes[class] + floor(chance * c(diff(age_classes), 1)[class]))
}

# An animal dies when its cumulative hazard passes its own exponential `endurance`.
simulate_deaths <- function(mortality, stage_in, captured, eves, endurance, cause_chance) {
  total <- rowSums(mortality)
  bounds <- (mortality / total) %*% upper.tri(diag(ncol(mortality)), diag = TRUE)
  day <- rep(Inf, length(captured))
  cause <- character(length(captured))
  for (year in seq_len(length(eves) - 1)) {
    stage <- match(stage_in(year), rownames(mortality))
    daily <- -log1p(-total[stage]) / (eves[year + 1] - eves[year])
    from <- pmax(captured, eves[year])
    suffered <- daily * pmax(eves[year + 1] - from, 0)
    dies <- which(is.infinite(day) & suffered >= endurance)
    day[dies] <- pmin(from[dies] + ceiling(endurance[dies] / daily[dies]), eves[year + 1])
    passed <- rowSums(bounds[stage[dies], , drop = FALSE] < cause_chance[dies])
    cause[dies] <- colnames(mortality)[pmin(passed + 1, ncol(mortality))]
    endurance <- endurance - suffered
  }
  list(day = day, cause = cause)
}
