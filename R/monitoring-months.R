# Turns histories or monthly counts into one form: a row for each herd and year.
#
# `years` has `herd`, `year`, `animals`, `deaths`, `collar_days` and the days `watched`. `at_risk`
# and `deaths` are matrices with a column for each of those rows, and a row for each month of the
# biological year. `steps` has the row (`unit`), `at_risk` and `deaths` of each time of death.

year_units <- function(herd, year) {
  units <- find_groups(list(herd = herd, year = year), seq_along(herd))
  check_memory(600 * nrow(units$keys), count_of(nrow(units$keys), "herd-year"), "Use fewer herds.")
  units
}

# The eve of each month of each biological year, and of the next year: 13 rows.
month_eves <- function(year, start) {
  distinct <- unique(year)
  month <- start$month - 1 + 0:12
  eves <- anniversary(outer(month %/% 12, distinct, `+`), month %% 12 + 1, start$day) - 1
  matrix(eves, 13)[, match(year, distinct), drop = FALSE]
}

# Rows that are whole years say when the year starts; any others must be told.
counts_year_start <- function(counts) {
  if (isTRUE(counts$biological) && !is.null(counts[["month"]])) {
    stop_input("To place each month in a year such as 2011-12, give {.arg year_start}.")
  }
  first <- unique(counts[["month"]])
  if (length(first) == 1 && identical(unique(counts$span), 12)) {
    month_day_text(list(month = first, day = 1))
  }
}

# A row for each month, with its `time` in months since year 0 began on `start`. A longer row's
# deaths are spread over its months, which leaves its survival and its error as they were.
counts_by_month <- function(counts, herd, start) {
  if (start$day != 1 && !is.null(counts[["month"]])) {
    stop_input("For monthly counts, {.arg year_start} must be the first of a month.")
  }
  offset <- (counts[["month"]] %||% start$month) - start$month
  first <- 12 * counts$year + if (isTRUE(counts$biological)) offset %% 12 else offset
  span <- counts$span %||% rep(1, length(first))
  if (!isTRUE(counts$stated) && all(span == 1)) doubt_spacing(first, herd)
  if (!isTRUE(counts$biological)) doubt_wrapped_months(counts, herd)
  from <- rep(seq_along(first), span)
  passed <- sequence(span) - 1
  left <- function(months) counts$at_risk[from] - counts$deaths[from] * months / span[from]
  list(
    time = first[from] + passed, at_risk = left(passed), deaths = left(passed) - left(passed + 1),
    row = counts$row[from], herd = herd[from]
  )
}

# January straight after December, under the same year, shows that the year is no calendar one.
doubt_wrapped_months <- function(counts, herd) {
  follows <- diff(counts[["month"]]) == utils::head(counts$span, -1) - 12
  wraps <- which(follows & diff(counts$year) == 0 & diff(herd) == 0 & diff(counts[["month"]]) < 0)
  if (length(wraps) > 0) {
    doubt_sheet(c(
      "In {rows_text(counts$row[wraps + 1])} a new calendar year begins, but {.arg year} stays the
        same. Those months are taken to come before the rows above them.",
      i = "If it is the biological year, write it as in 2011-12, and give {.arg year_start}."
    ), "predation_year_kind")
  }
}

doubt_spacing <- function(time, herd) {
  sorted <- order(herd, time)
  gaps <- diff(time[sorted])[diff(herd[sorted]) == 0]
  if (length(gaps) > 0 && min(gaps) > 1) {
    unit <- switch(plain_text(min(gaps, 12)),
      `12` = "\"year\"",
      `3` = "\"quarter\"",
      min(gaps)
    )
    doubt_sheet(c(
      "Each row is taken as one month, but the rows are {min(gaps)} months apart. If a row covers
        longer, the days at risk are far too few.",
      i = paste0("Say how long, as with {.code unit = ", unit, "} in {.fn collar_counts}.")
    ), "predation_time_unit")
  }
}

