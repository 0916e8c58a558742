#' What raises the risk from each cause?
#'
#' Fits a proportional-hazards (Cox) model for each cause of death, with staggered entry, through
#' the survival package.
#'
#' An animal with covariates \eqn{x} dies of cause \eqn{k} at the rate
#' \deqn{h_k(t) = h_{0k}(t) \exp(\beta_k'x),}
#' and deaths from other causes count as censored. A hazard ratio \eqn{e^\beta} of 2 means twice the
#' risk among the animals still alive. Each level of a factor, ordered or not, is compared with the
#' first. Standard errors are clustered by animal, and never smaller than the model's own. Ties are
#' by Efron's method.
#'
#' With dates, animals are compared with others on the same date. With `year_start`, or data from
#' [split_histories()], they are compared with others on the same day of any year. Use that for a
#' covariate that changes by year.
#'
#' A cause with under 10 deaths for each term is flagged, and under 5 there is a warning. Where all
#' of a cause's deaths fall on one side of a term, its ratio is 0 or infinite, and the other limit
#' comes from the profile likelihood; that gets a warning, as does a fit that does not converge.
#' More terms than deaths are refused. Each term is tested for a ratio that changes with time
#' (Grambsch & Therneau 1994).
#'
#' # Covariates that change by year
#' Years differ in many ways, so the evidence for an effect of snow is the number of years, however
#' many animals died. A covariate is taken as yearly if it comes from `yearly`, or if it is the same
#' for all animals in a year (as `year` itself is, as a number), or for all of a herd in a year, or
#' if over 40% of its variance lies between years. The herd may be any column of `data`; give any
#' other covariate of the year through `yearly`. Age is not yearly, and `factor(year)` describes the
#' years themselves, so those are judged on the deaths.
#'
#' For each cause, the deaths in each year are compared with those that the model expects. Their
#' scatter beyond chance gives a variance between years, which is added to the errors of ratios and
#' predictions; so is one between herds within a year, for a covariate that differs by herd. Limits
#' and P values use t, with Satterthwaite's degrees of freedom: for years of equal size, the number
#' of years, less 1, less the yearly terms. They are never narrower than the normal ones. With no
#' years to spare, as with two, there is a warning.
#'
#' Years are taken as independent, so a covariate that follows a trend or a run of bad years can
#' still take the credit for it. If herds differ in their usual risk, put the herd in the formula.
#' [aicc_table()] counts deaths, not years, and so favours yearly terms too much: judge them by
#' their limits.
#'
#' @param formula [collar()] on the left, and covariates on the right, as in [lm()]. For data from
#'   [split_histories()], just the right. Rows with a blank covariate are left out, with a message.
#'   The survival package's special terms, such as `strata()` and `pspline()`, are refused.
#' @param year_start Character, or `NULL`. The month and day at which to cut dated histories into
#'   years.
#' @param yearly A data frame of covariates that change by year: `year`, any columns that it shares
#'   with `data` (such as the herd or the animal), and the covariates.
#' @inheritParams cause_mortality
#' @return A `predation_cause_hazards`; see [hazard-methods].
#' @source Prentice, R. L. et al. (1978) The analysis of failure times in the presence of competing
#'   risks. *Biometrics* 34, 541-554.
#'
#'   Grambsch, P. M. & Therneau, T. M. (1994) Proportional hazards tests and diagnostics based on
#'   weighted residuals. *Biometrika* 81, 515-526.
#' @examples
#' # Simulated: wolves kill 5% of prime ewes a year and 20% of old ones, and other causes 10%. The
#' # study lasts 3 years. Masses are from 45 to 57 kg, and make no difference.
#' rates <- data.frame(
#'   stage = c("prime", "old"), cause = rep(c("wolf", "other"), each = 2),
#'   mean = c(0.05, 0.2, 0.1, 0.1)
#' )
#' sheet <- simulate_collars(rates, c(prime = 150, old = 100), 3, capture_days = 60, seed = 1)
#' sheet$mass <- 45 + seq_len(250) %% 13
#' fit <- cause_hazards(collar(captured, last_seen, fate, "alive", id = id) ~ stage + mass, sheet)
#' fit
#' plot(fit)
#' predict(fit, data.frame(stage = c("prime", "old"), mass = 50), times = 365)
#'
#' simpler <- cause_hazards(collar(captured, last_seen, fate, "alive", id = id) ~ stage, sheet)
#' aicc_table(stage = simpler, both = fit)
#' @concept Cox regression
#' @concept proportional hazards
#' @concept competing risks
#' @export
cause_hazards <- function(formula, data, id = NULL, year_start = NULL, yearly = NULL, causes = NULL,
                          pool = NULL, level = 0.95, merge = NULL) {
  check_formula(formula, "collar(entry, exit, fate, \"alive\") ~ sex + mass", two_sided = FALSE)
  id <- rlang::enquo(id)
  open_sheet()
  if (!is.null(yearly)) yearly <- yearly_covariates(yearly, formula)
  data <- field_table(data, list(formula, id))
  level <- check_level(level)
  histories <- formula_histories(rlang::f_lhs(formula), data, environment(formula), id)
  check_class(histories, "predation_collar", "collar", arg = "formula")
  if (histories$rows != nrow(data)) {
    stop_input("The histories must have a row for each row of {.arg data}.")
  }
  merged <- either_name(merge = merge, pool = pool)
  scheme <- cause_scheme(histories, causes, merged, "unknown", "keep")
  if (length(scheme$causes) == 0) stop_input("No animal died, so there is no risk to explain.")
  histories <- hazard_time_scale(histories, year_start, ncol(data))
  covariates <- hazard_covariates(formula, data, histories, yearly)
  kept <- covariates$kept
  records <- list(
    entry = histories$entry[kept], exit = histories$exit[kept],
    cause = c(0L, scheme$code)[histories$cause[kept] + 1L],
    animal = (histories$id %||% histories$row)[kept], row = user_rows(histories$row[kept])
  )
  check_enough_deaths(records$cause, covariates)
  fits <- lapply(seq_along(scheme$causes), function(k) {
    own <- fit_cause(records, k, covariates$x)
    allow_for_years(own, records, records$cause == k, covariates$x, covariates$years)
  })
  scale <- histories$calendar$scale %||% if (histories$dated) "dates" else "numbers"
  fit <- new_result(list(
    causes = scheme$causes, fits = setNames(fits, scheme$causes), records = records,
    x = covariates$x,
    design = covariates$design, level = level, dated = histories$dated, origin = min(records$entry),
    scale = histories$calendar$scale, year_start = histories$calendar$year_start,
    # These two let aicc_table() see whether fits can be compared.
    y = records$exit,
    likelihood = paste0(
      "a partial likelihood (", some_of(sort(scheme$causes), 50), "; by ", scale, ")"
    )
  ), "cause_hazards")
  fit$notes <- c(
    scheme_notes(scheme, tabulate(histories$cause, length(histories$causes))), hazard_notes(fit),
    year_notes(fit, covariates$years)
  )
  settings <- c("year_start", "causes", "pool", "merge", "level")
  with_call(with_sheet_notes(fit), match.call(), settings)
}

