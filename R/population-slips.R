# Looks for the slips that people make in a sheet, before any sampling. A slip is a doubt that also
# warns, and heads whatever is printed. MODEL.md, "Slips", gives the reasons for the limits.

slip_codes <- c(
  "jump", "odd_year", "odd_value", "error_scale", "prior_scale", "too_many", "density",
  "misaligned", "initial_scale", "few_kills", "species_size", "blank_or_zero"
)

slips_of <- function(doubts) take_rows(doubts %||% new_doubts(), doubts$code %in% slip_codes)

# `scales` is from count_scales().
slip_doubts <- function(unit, spec, scales) {
  prior <- prior_expectations(unit, spec)
  # A count of an unknown share, which changes each year, may be anything.
  steady <- Filter(function(stream) {
    scaling <- names_behind(stream$arguments[1], unit$definitions)
    !stream$name %in% unit$vague || !any(varying_rates(spec) %in% scaling)
  }, unit$streams)
  bind_tables(c(list(new_doubts()), lapply(seq_len(nrow(unit$keys)), function(herd) {
    rows <- herd_rows(unit, herd)
    series <- Filter(function(x) nrow(x$years) > 0, lapply(steady, function(stream) {
      stream_series(stream, unit, spec, rows, scales[rows, stream$name])
    }))
    counts <- Filter(function(x) is_count(x) && !x$stream$name %in% unit$indices, series)
    counts <- counts[!duplicated(lapply(counts, `[[`, "stages"))]
    found <- lapply(series, function(x) stream_slips(x, prior[[x$stream$name]], unit, spec, herd))
    if (any(unlist(lapply(found, `[[`, "code")) %in% c("jump", "density"))) counts <- NULL
    found <- c(found, list(column_slips(unit, spec, rows, counts)))
    doubts <- bind_tables(c(list(new_doubts()), found))
    # Densities make every survey look too large.
    doubts <- take_rows(doubts, doubts$code != "too_many" | !"density" %in% doubts$code)
    doubts$herd[] <- herd
    if (nrow(unit$keys) > 1) {
      doubts$text <- sprintf("%s: %s", group_labels(unit$keys)[herd], doubts$text)
    }
    doubts
  })))
}

# One herd's observations in a stream: a row for each of the `years` observed, with `y`, any `known`
# size, and for a count the animals that it `implies`. Its `stages` are those of the groups that it
# is about, and `of_kills` says whether it measures predation.
stream_series <- function(stream, unit, spec, rows, scale) {
  seen <- is_observed(stream)[rows] & ncol(stream$y) == 1
  y <- stream$y[rows, 1]
  written <- spec$streams[[stream$name]]
  size <- known_size(written, names(unit$data))
  groups <- spec$group[spec$stages %in% names_behind(stream$arguments[1], unit$definitions)]
  list(
    stages = spec$group %in% groups | length(groups) == 0, groups = unique(groups),
    of_kills = stream$family == "kill_counts" ||
      (length(stream_links(stream, spec)) > 0 && is.null(stream_family(stream)$effort)),
    stream = stream, family = stream_family(stream), written = written, size = size, rows = rows,
    columns = all.vars(written$y), size_columns = all.vars(size),
    years = take_rows(new_table(
      row = rows, year = unit$rows$year[rows], y = y, known = stream$known[rows] %||% NA_real_,
      implies = y / scale
    ), seen)
  )
}

# A slip that spoils a whole column hides any in its years, and one in a year is said once.
stream_slips <- function(series, prior, unit, spec, herd) {
  odd_year <- odd_year_slips(series)
  rest <- replace(
    series, "years", list(take_rows(series$years, !series$years$year %in% odd_year$year))
  )
  whole <- rbind(
    misaligned_slips(series, unit), density_slips(series, unit), changed_rate_slips(rest),
    prior_scale_slips(rest, prior), error_scale_slips(series)
  )
  if (NROW(whole) > 0) {
    return(take_rows(whole, whole$text == whole$text[1]))
  }
  yearly <- without_nulls(list(
    jump_slips(series, unit, spec), high_count_slips(series), odd_year,
    odd_size_slips(series, unit), odd_kill_slips(series), odd_ratio_slips(series),
    too_many_slips(series, unit, herd), initial_slips(series, unit, spec, herd)
  ))
  Reduce(function(a, b) rbind(a, take_rows(b, !b$year %in% a$year)), yearly, new_doubts())
}

