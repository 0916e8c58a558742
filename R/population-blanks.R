# Columns of the sheet that are sampled where they are blank or have an error. MODEL.md, "Unsure
# data".
#
# unit$unsure has one for each such covariate and hunt, named as its leaf: .u1, .u2, ...
#
# label    the covariate's column, or the hunt's stages
# rows     `known`, `centre`, `carry` and `sd`, as src/population-model.h has them; and `blank`
# logged   whether it is lognormal
# stages   those that a hunt takes from; and its `parts`, the mean number from each in each row
#
# A hunt's leaf is its number. A covariate's is its departure from what unit$data was filled with.

new_unsure <- function(label, rows, blank, logged, stages = integer()) {
  list(label = label, rows = new_table(!!!rows, blank = blank), logged = logged, stages = stages)
}

most_blank_cv <- 2

# Normal in the rows with an `sd`, each with its `correlation` with the row before.
normal_rows <- function(centre, sd, correlation = 0, known = 0) {
  sampled <- (sd > 0 & !is.na(centre)) %in% TRUE
  before <- previous(ifelse(sampled, sd, 0))
  new_table(
    known = known, centre = ifelse(sampled, centre, 0),
    carry = ifelse(sampled & before > 0, correlation * sd / before, 0),
    sd = ifelse(sampled, sd * sqrt(pmax(1 - correlation^2, 1e-4)), 0)
  )
}

# Lognormal, with this mean, in the rows with a `cv`. Only the others keep what is `known`.
lognormal_rows <- function(mean, cv, correlation = 0, known = 0) {
  variance <- log1p(cv^2)
  centre <- log(pmax(mean, 1e-300)) - variance / 2
  normal_rows(centre, sqrt(variance), correlation, known * (cv %in% 0))
}

unsure_means <- function(column) {
  rows <- column$rows
  rows$known + (rows$sd > 0) * if (column$logged) exp(rows$centre + rows$sd^2 / 2) else rows$centre
}

# The columns that the life cycle, the herd's size or an effect needs in every year.
needed_columns <- function(spec, columns) {
  sizes <- lapply(c(spec$size, spec$sizes), as.name)
  needed <- c(cycle_terms(spec$model), effect_variables(spec), sizes)
  setdiff(
    intersect(derived_behind(needed, spec), columns), c(model_names(spec), spec$time, spec$by)
  )
}

# Weather that all the herds share is known for one if it is for another.
with_shared_covariates <- function(table, spec) {
  year <- table$data[[table$time]]
  for (name in needed_columns(spec, names(table$data))) {
    x <- table$data[[name]]
    seen <- which(!is.na(x))
    common <- x[seen][match(year, year[seen])]
    shared <- sum(duplicated(year[seen])) >= 5 && is.numeric(x) && all(x[seen] == common[seen]) &&
      length(unique(x[seen])) > 2
    if (shared) table$data[[name]] <- common
    if (shared) table$borrowed[[name]] <- which(is.na(x) & !is.na(common))
  }
  table
}

# Fills the covariates' blanks in `data`, and adds those that are estimated to `unsure`.
with_filled_covariates <- function(unit, spec, borrowed) {
  classes <- class_columns(effect_variables(spec))
  for (name in needed_columns(spec, names(unit$data))) {
    x <- unit$data[[name]]
    if (!is_column(x)) next
    unit$filled <- rbind(unit$filled, row_doubts(
      "blank_covariate", unit, unit$rows$row %in% borrowed[[name]], name, "is blank in",
      ", and was given the value that the other herds share."
    ))
    if (is_text(x)) x[is_blank(x)] <- NA
    if (!anyNA(x) && !anyNA(unit$rows$row)) next
    unit <- with_filled_covariate(unit, name, x, is_text(x) || name %in% classes)
  }
  unit
}