hazard_time_scale <- function(histories, year_start, columns) {
  if (is.null(year_start)) {
    return(without_leap_day(histories))
  }
  year_start <- settle_year_start(year_start, histories)
  start <- check_month_days(year_start, "year_start")
  histories <- dated_histories(on_the_calendar(histories))
  pieces <- cut_yearly(histories$entry, histories$exit, start$month, start$day, columns)
  cause <- piece_causes(pieces, histories)
  histories <- keep_histories(histories, pieces$from)
  eve <- anniversary(pieces$year, start$month, start$day) - 1
  histories[c("entry", "exit", "cause", "year", "dated")] <- list(
    pieces$entry - eve, pieces$exit - eve, cause, pieces$year, FALSE
  )
  histories$calendar <- list(scale = "year", year_start = year_start)
  without_leap_day(histories)
}

# The model matrix `x` of the histories that are `kept`, the `design` that makes it from new data,
# and the `years` of any yearly terms.
hazard_covariates <- function(formula, data, histories, yearly) {
  right <- rlang::new_formula(NULL, rlang::f_rhs(formula), environment(formula))
  advice <- "Name the animals in {.arg id}. For other Cox models, give {.fn split_histories} data to
    {.fn survival::coxph}."
  refuse_specials(right[[2]], c(special_terms, "|"), advice)
  if ("." %in% all.vars(right)) stop_input("{.arg formula} takes named covariates, not {.code .}.")
  rows <- take_rows(read_covariates_of(data, formula_terms(right[[2]])), histories$row)
  if (!is.null(histories$year)) rows$year <- histories$year
  own_columns <- names(rows)
  if (!is.null(yearly)) rows <- join_yearly(rows, yearly, histories)
  for (name in intersect(all.vars(right), names(rows))) {
    if (is.character(rows[[name]])) rows[[name]] <- merge_spellings(rows[[name]], name)
  }
  right <- lean_formula(right, names(rows))
  frame <- with_user_code(
    stats::model.frame(right, rows, na.action = stats::na.pass), "work out the covariates"
  )
  if (nrow(frame) != nrow(rows)) stop_input("Each covariate must be a column of {.arg data}.")
  kept <- if (ncol(frame) > 0) which(stats::complete.cases(frame)) else seq_len(nrow(rows))
  report_blank_covariates(frame, kept, histories)
  terms <- attr(frame, "terms")
  attr(terms, "intercept") <- 1L
  variables <- lapply(as.list(attr(terms, "predvars"))[-1], frozen, rows, environment(right))
  attr(terms, "predvars") <- as.call(c(quote(list), variables))
  frame <- droplevels(frame[kept, , drop = FALSE])
  constant <- names(frame)[vapply(frame, function(x) NROW(unique(x)) < 2, logical(1))]
  if (length(constant) > 0) {
    stop_input("{.field {constant}} never var{?ies/y}, so has no effect to find.")
  }
  design <- list(terms = terms, levels = stats::.getXlevels(terms, frame))
  # Left alone, an ordered factor or options(contrasts) would give ratios against no one level.
  categories <- c(names(design$levels), names(Filter(is.logical, frame)))
  contrasts <- if (length(categories) > 0) rlang::rep_named(categories, list("contr.treatment"))
  x <- stats::model.matrix(terms, `attr<-`(frame, "terms", terms), contrasts)
  design$contrasts <- attr(x, "contrasts")
  if (!all(abs(x) < 1e100)) {
    stop_input(
      "A covariate is infinite in
        {rows_text(unique(histories$row[kept][rowSums(abs(x) >= 1e100) > 0]))}."
    )
  }
  joined <- setdiff(names(rows), own_columns)
  years <- hazard_years(x, frame, terms, rows, kept, histories, joined)
  list(x = `rownames<-`(x[, -1, drop = FALSE], NULL), kept = kept, design = design, years = years)
}

