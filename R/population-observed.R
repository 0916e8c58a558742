# The formulas that tie columns of data to the model.

family_codes <- c(
  "collar_deaths", "poisson", "binomial", "beta_binomial", "negative_binomial", "normal",
  "lognormal", "at_least"
)

continuous_families <- c("normal", "lognormal", "at_least")

# How each family is written. Its first argument is the `mean` of the C code.
family_arguments <- list(
  collar_deaths = function(S, days, hazard) NULL, # nolint: object_name_linter. As in the equations.
  binomial = function(p, size) NULL, beta_binomial = function(p, size) NULL,
  lognormal = function(N, se, cv) NULL, # nolint: object_name_linter.
  normal = function(x, se) NULL,
  poisson = function(N) NULL, negative_binomial = function(N) NULL, # nolint: object_name_linter.
  at_least = function(N) NULL # nolint: object_name_linter.
)

stream_names <- function(observed) {
  names <- vapply(observed, function(f) expression_name(f[[2]]), "")
  make.unique(ifelse(nzchar(rlang::names2(observed)), rlang::names2(observed), names))
}

read_stream <- function(formula) {
  right <- formula[[3]]
  family <- if (is.call(right)) function_name(right) else ""
  if (!family %in% names(family_arguments)) {
    stop_input(c(
      "{.code {deparse1(formula)}} names no family of observations.",
      i = "The families are {.fn {names(family_arguments)}}."
    ))
  }
  usage <- names(formals(family_arguments[[family]]))
  arguments <- as.list(or_null(match.call(family_arguments[[family]], right)))[-1]
  given <- names(arguments)
  complete <- switch(family,
    collar_deaths = "days" %in% given && length(given) == 2,
    lognormal = "N" %in% given && length(given) < 3,
    normal = "x" %in% given,
    setequal(given, usage)
  )
  if (!complete) {
    usage <- switch(family,
      collar_deaths = c("S, days", "hazard = , days = "),
      lognormal = c("N, se = ", "N, cv = ", "N"),
      toString(usage)
    )
    stop_input(
      "{.code {deparse1(right)}} must be written {.or {.code {paste0(family, '(', usage, ')')}}}."
    )
  }
  first <- given %in% c(usage[1], "hazard")
  list(
    family = family, y = formula[[2]], by_hazard = "hazard" %in% given, second = given[!first],
    arguments = list(mean = arguments[first][[1]], size = unname(arguments[!first])[1][[1]])
  )
}

# A stream with its data: `y`, and the expressions for its `mean` and `size`. If it needs an
# estimated spread, `spread_scale` is the mean of that spread's prior.
prepare_stream <- function(stream, name, unit, spec) {
  absent <- setdiff(all.vars(stream$y), names(unit$data))
  if (length(absent) > 0 || length(all.vars(stream$y)) == 0) {
    stop_input("The left of each formula in {.arg observed} is data, but {.field {name}} is not.")
  }
  check_survival_argument(stream, spec)
  y <- replace(data_numbers(stream$y, unit$data, spec), is.na(unit$rows$row), NA)
  refuse_years(unit, is.infinite(y) | abs(y) > 1e15, "{.field {name}} is too large.")
  if (stream$family != "normal") refuse_years(unit, y < 0, "{.field {name}} cannot be negative.")
  if (!stream$family %in% continuous_families) {
    refuse_years(
      unit, y != round(y), "{.field {name}} must be a count of whole animals.",
      "For an estimate, use {.fn lognormal} or {.fn normal}."
    )
  }

  size <- stream$arguments$size
  known <- all(all.vars(size) %in% names(unit$data))
  prepared <- list(
    name = name, family = stream$family, y = y, mean = stream$arguments$mean, size = size,
    values = if (!is.null(size) && known) data_numbers(size, unit$data, spec)
  )
  prepare <- switch(stream$family,
    collar_deaths = prepare_collars,
    binomial = ,
    beta_binomial = prepare_trials,
    normal = ,
    lognormal = prepare_estimates,
    function(prepared, stream, unit) prepared
  )
  prepared <- prepare(prepared, stream, unit)
  if (stream$family %in% c("beta_binomial", "negative_binomial")) prepared$spread_scale <- 1
  prepared
}