with_filled_covariate <- function(unit, name, x, is_class) {
  no_row <- is.na(unit$rows$row)
  check_blanks(unit, name, x)
  x[no_row] <- NA
  herd <- unit$rows$herd
  before <- stats::ave(seq_along(x), herd, FUN = function(at) nearest_known(at, x))
  after <- stats::ave(seq_along(x), herd, FUN = function(at) rev(nearest_known(rev(at), x)))
  discrete <- is_class || length(unique(x[!is.na(x)])) <= 2
  few <- stats::ave(!is.na(x), herd, FUN = sum) < 3

  # A treatment or a class lasts, and a year with no row has nothing else to go by.
  between <- discrete & is_lasting(x, name, unit) & (x[before] == x[after]) %in% TRUE
  held <- is.na(x) & (between | (no_row & (is_class | few) & !is.na(before)))
  x[held] <- x[before[held]]
  refuse_years(
    unit, is.na(x) & (is_class | few), "The covariate {.field {name}} is blank.",
    if (is_class) "A class cannot be estimated: fill it in." else "Too few years have it to go by."
  )
  unit$filled <- rbind(unit$filled, row_doubts(
    "blank_covariate", unit, held, name, "is blank in",
    ", and was taken to be as in the year before."
  ))
  unit$data[[name]] <- x
  if (anyNA(x)) with_unsure_covariate(unit, name, discrete) else unit
}

# For each of the places `at`, the last one so far at which `x` is known.
nearest_known <- function(at, x) c(NA, at[!is.na(x[at])])[cumsum(!is.na(x[at])) + 1]

is_lasting <- function(x, name, unit) {
  seen <- !is.na(x)
  series <- Filter(function(x) length(unique(x)) > 1, split(x[seen], unit$rows$herd[seen]))
  length(series) == 0 || named_role(name, switch_role(series)) == "management"
}

check_blanks <- function(unit, name, x) {
  written <- !is.na(unit$rows$row)
  blank <- is.na(x) & written
  if (is.numeric(x)) refuse_years(unit, abs(x) > 1e100, "{.field {name}} is too large.")
  values <- unique(x[!is.na(x)])
  marks <- length(values) == 1 && (is.logical(x) || is.numeric(x)) && values == 1
  refuse_years(
    unit, blank & marks, "The covariate {.field {name}} is either 1 or blank.",
    "If a blank means no, write 0."
  )
  share <- stats::ave(blank + 0, unit$rows$herd, FUN = sum) /
    stats::ave(written + 0, unit$rows$herd, FUN = sum)
  refuse_years(
    unit, blank & share > 0.5, "The covariate {.field {name}} is mostly blank.",
    "Up to half of a herd's years can be estimated. Fill it in, or leave it out of the model."
  )
}

# One that is never negative is lognormal. A switch is filled with the nearer of its two values, so
# that it is still seen as one, and is sampled as an amount.
with_unsure_covariate <- function(unit, name, discrete) {
  x <- as.double(unit$data[[name]])
  blank <- is.na(x)
  guess <- bind_tables(lapply(split(x, unit$rows$herd), function(own) list2DF(bridged(own))))
  guess$sd[!blank] <- 0
  ends <- range(x, na.rm = TRUE)
  logged <- ends[1] >= 0 && !discrete
  if (logged) guess$mean <- pmax(guess$mean, guess$sd / most_blank_cv)
  filled <- if (discrete) ends[1 + (guess$mean > mean(ends))] else guess$mean
  rows <- if (logged) {
    lognormal_rows(guess$mean, guess$sd / guess$mean, guess$correlation)
  } else {
    normal_rows(guess$mean, guess$sd, guess$correlation)
  }
  rows$known <- ifelse(rows$sd > 0, -filled, 0)
  if (is.logical(unit$data[[name]])) filled <- filled > 0
  unit$data[[name]][blank] <- filled[blank]
  unit$unsure <- c(unit$unsure, list(new_unsure(name, rows, blank, logged)))
  # A dose is often left blank in the years without it.
  dose <- ends[1] > 0 && has_word(name, management_words) && sum(blank & !is.na(unit$rows$row)) > 1
  unit$filled <- rbind(unit$filled, row_doubts(
    if (dose) "blank_or_zero" else "blank_covariate", unit, blank, name, "is blank in",
    paste0(", and was estimated there.", if (ends[1] > 0 && !has_word(name, weather_words)) {
      " If a blank means none, write 0."
    })
  ))
  unit
}