# One text about each of some columns, in each of some years.
new_slips <- function(code, text, columns, year = NA) {
  each <- max(length(columns), 1)
  new_doubts(
    code, rep(text, each = each),
    year = rep(year, each = each),
    column = c(columns, NA)[seq_len(each)]
  )
}

slip_number <- function(x) format_signif(x, 3)

# Columns that belong together, and whose blanks match only when one is moved by a row.
misaligned_slips <- function(series, unit) {
  rows <- series$rows[!is.na(unit$rows$row[series$rows])]
  columns <- unique(c(series$columns, series$size_columns))
  columns <- Filter(function(name) is.numeric(unit$data[[name]]), columns)
  paired <- !is.null(series$family$effort)
  for (low in columns) {
    for (high in setdiff(columns, low)) {
      if (is_a_row_down(unit$data[[low]][rows], unit$data[[high]][rows], paired)) {
        return(new_slips("misaligned", paste0(
          low, " and ", high, " do not line up: they would if ", low, " were a row higher."
        ), c(low, high)))
      }
    }
  }
}

# Where the columns are `paired`, one is of no use without the other.
is_a_row_down <- function(low, high, paired) {
  count <- length(low)
  apart <- sum(is.na(low) != is.na(high))
  if (!all(count > 3, apart > 0, is.na(low[1]), is.na(low[-1]) == is.na(high[-count]))) {
    return(FALSE)
  }
  # A first year that is blank proves little, unless the values agree as well.
  scatter <- function(a, b) stats::var(log(abs(a) + 0.5) - log(abs(b) + 0.5), na.rm = TRUE)
  apart > 1 || (paired && isTRUE(high[1] > 0)) || isTRUE(
    scatter(low[-1], high[-count]) <= scatter(low[-1], high[-1])
  )
}

is_count <- function(series) !anyNA(series$years$implies) && !series$family$one_sided

density_slips <- function(series, unit) {
  y <- series$years$y
  fractions <- max(y) < 10 && max(series$years$implies) < 10 && mean(y != round(y)) > 0.5
  if (is_count(series) && fractions && !series$stream$name %in% unit$indices) {
    new_slips("density", paste0(
      series$stream$name, " runs from ", slip_number(min(y)), " to ", slip_number(max(y)),
      ", which looks like a density. The model counts animals, and would take these for a herd ",
      "about to die out: multiply by the area."
    ), series$columns)
  }
}

# Each year's error as a share of its value, where the errors are known.
series_cv <- function(series) {
  years <- series$years
  switch(series$stream$family,
    lognormal = sqrt(expm1(years$known^2)),
    normal = years$known / abs(years$y),
    rep(NA_real_, nrow(years))
  )
}

error_scale_slips <- function(series) {
  cv <- series_cv(series)
  usual <- stats::median(cv, na.rm = TRUE)
  if (is.na(usual) || !(is_count(series) || series$stream$family == "lognormal")) {
    return(NULL)
  }
  by_se <- !is.null(series$written$arguments$se)
  advice <- if (usual > 1.5) {
    if (by_se) "Are the columns swapped, or is it a variance?" else "For 9%, give 0.09."
  } else if (all(by_se, usual < 0.02, cv * series$years$y < 1, na.rm = TRUE)) {
    "That is under one animal. If these are CVs, write `cv =` for `se =`."
  }
  if (!is.null(advice)) {
    new_slips("error_scale", paste0(
      "The error of ", series$stream$name, " (", expression_name(series$size), ") is typically ",
      slip_number(100 * usual), "% of it. ", advice
    ), c(series$size_columns, series$columns))
  }
}

# The values that are many `times` those on each side of them, and most of the rest.
stand_out <- function(x, times) {
  beside <- pmax(c(x[-1], 0), c(0, x[-length(x)]))
  odd <- x > times * beside & length(x) > 3
  for (k in which(odd)) odd[k] <- x[k] > times * stats::quantile(x[-k], 0.75)
  odd
}

# The least value, if the others are all much alike and many `times` larger. Field effort is often
# low for a year, so this says nothing of a series that varies, or of its ends.
falls_short <- function(x, times, ends = c(1, length(x))) {
  least <- which.min(x)
  steady <- length(x) > 4 && max(x[-least]) < 3 * min(x[-least])
  seq_along(x) == least & steady & times * x < min(x[-least], Inf) & !least %in% ends
}

odd_value_text <- function(name, values, odd, years) {
  sprintf(
    "%s is %s in %d, where other years have about %s.", name, format_signif(values[odd], 6),
    years[odd], slip_number(stats::median(values[!odd]))
  )
}