# A hazard or a share that dies, put where survival belongs, would fit without complaint.
check_survival_argument <- function(stream, spec) {
  mean <- stream$arguments$mean
  if (stream$family != "collar_deaths" || stream$by_hazard || !is.name(mean)) {
    return()
  }
  rate <- take_rows(spec$prior, which(spec$prior$name == as.character(mean)))
  if (nrow(rate) == 1 && (rate$distribution == "lognormal" || !is.na(rate$cause))) {
    stop_input(c(
      "{.fn collar_deaths} takes a yearly survival first, and {.field {rate$name}} is not one.",
      i = "For a hazard, write {.code collar_deaths(hazard = {rate$name}, days = )}. A survival
        needs a beta prior."
    ))
  }
}

prepare_collars <- function(prepared, stream, unit) {
  days <- prepared$values
  if (is.null(days)) {
    prepared$size <- call("/", prepared$size, 365.25)
  } else {
    refuse_years(
      unit, days < 0 | is.infinite(days),
      "{.field {expression_name(prepared$size)}} must be a number of days."
    )
    unwatched <- is.na(days) | days == 0
    refuse_years(
      unit, unwatched & prepared$y > 0,
      "{.field {prepared$name}} has deaths with no collar time in
        {.field {expression_name(prepared$size)}}."
    )
    prepared$y[unwatched] <- NA
    prepared$values <- days / 365.25
  }
  if (stream$by_hazard) prepared$code <- "poisson"
  prepared
}

prepare_trials <- function(prepared, stream, unit) {
  size <- prepared$values
  if (is.null(size)) {
    return(prepared)
  }
  label <- expression_name(prepared$size)
  refuse_years(
    unit, prepared$y > size | (is.infinite(size) & !is.na(prepared$y)),
    "{.field {prepared$name}} is more than the number classified, {.code {label}}."
  )
  unsized <- which(is.na(size) & !is.na(prepared$y))
  if (length(unsized) > 0) {
    prepared$notes <- paste0(
      prepared$name, " is left out in ", years_text(unit, unsized), ", where ", label, " is blank."
    )
  }
  prepared$y[is.na(size) | size == 0] <- NA
  prepared
}

# Leaves `size` or `values` as the SD on the scale of the errors. Values that are blank stand for
# the estimated spread.
prepare_estimates <- function(prepared, stream, unit) {
  y <- prepared$y
  logged <- stream$family == "lognormal"
  if (logged) {
    refuse_years(
      unit, y == 0, "{.field {prepared$name}} is 0, which a lognormal estimate cannot be.",
      "Use {.fn poisson} or {.fn normal} for counts that can be 0."
    )
  }
  per <- if (identical(c(stream$family, stream$second), c("lognormal", "se"))) y else 1
  if (!is.null(prepared$size) && is.null(prepared$values)) {
    if (logged) {
      relative <- if (identical(per, 1)) prepared$size else call("/", prepared$size, stream$y)
      prepared$size <- bquote(sqrt(log(1 + (.(relative))^2)))
    }
    return(prepared)
  }

  error <- replace((prepared$values %||% NA) / per + 0 * y, is.na(y), NA)
  refuse_years(
    unit, error < 0 | is.infinite(error), "The error of {.field {prepared$name}} is impossible."
  )
  exact <- which(error == 0)
  if (length(exact) > 0) {
    refuse_years(
      unit, error == 0 & !any(error > 0, na.rm = TRUE),
      "Every error of {.field {prepared$name}} is 0.",
      "No count is exact to this model. Give a small error, such as {.code cv = 0.02}."
    )
    error[exact] <- min(error[error > 0], na.rm = TRUE)
    prepared$notes <- paste0(
      prepared$name, " has an error of 0 in ", years_text(unit, exact),
      ". It was taken as that of the most precise other year."
    )
  }
  blank <- which(is.na(error) & !is.na(y))
  if (length(blank) > 0) {
    scatter <- c(stats::sd(y, na.rm = TRUE), max(abs(y), na.rm = TRUE), 1)
    prepared$spread_scale <- if (logged) 1 else scatter[which(scatter > 0)[1]]
    prepared$notes <- c(prepared$notes, if (!is.null(prepared$size)) {
      paste0(
        prepared$name, " has no error in ", years_text(unit, blank), ", so there it is estimated."
      )
    })
  }
  prepared$values <- if (logged) sqrt(log1p(error^2)) else error
  prepared
}