is_blank_in <- function(columns, unit) {
  Reduce(`|`, lapply(columns, function(column) column$rows$blank), logical(nrow(unit$rows)))
}

unsure_covariates <- function(unit) {
  Filter(function(column) length(column$stages) == 0, unit[["unsure"]])
}

# What a column of the design gains where its covariates are sampled; 0 if none is. `native()`
# rewrites it for the tape.
blank_departure <- function(expr, unit, native) {
  covariates <- Filter(function(x) x$label %in% all.vars(expr), unsure_covariates(unit))
  if (length(covariates) == 0) {
    return(0)
  }
  leaves <- setNames(names(covariates), vapply(covariates, `[[`, "", "label"))
  departed <- with_departures(unscaled(expr), leaves)
  sampled <- tryCatch(native(departed), predation_error = function(e) {
    refuse_years(
      unit, is_blank_in(covariates, unit),
      "A blank of {.field {names(leaves)}} cannot be estimated within
        {.code {deparse1(expr)}}.", "Make that a column of its own, or fill the blank in."
    )
  })
  # The first lag only marks the first year; any other here is of a departure.
  moving <- setdiff(grep("^\\.[lu][0-9]+$", all.vars(sampled), value = TRUE), ".l1")
  filled <- do.call(substitute, list(sampled, rlang::rep_named(moving, list(0))))
  call(".select", sum_of(moving), call("-", sampled, filled), 0)
}

# Each column that has one of the `leaves`, plus that. Both go within any `lags` around them.
with_departures <- function(expr, leaves, lags = list()) {
  lagged <- function(x, lags) Reduce(function(x, lag) replace(lag, 2, list(x)), rev(lags), x)
  if (!any(all.vars(expr) %in% names(leaves))) {
    return(if (length(all.vars(expr)) > 0) lagged(expr, lags) else expr)
  }
  if (is.name(expr)) {
    plain <- lapply(lags, function(lag) lag[rlang::names2(lag) != "default"])
    departure <- lagged(as.name(leaves[[as.character(expr)]]), plain)
    return(call("(", call("+", lagged(expr, lags), departure)))
  }
  if (rlang::is_call(expr, "lag")) {
    return(with_departures(expr[[2]], leaves, c(lags, expr)))
  }
  as.call(c(expr[[1]], lapply(as.list(expr)[-1], with_departures, leaves, lags)))
}

# frozen() has written in the centre and the scale of any scale().
unscaled <- function(expr) {
  if (!is.call(expr)) {
    return(expr)
  }
  expr <- as.call(c(expr[[1]], lapply(as.list(expr)[-1], unscaled)))
  if (!rlang::is_call(expr, "scale")) {
    return(expr)
  }
  given <- match.call(scale.default, expr)
  number <- function(x, otherwise) if (is.numeric(x)) x else otherwise
  bquote((.(given$x) - .(number(given$center, 0))) / .(number(given$scale, 1)))
}

# One note for the hunts that are blank in the same years.
blank_doubts <- function(unit, spec) {
  hunts <- bind_tables(c(
    list(new_doubts()), lapply(unsure_hunts(unit), blank_hunt_doubts, unit, spec)
  ))
  blank <- which(hunts$code == "blank_hunt")
  for (same in split(blank, sub(".* is blank in ", "", hunts$text[blank]))) {
    columns <- unique(hunts$column[same])
    latest <- any(hunts$year[same] == tapply(unit$rows$year, unit$rows$herd, max)[hunts$herd[same]])
    hunts$text[same] <- paste0(
      some_of(columns), if (length(columns) > 1) " are" else " is",
      sub(".*( blank in )", "\\1", hunts$text[same[1]]),
      ". That hunt was estimated, as a share like other years'; see tidy(fit, \"harvest\"). ",
      "If the season was closed, write 0; if its rules were new, the herd is less sure than ",
      "is shown.",
      if (latest) " If the last is still to come, set it with forecast(from = )."
    )
  }
  rbind(hunts, unit[["filled"]])
}