months_from_counts <- function(counts, herd, start) {
  counts <- counts_by_month(counts, herd, start)
  herd <- counts$herd
  month <- counts$time %% 12 + 1
  year <- counts$time %/% 12
  repeated <- duplicated((year_units(herd, year)$index - 1) * 12 + month)
  if (any(repeated)) {
    stop_input(c(
      "The same month comes again in {rows_text(unique(counts$row[repeated]))}.",
      i = "If the sheet has several herds or sexes, name that column on the right of the formula.",
      i = "For seasons, give the {.arg month} in which each starts, and its length as {.arg unit}."
    ))
  }
  used <- which(counts$at_risk > 0)
  if (length(used) == 0) stop_input("No month has any collars {.arg at_risk}.")
  units <- year_units(herd[used], year[used])
  by_month <- function(x) {
    replace(matrix(0, 12, nrow(units$keys)), cbind(month[used], units$index), x[used])
  }
  at_risk <- by_month(counts$at_risk)
  deaths <- by_month(counts$deaths)
  days <- diff(month_eves(units$keys$year, start))
  fatal <- which(deaths > 0)
  list(
    years = new_table(
      !!!units$keys,
      animals = at_risk[cbind(max.col(t(at_risk), "first"), seq_len(ncol(at_risk)))],
      deaths = round(colSums(deaths), 9),
      collar_days = colSums((at_risk - deaths / 2) * days), watched = colSums((at_risk > 0) * days)
    ),
    at_risk = at_risk, deaths = deaths,
    steps = list(unit = (fatal - 1) %/% 12 + 1, at_risk = at_risk[fatal], deaths = deaths[fatal])
  )
}

# Numeric times that start again each year are given dates, so that one method serves.
histories_with_dates <- function(histories, start) {
  histories <- on_the_calendar(histories)
  if (histories$dated || is.null(histories$year)) {
    if (!histories$dated && max(histories$exit) < 1e4) {
      stop_input(
        "Yearly rates need dates; or days of the year, with each row's {.arg year} in {.fn collar}."
      )
    }
    return(dated_histories(histories))
  }
  histories <- days_of_the_year(histories, start$month)
  outside <- which(histories$entry < 0 | histories$exit > 366)
  if (length(outside) > 0) {
    stop_input(
      "With a {.arg year}, times run from 0 to 366 days: see {rows_text(histories$row[outside])}."
    )
  }
  eves <- month_eves(check_whole(histories$year, -1e4, 1e4, arg = "year"), start)
  histories$exit <- pmin(eves[1, ] + histories$exit, eves[13, ])
  histories$entry <- pmin(eves[1, ] + histories$entry, histories$exit - 1e-3)
  histories
}

months_from_histories <- function(histories, herd, start) {
  histories <- histories_with_dates(histories, start)
  pieces <- cut_yearly(histories$entry, histories$exit, start$month, start$day)
  units <- year_units(herd[pieces$from], pieces$year)
  count <- nrow(units$keys)
  unit <- units$index
  dead <- piece_causes(pieces, histories) > 0
  records <- list(entry = pieces$entry, exit = pieces$exit, cause = as.integer(dead), group = unit)
  sets <- risk_sets(records, count, 1L, time_tolerance(pieces$entry, pieces$exit))
  animal <- sorted_codes(histories$id %||% histories$row)[pieces$from]
  c(monthly_exposure(records, month_eves(units$keys$year, start)), list(
    years = new_table(
      !!!units$keys,
      animals = tabulate(unit[!duplicated((animal - 1) * count + unit)], count),
      deaths = tabulate(unit[dead], count),
      collar_days = drop(cell_sums(pieces$exit - pieces$entry, unit, count)),
      watched = watched_time(pieces$entry, pieces$exit, unit)
    ),
    steps = list(
      unit = rep(seq_len(count), diff(sets$step_start)), at_risk = sets$at_risk,
      deaths = as.vector(sets$deaths)
    )
  ))
}

# An animal counts for the share of a month that it was watched, and for the whole of the month in
# which it died, as it would in a monthly count.
monthly_exposure <- function(records, eves) {
  count <- ncol(eves)
  at_risk <- deaths <- matrix(0, 12, count)
  for (month in 1:12) {
    opens <- eves[month, records$group]
    closes <- eves[month + 1, records$group]
    died <- records$cause > 0 & records$exit > opens & records$exit <= closes
    share <- pmax(pmin(records$exit, closes) - pmax(records$entry, opens), 0) / (closes - opens)
    at_risk[month, ] <- cell_sums(replace(share, died, 1), records$group, count)
    deaths[month, ] <- tabulate(records$group[died], count)
  }
  list(at_risk = at_risk, deaths = deaths)
}
