# The families of observations: a record each, named as its function in src/population-families.h.

# usage      the ways to write it, which are tried in order; see match_usage()
# values     what is observed: a "count", an "amount" of at least 0, or any "number"
# several    whether an observation is several columns, as in cbind(a, b)
# relative   whether only the arguments' ratios matter, so that they give no numbers
# chance     whether the first argument is a probability
# effort     what the second argument is, if a zero means that nobody looked: "days" or "trials"
# spread     whether an estimated spread follows the arguments
# one_sided  whether only data above the model count against it
# marks      whether it is of marked animals; see population-marked-streams.R
# rewrite    function(stream): turns the arguments as written into those of a family
# prepare    function(stream, unit, spec): checks the data, and gives C the arguments it expects
# residual   function(y, expected, size), for the predictive checks. Counts take the Freeman-Tukey
#            residual, which stays tame when few are expected.
# title      of its panel in a plot, from the stream's name and then that of its size
# points     function(y, size, level): each observation on the scale of the first argument, with
#            the limits of that year alone
new_family <- function(usage, values = "count", several = FALSE, relative = FALSE, chance = FALSE,
                       effort = NULL, spread = FALSE, one_sided = FALSE, marks = FALSE,
                       rewrite = identity,
                       prepare = function(stream, unit, spec) stream,
                       residual = function(y, expected, size) sqrt(y) - sqrt(expected),
                       title = "%s", points = function(y, size, level) list(y, y, y)) {
  as.list(environment())
}

observation_families <- function() {
  list(
    collar_deaths = new_family(
      c("collar_deaths(S, days)", "collar_deaths(S, days, period)"),
      chance = TRUE, effort = "days", prepare = prepare_survival, title = "Survival, from %s",
      points = function(y, size, level) {
        lapply(rate_points(y, size, level)[c(1, 3, 2)], function(hazard) exp(-hazard))
      }
    ),
    collar_hazard = new_family(
      c("collar_deaths(hazard = , days)", "collar_deaths(hazard = , days, period)"),
      effort = "days", prepare = prepare_collars, title = "Hazard, from %s", points = rate_points
    ),
    binomial = new_family(
      "binomial(p, size)",
      chance = TRUE, effort = "trials", prepare = prepare_trials, title = "%s / %s",
      points = share_points
    ),
    beta_binomial = new_family(
      "beta_binomial(p, size)",
      chance = TRUE, effort = "trials", spread = TRUE, prepare = prepare_trials,
      title = "%s / %s", points = share_points
    ),
    multinomial = new_family(
      "multinomial(...)",
      several = TRUE, relative = TRUE, prepare = prepare_classes, title = "%s, as a share",
      points = share_points
    ),
    dirichlet_multinomial = new_family(
      "dirichlet_multinomial(...)",
      several = TRUE, relative = TRUE, spread = TRUE, prepare = prepare_classes,
      title = "%s, as a share", points = share_points
    ),
    ratio = new_family(
      sprintf(
        "ratio(young, females%s%s)", rep(c(", se", ", cv = ", ", size = ", ""), each = 2),
        c("", ", per = ")
      ), "amount",
      relative = TRUE, rewrite = rewrite_ratio, prepare = prepare_ratio, points = ratio_points,
      residual = function(y, expected, size) (sqrt(y) - sqrt(expected)) * sqrt(size)
    ),
    recaptures = new_family(
      "recaptures(S, p)",
      several = TRUE, relative = TRUE, chance = TRUE, marks = TRUE, prepare = prepare_marks
    ),
    recoveries = new_family(
      "recoveries(S, r)",
      several = TRUE, relative = TRUE, chance = TRUE, marks = TRUE, prepare = prepare_marks
    ),
    kill_counts = new_family(
      "kill_counts(rate, days)",
      effort = "days", spread = TRUE, prepare = prepare_kills, title = "Kill rate, from %s",
      points = rate_points
    ),
    lognormal = new_family(
      c("lognormal(N, se)", "lognormal(N, cv = )", "lognormal(N)"), "amount",
      prepare = prepare_lognormal,
      residual = function(y, expected, size) log(y / expected) / size,
      points = function(y, size, level) lapply(normal_points(log(y), size, level), exp)
    ),
    normal = new_family(
      c("normal(x, se)", "normal(x)"), "number",
      prepare = prepare_normal,
      residual = function(y, expected, size) (y - expected) / size, points = normal_points
    ),
    poisson = new_family("poisson(N)", points = rate_points),
    negative_binomial = new_family("negative_binomial(N)", spread = TRUE),
    at_least = new_family(
      "at_least(N)", "amount",
      one_sided = TRUE, residual = function(y, expected, size) pmax(log(y / expected), 0)
    )
  )
}

