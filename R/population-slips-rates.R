# The slips that show in crude rates: counts that jump, years unlike the rest, and rates that the
# priors rule out. `series` is from stream_series().

# Added to each count, since a herd of a few animals can halve by chance.
few_counted <- 5

# The change in log size that any herd may show in a year, beyond its usual growth.
yearly_reach <- 0.15

jump_slips <- function(series, unit, spec) {
  years <- series$years
  if (!is_count(series) || nrow(years) < 2) {
    return(NULL)
  }
  taken <- cumsum(colSums(unit$removals[series$stages, series$rows, drop = FALSE]))
  years$taken <- taken[match(years$row, series$rows)]
  reach <- jump_limit(series, unit, spec)
  slips <- list()
  while (nrow(years) > 1 && length(slips) < 5) {
    excess <- jump_sizes(years) - reach(diff(years$year))
    if (max(excess) <= 0) break
    pair <- which.max(excess) + 0:1
    odd <- odd_one_out(years, pair)
    slips <- c(slips, list(jump_slip(series, years, pair, odd)))
    years <- take_rows(years, -odd)
  }
  bind_tables(slips)
}

# Returns the largest log change that is believable, as a function of the years between two counts.
jump_limit <- function(series, unit, spec) {
  years <- series$years
  cv <- stats::median(series_cv(series), na.rm = TRUE)
  chance <- if (series$family$values == "count") 1 / (stats::median(years$y) + 1) else 0
  noise <- 0.5 + 4 * sqrt(log1p(if (is.na(cv)) 0.04 else cv^2) + chance)
  yearly <- yearly_reach + min(abs(log(unit$prior_growth)), 1)
  # A restless herd shows what is usual for it. One slip makes two large changes.
  changes <- abs(diff(log(years$implies + few_counted))) / sqrt(diff(years$year))
  restless <- if (length(changes) > 4) 5 * stats::median(utils::head(sort(changes), -2)) else 0
  function(gap) {
    pmax(noise + gap * yearly + 3 * max(spec$process_sd) * sqrt(gap), restless * sqrt(gap))
  }
}

# The log change between counts, less whatever removals and releases could explain.
jump_sizes <- function(years) {
  before <- utils::head(years$implies, -1) + few_counted
  after <- years$implies[-1] + few_counted
  taken <- diff(years$taken)
  pmax(log(after / (before + pmax(-taken, 0))), log(before / (after + pmax(taken, 0))), 0)
}

# Of two counts that disagree, the one that is further from those around them; or both.
odd_one_out <- function(years, pair) {
  around <- intersect(pair[1] + c(-2, -1, 2, 3), seq_len(nrow(years)))
  if (length(around) == 0) {
    return(pair)
  }
  size <- log(years$implies + few_counted)
  pair[which.max(abs(size[pair] - stats::median(size[around])))]
}

jump_slip <- function(series, years, pair, odd) {
  beside <- if (length(odd) > 1) pair[2] else intersect(odd + c(-1, 1), seq_len(nrow(years)))
  said <- function(at) {
    paste(format_signif(years$y[at], 6), "in", years$year[at], collapse = " and ")
  }
  new_slips("jump", rep(paste0(
    series$stream$name, " is ", said(odd[1]), ", but ", said(beside),
    ". This life cycle can hardly change so fast."
  ), length(odd)), series$columns, years$year[odd])
}

# A count far above every other, even after a long gap. For a minimum, only that can be wrong.
high_count_slips <- function(series) {
  years <- series$years
  if (anyNA(years$implies) || nrow(years) < 4) {
    return(NULL)
  }
  size <- years$implies + few_counted
  odd <- if (series$family$one_sided) stand_out(size, 4) else size > 6 * sort(size, TRUE)[2]
  text <- odd_value_text(series$stream$name, years$y, odd, years$year)
  new_slips("jump", text, series$columns, years$year[odd])
}

has_effort <- function(series) !is.null(series$family$effort) && !anyNA(series$years$known)

# The rate or the share on the log or the logit scale, with half an event added.
crude_link <- function(series, y, known) {
  log(y + 0.5) - log(if (series$family$effort == "days") known else known - y + 0.5)
}