report_blank_covariates <- function(frame, kept, histories) {
  if (length(kept) == 0) {
    stop_input("No row is complete: {.field {names(Filter(anyNA, frame))}} {?is/are} missing.")
  }
  if (length(kept) < nrow(frame)) {
    inform_user(
      "Leaving out {rows_text(unique(histories$row[-kept]))}, with {deaths_text(histories, -kept)}:
        {.or {.field {names(Filter(anyNA, frame))}}} is missing."
    )
  }
}

yearly_covariates <- function(yearly, formula) {
  yearly <- field_table(yearly, list(rlang::f_rhs(formula)), "year")
  yearly$year <- read_years(yearly$year, "year", whole = FALSE)
  read_covariates_of(yearly, formula_terms(rlang::f_rhs(formula)))
}

join_yearly <- function(rows, yearly, histories) {
  if (histories$dated && is.null(histories$year)) {
    stop_input("{.arg yearly} needs {.arg year_start}, to cut the histories into years.")
  }
  if (is.na(year_column(rows))) {
    stop_input(
      "{.arg yearly} needs dates and {.arg year_start}, or a {.field year} in {.arg data}."
    )
  }
  rows$year <- rows[[year_column(rows)]]
  shared <- intersect(names(yearly), names(rows))
  key <- function(table) joining_keys(table[shared])
  if (anyDuplicated(key(yearly))) {
    repeated <- group_labels(yearly[shared])[duplicated(key(yearly))] # nolint: object_usage_linter.
    stop_input("{.arg yearly} repeats its {.field {shared}}: {some_of(unique(repeated))}.")
  }
  found <- match(key(rows), key(yearly))
  if (anyNA(found)) {
    lacking <- unique(group_labels(rows[is.na(found), shared, drop = FALSE]))
    lacking <- some_of(paste0("(", lacking, ")"), 5)
    stop_input(
      "{.arg yearly} has no row for this {.field {shared}}: {lacking}."
    )
  }
  cbind(rows, take_rows(yearly[setdiff(names(yearly), shared)], found))
}