# The collar days, the number classified, or the error.
odd_size_slips <- function(series, unit) {
  years <- take_rows(series$years, !is.na(series$years$known))
  cv <- series_cv(replace(series, "years", list(years)))
  if (nrow(years) == 0 || length(series$size_columns) == 0) {
    return(NULL)
  }
  if (!is.null(series$family$effort)) {
    # One thorough survey may classify the whole herd.
    herd <- 2 * colSums(unit$rough)[years$row] * (series$family$effort == "trials")
    odd <- (stand_out(years$known, 4) & years$known > herd) | falls_short(years$known, 4)
    values <- years$known * (series$stream[["period"]] %||% 1)
    text <- odd_value_text(series$stream$size_name, values, odd, years$year)
    return(new_slips("odd_value", text, series$size_columns, years$year[odd]))
  }
  if (is_count(series)) {
    large <- cv > 1.5 | (stand_out(or_zero(cv), 5) & cv > 0.7)
    odd <- is.finite(cv) & (large | falls_short(or_zero(cv), 6, ends = NULL))
    new_slips("error_scale", sprintf(
      "The error of %s in %d is %s%% of it, where other years have about %s%%.", series$stream$name,
      years$year[odd], slip_number(100 * cv[odd]), slip_number(100 * stats::median(cv[!odd]))
    ), c(series$size_columns, series$columns), years$year[odd])
  }
}

odd_kill_slips <- function(series) {
  years <- series$years
  if (series$of_kills && is.null(series$family$effort)) {
    odd <- stand_out(years$y, 4) | rev(stand_out(1 / rev(years$y + 1e-9), 6))
    text <- odd_value_text(series$stream$name, years$y, odd, years$year)
    new_slips("odd_value", text, series$columns, years$year[odd])
  }
}

# More animals collared or classified than the herd can have had.
too_many_slips <- function(series, unit, herd) {
  if (is.null(series$family$effort) || !unit$counted[herd] || series$of_kills) {
    return(NULL)
  }
  years <- series$years
  animals <- if (series$family$effort == "days") pmax(years$known, years$y) else years$known
  size <- colSums(unit$rough[series$stages, , drop = FALSE])[years$row]
  over <- which(animals > 5 * size + 20 & Reduce(`&`, unit$implied)[years$row])
  if (length(over) > 0) {
    new_slips("too_many", rep(paste0(
      series$stream$size_name, " stands for ", slip_number(animals[over[1]]), " animals in ",
      years$year[over[1]], ", when the counts put the herd near ", slip_number(size[over[1]]),
      ". Check the units of both."
    ), length(over)), c(series$size_columns, unit$count_columns), years$year[over])
  }
}

initial_slips <- function(series, unit, spec, herd) {
  first <- take_rows(series$years, 1)
  direct <- is_count(series) && !series$stream$name %in% unit$vague
  if (!unit$initial_given || !direct || length(series$groups) > 1) {
    return(NULL)
  }
  before <- series$rows[series$rows <= first$row]
  given <- sum(unit$initial[series$stages, herd])
  ends <- c(given, max(given - sum(unit$removals[series$stages, before]), 0))
  gap <- min(abs(log((first$implies + few_counted) / (ends + few_counted))))
  if (gap > 3 * max(spec$initial_sd) + 0.3 + yearly_reach * (length(before) - 1)) {
    new_slips("initial_scale", paste0(
      "`initial` adds up to ", slip_number(given), ", but ", series$stream$name, " in ", first$year,
      " suggests ", slip_number(first$implies), " in the stages."
    ), series$columns, first$year)
  }
}

# The texts of a fit's slips, for these places in its keys.
slip_texts <- function(fit, herds = seq_len(nrow(fit$keys))) {
  places <- lapply(herds, locate_herd, fit = fit)
  unique(unlist(lapply(places, function(place) {
    slips <- slips_of(place$unit$doubts)
    text <- slips$text[slips$herd == place$herd]
    named <- nrow(fit$keys) > 1 && !fit$spec$pooled
    if (named) sprintf("%s: %s", group_labels(place$unit$keys), text) else text
  })))
}

first_few <- function(texts, most = getOption("predation.rows", 5)) {
  more <- length(texts) - most
  c(
    utils::head(texts, most), if (more > 0) paste0("And ", more, " more; summary() has them all.")
  )
}

warn_slips <- function(texts) {
  if (length(texts) > 0) {
    warn_user(c(
      "Check the data. The fit takes them as they are, and one slip can change its answer.",
      bullets(first_few(texts), "x")
    ), "predation_slip")
  }
}