crude_text <- function(series, y, known) {
  if (series$stream$family == "collar_deaths") {
    paste("a survival of", format_fixed(exp(-y / known), 2))
  } else {
    measure <- if (series$family$effort == "days") "a hazard of" else "a share of"
    paste(if (series$of_kills) "a kill rate of" else measure, slip_number(y / known))
  }
}

# Each year against the others, which are taken to vary widely: by at least this SD on their link.
year_spread <- 0.4
odd_year_level <- 2e-4

odd_year_slips <- function(series) {
  years <- series$years
  if (!has_effort(series) || nrow(years) < 4 || !anyNA(years$implies)) {
    return(NULL)
  }
  rest <- list(y = sum(years$y) - years$y, known = sum(years$known) - years$known)
  own <- crude_link(series, years$y, years$known)
  sampling <- 1 / (years$y + 0.5)
  distance <- abs(own - stats::median(own)) / sqrt(sampling + year_spread^2)
  usual <- -which.max(distance)
  spread <- sqrt(year_variance(own[usual], sampling[usual]) + 1 / (rest$y + 0.5))
  z <- seq(-6, 6, by = 0.25)
  link <- crude_link(series, rest$y, rest$known) + outer(spread, z)
  tail <- function(y, lower) {
    chances <- if (series$family$effort == "days") {
      stats::ppois(y, years$known * exp(link), lower)
    } else {
      stats::pbinom(y, ceiling(years$known), stats::plogis(link), lower)
    }
    drop(matrix(chances, nrow(years)) %*% stats::dnorm(z)) / sum(stats::dnorm(z))
  }
  p <- pmin(tail(years$y, TRUE), tail(years$y - 1, FALSE))
  # One wild year makes the rest look odd beside it.
  odd <- which(p < odd_year_level)
  odd <- odd[which.max(distance[odd])]
  # Two years running that are alike, as under a treatment, are no slip.
  if (length(odd) > 0 && !is_echoed(own, odd, p)) {
    new_slips("odd_year", paste0(
      "In ", years$year[odd], ", ", series$stream$name, " is ", format_count(years$y[odd]), " and ",
      series$stream$size_name, " is ",
      format_signif(years$known[odd] * (series$stream[["period"]] %||% 1), 6), ": ",
      crude_text(series, years$y[odd], years$known[odd]), ", where the other years have ",
      crude_text(series, rest$y[odd], rest$known[odd]), "."
    ), unique(c(series$columns, series$size_columns)), years$year[odd])
  }
}

# Beyond sampling error, and more for being estimated from few years.
year_variance <- function(values, sampling) {
  weights <- 1 / (sampling + year_spread^2)^2
  squares <- (values - stats::weighted.mean(values, weights))^2
  max(stats::weighted.mean(squares - sampling, weights) * (1 + 8 / length(values)), year_spread^2)
}

is_echoed <- function(own, odd, p) {
  any(abs(seq_along(own) - odd) == 1 & abs(own - own[odd]) < 0.4 & p < 0.05)
}

# A rate that is many times higher from some year on, or up to it, as when the unit changed.
changed_rate_slips <- function(series) {
  years <- series$years
  if (!has_effort(series) || nrow(years) < 6 || !anyNA(years$implies)) {
    return(NULL)
  }
  cuts <- 2:(nrow(years) - 2)
  early <- lapply(years[c("y", "known")], function(x) cumsum(x)[cuts])
  late <- lapply(years[c("y", "known")], function(x) sum(x) - cumsum(x)[cuts])
  change <- abs(log((late$y + 0.5) / late$known) - log((early$y + 0.5) / early$known))
  excess <- change - 2 * sqrt(
    1 / (early$y + 0.5) + 1 / (late$y + 0.5) + 0.16 / cuts + 0.16 / rev(cuts)
  )
  k <- which.max(excess)
  if (excess[k] > log(4)) {
    columns <- unique(c(series$size_columns, series$columns))
    year <- years$year[cuts[k] + 1]
    new_slips("odd_year", paste0(
      "From ", year, " on, ", paste(columns, collapse = " and "), " come to ",
      crude_text(series, late$y[k], late$known[k]), ", but before that to ",
      crude_text(series, early$y[k], early$known[k]), ". Did the unit or the meaning change?"
    ), columns, year)
  }
}