# A fit asks for these hundreds of times, so they are made once.
stream_family <- local({
  families <- NULL
  function(stream) {
    families <<- families %||% observation_families()
    families[[stream$family]]
  }
})

rate_points <- function(y, size, level) lapply(c(list(y), poisson_interval(y, level)), `/`, size)

share_points <- function(y, size, level) {
  c(list(y / size), binomial_interval(y, pmax(size, y), level))
}

normal_points <- function(y, size, level) {
  margin <- stats::qnorm((1 + level) / 2) * size
  list(y, y - margin, y + margin)
}

# A hazard or a share that dies, put where survival belongs, would fit without complaint.
prepare_survival <- function(stream, unit, spec) {
  rate <- take_rows(spec$prior, spec$prior$name == expression_name(stream$arguments$S))
  if (nrow(rate) == 1 && (is_positive(rate) || !is.na(rate$cause))) {
    stop_input(c(
      "{.fn collar_deaths} takes a yearly survival first, and {.field {rate$name}} is not one.",
      i = "For a hazard, write {.code collar_deaths(hazard = {rate$name}, days = )}. A survival
        needs a beta prior."
    ))
  }
  prepare_collars(stream, unit, spec)
}

prepare_collars <- function(stream, unit, spec) {
  if (is_community(spec)) check_collar_measure(stream, spec)
  period <- rate_period(stream)
  stream$arguments$period <- NULL
  with_days(stream, unit, period, "deaths with no collar time")
}

# A kill rate is for its link's unit of time, and otherwise for a day.
prepare_kills <- function(stream, unit, spec) {
  period <- unique(vapply(stream_links(stream, spec), `[[`, 0, "days"))
  if (length(period) > 1) {
    stop_input("{.field {stream$name}} mixes links that differ in {.arg per}.")
  }
  with_days(stream, unit, c(period, 1)[1], "kills with no predator-days")
}

prepare_classes <- function(stream, unit, spec) {
  weights <- class_weights(stream)
  if (ncol(stream$y) != length(weights) || ncol(stream$y) < 2) {
    stop_input(c(
      "{.fn {stream$family}} needs a weight for each of two or more columns, but
        {.field {stream$name}} has {ncol(stream$y)} column{?s} and {length(weights)} weight{?s}.",
      i = "For example: {.code cbind(calves, adults) ~ multinomial(kills_calf, kills_adult)}."
    ))
  }
  doubt_crossed_classes(stream, vapply(weights, deparse1, ""))
  stream$y[which(rowSums(stream$y) == 0), ] <- NA
  stream
}

class_weights <- function(stream) {
  stream$arguments[seq_len(length(stream$arguments) - stream_family(stream)$spread)]
}

# By the first letters of their words, since "calves" goes with "calf".
doubt_crossed_classes <- function(stream, written) {
  stems <- function(texts) {
    words <- lapply(strsplit(tolower(texts), "[^a-z]+"), function(x) substr(x[nchar(x) > 2], 1, 3))
    lapply(words, setdiff, Reduce(intersect, words))
  }
  columns <- stems(colnames(stream$y))
  weights <- stems(written)
  alike <- outer(columns, weights, Vectorize(function(a, b) any(a %in% b)))
  if (any(rowSums(alike) > 0 & !diag(alike) & colSums(alike) > 0)) {
    doubt_sheet(
      "By their names, the columns of {.code {stream$name}} are in another order than its weights,
        {.code {written}}. They are matched by their places.",
      "predation_crossed_classes"
    )
  }
}

# The days watched, as so many of the `period` that the rate is for.
with_days <- function(stream, unit, period, unwatched_events) {
  days <- stream$known
  if (is.null(days)) {
    stream$arguments$days <- call("/", stream$arguments$days, period)
    return(stream)
  }
  refuse_years(
    unit, days < 0 | is.infinite(days), "{.field {stream$size_name}} must be a number of days."
  )
  unwatched <- is.na(days) | days == 0
  refuse_years(
    unit, unwatched & stream$y > 0,
    "{.field {stream$name}} has {unwatched_events} in {.field {stream$size_name}}."
  )
  stream$y[unwatched] <- NA
  stream$known <- days / period
  stream$period <- period
  stream
}