# What the tape gets for the parameters, drawn from their priors.
prior_draws <- function(parameters, count) {
  chances <- random_uniforms(count, nrow(parameters), 1L, "prior")
  matrix(vapply(seq_len(nrow(parameters)), function(k) {
    parameter <- take_rows(parameters, k)
    values <- prior_function(parameter, "q", chances[, k])
    if (is.null(values)) {
      return(rep(parameter$a, count))
    }
    if (parameter$link == "none") {
      return(values)
    }
    links[[parameter$link]]$to((values - parameter$low) / parameter$span)
  }, double(count)), count)
}

# For each stream, its first argument in the `values` of draws by rows, were the rates drawn from
# their priors and no covariate had an effect; and whether that `follows` the stages' numbers.
prior_expectations <- function(unit, spec, count = 200) {
  parameters <- prior_draws(unit$parameters, count)
  parameters[, unit$parameters$role == "effect"] <- 0
  rows <- which(!duplicated(unit$rows$herd))
  numbers <- lapply(matrix_columns(t(unit$usual), spec$stages), rep, each = count)
  scope <- ordinary_scope(unit, parameters, numbers, unit$column_values[, rows, drop = FALSE])
  lapply(unit$streams, function(stream) {
    values <- values_in(stream$arguments[[1]], scope, count * length(rows))
    list(values = matrix(values, count), rows = rows, follows = follows_stages(stream, unit, spec))
  })
}

prior_scale_level <- 0.004

# All the years together, against the priors. The stages' shares are only roughly known here, so
# what follows them gets a wide margin.
prior_scale_slips <- function(series, prior) {
  years <- series$years
  expected <- prior$values[, match(series$rows[1], prior$rows)]
  crude <- crude_estimate(series, expected)
  if (is.null(crude) || !all(is.na(years$implies))) {
    return(NULL)
  }
  z <- (crude$value - crude$expected) / sqrt(
    crude$variance + if (prior$follows) 0.5 * crude$unit else 0
  )
  below <- mean(stats::pnorm(z), na.rm = TRUE)
  if (isTRUE(min(below, 1 - below) < prior_scale_level)) {
    limits <- stats::quantile(expected, c(0.025, 0.975), na.rm = TRUE)
    new_slips("prior_scale", paste0(
      "Over all years, ", paste(unique(c(series$columns, series$size_columns)), collapse = " and "),
      " come to ", crude$text, ", but the priors put ",
      expression_name(series$written$arguments[[1]]), " at ",
      paste(unique(format_signif(limits, 2)), collapse = " to "), ". ",
      if (series$of_kills) "Check the units, `per` and the priors." else crude$advice
    ), unique(c(series$size_columns, series$columns)))
  }
}

# The data's `value`, and what is `expected`, on one scale. The `variance` has sampling error, and
# room for an ordinary year to differ from the average one; a large change has the variance `unit`.
crude_estimate <- function(series, expected) {
  years <- series$years
  family <- series$stream$family
  if (has_effort(series)) {
    by_days <- series$family$effort == "days"
    if (family == "collar_deaths") expected <- -log(expected)
    y <- sum(years$y)
    known <- sum(years$known)
    return(list(
      value = crude_link(series, y, known), unit = 1, text = crude_text(series, y, known),
      expected = suppressWarnings(if (by_days) log(expected) else stats::qlogis(expected)),
      variance = 0.09 + 2 / (y + 0.5) + if (by_days) 0 else 2 / (known - y + 0.5),
      advice = if (by_days) "Are these days, and deaths?" else "Check the columns, and the prior."
    ))
  }
  if (family == "ratio") years <- take_rows(replace(years, "known", NA_real_), years$y > 0)
  if (family %in% c("normal", "lognormal", "ratio")) {
    link <- if (family == "normal") identity else log
    value <- stats::median(link(years$y))
    unit <- if (family == "normal") max(abs(stats::median(expected)), stats::sd(expected))^2 else 1
    error <- max(stats::median(years$known), stats::mad(link(years$y)), 0, na.rm = TRUE)
    list(
      value = value, expected = suppressWarnings(link(expected)), unit = unit,
      variance = 0.09 * unit + error^2 / nrow(years), text = slip_number(stats::median(years$y)),
      advice = "Check the units: for 85%, give 0.85."
    )
  }
}