# The days that a survival or a hazard is for.
rate_period <- function(stream) {
  period <- stream$arguments$period
  if (is.null(period)) {
    rate <- expression_name(stream$arguments[[1]])
    seasonal <- grepl("summer|winter|spring|autumn|fall|season|month|week|daily", fold_case(rate))
    if (seasonal && is.name(stream$arguments[[1]])) {
      doubt_sheet(c(
        "{.field {rate}} is taken as the rate for a whole year, from {.field {stream$name}}.",
        i = "If it is for a season, give its days, as in
          {.code collar_deaths({rate}, days, period = 153)}. To confirm, give
          {.code period = \"year\"}."
      ), "predation_rate_period")
    }
    return(365.25)
  }
  if (length(all.vars(period)) > 0) {
    stop_input(
      "Write {.arg period} as a number of days, such as 153, not {.code {deparse1(period)}}."
    )
  }
  period <- evaluate_in(period, NULL, baseenv())
  lengths <- c(day = 1, week = 7, month = 365.25 / 12, year = 365.25)
  if (is.character(period)) {
    return(lengths[[check_choice(period, names(lengths), arg = "period")]])
  }
  check_number(period, 1, 3660, arg = "period")
}

prepare_trials <- function(stream, unit, spec) {
  size <- stream$known
  if (is.null(size)) {
    return(stream)
  }
  refuse_years(
    unit, stream$y > size | (is.infinite(size) & is_observed(stream)),
    "{.field {stream$name}} is more than the number classified, {.code {stream$size_name}}."
  )
  stream$doubts <- row_doubts(
    "left_out", unit, is.na(size) & is_observed(stream), stream$name,
    "is left out in", paste0(", where ", stream$size_name, " is blank.")
  )
  stream$y[is.na(size) | size == 0] <- NA
  stream
}

prepare_normal <- function(stream, unit, spec) {
  if (is.null(stream$known) && length(stream$arguments) > 1) {
    return(stream)
  }
  y <- stream$y[is_observed(stream)]
  scatter <- c(stats::sd(y), max(abs(y), 0), 1)
  with_errors(stream, unit, stream$known %||% NA, scatter[which(scatter > 0)[1]])
}

# C takes the SD of the log, sqrt(log(1 + cv^2)).
prepare_lognormal <- function(stream, unit, spec) {
  refuse_years(
    unit, stream$y == 0, "{.field {stream$name}} is 0, which a lognormal estimate cannot be.",
    "Use {.fn poisson} or {.fn normal} for counts that can be 0."
  )
  se <- stream$arguments$se
  if (is.null(stream$known) && length(stream$arguments) > 1) {
    cv <- stream$arguments$cv %||% call("/", se, stream$observed)
    stream$arguments[[2]] <- bquote(sqrt(log1p((.(cv))^2)))
    return(stream)
  }
  cv <- (stream$known %||% NA) / if (is.null(se)) 1 else stream$y[, 1]
  stream <- with_errors(stream, unit, cv, 1)
  stream$known <- sqrt(log1p(stream$known^2))
  stream
}

# An `error` that is blank stands for an estimated spread, whose prior has the mean `scale`.
with_errors <- function(stream, unit, error, scale) {
  error <- ifelse(is_observed(stream), error, NA)
  refuse_years(
    unit, error < 0 | is.infinite(error), "The error of {.field {stream$name}} is impossible."
  )
  exact <- error %in% 0
  refuse_years(
    unit, exact & !any(error > 0, na.rm = TRUE), "Every error of {.field {stream$name}} is 0.",
    "No count is exact to this model. Give a small error, such as {.code cv = 0.02}."
  )
  blank <- is.na(error) & is_observed(stream)
  stream$doubts <- rbind(
    row_doubts(
      "zero_error", unit, exact, stream$name, "has an error of 0 in",
      ". It was taken as that of the most precise other year."
    ),
    row_doubts(
      "blank_error", unit, blank & !is.null(stream$known), stream$name, "has no error in",
      ", so there it is estimated."
    )
  )
  stream$known <- replace(error, exact, min(error[error > 0], Inf, na.rm = TRUE))
  stream$arguments[[2]] <- if (any(blank)) quote(ifelse(.known, .known, .spread)) else quote(.known)
  stream$spread_scale <- if (any(blank)) scale
  stream
}
