# Which terms of a hazard model change by year; see mortality-hazards-years.R.

# Numbers the distinct combinations of some vectors or matrices, from 1.
combinations <- function(...) {
  columns <- do.call(c, lapply(list(...), function(x) {
    if (is.matrix(x)) asplit(x, 2) else list(x)
  }))
  Reduce(function(so_far, column) {
    pair <- so_far + as.double(length(column)) * (match(column, column) - 1)
    match(pair, unique(pair))
  }, columns, 1)
}

is_constant_within <- function(x, group) max(combinations(group, x)) == max(combinations(group))

# Could this column name the herds? It must hold labels or whole numbers, that recur from year to
# year, with three animals or more to a herd in a year. Tags and measurements do not.
is_like_herd <- function(column, year, animal) {
  is_label <- if (is.numeric(column)) all(column %% 1 == 0, na.rm = TRUE) else is.atomic(column)
  if (!is_label) {
    return(FALSE)
  }
  cells <- max(combinations(year, column))
  cells >= 1.5 * max(combinations(column)) && 3 * cells <= max(combinations(year, animal))
}

# The herd-years that share a value of `x`, or NULL. The herd is the coarsest of the `columns`
# within which `x` changes from year to year, and never within a year.
herd_cells <- function(x, columns, year, animal) {
  found <- lapply(columns, function(herd) {
    if (!is_like_herd(herd, year, animal) || is_constant_within(x, herd)) {
      return(NULL)
    }
    # Age gains one a year among those of one year of birth, which is not a herd.
    is_age <- is.numeric(x) && is.numeric(herd) && is_constant_within(round(x - year, 6), herd)
    cell <- combinations(year, herd)
    if (!is_age && is_constant_within(x, cell)) cell
  })
  found <- Filter(Negate(is.null), found)
  if (length(found) > 0) found[[which.min(vapply(found, max, 0))]]
}

# The cells within which a column of the data is the same, or NULL if it is not yearly.
yearly_cells <- function(x, rows, year, animal, joined) {
  if (is_constant_within(x, year)) {
    return(year)
  }
  ages <- intersect(c("age", "age_class"), names(rows))
  columns <- rows[setdiff(names(rows), c(ages, "entry", "exit", "fate", "entry_date", "exit_date"))]
  if (joined) {
    return(herd_cells(x, columns, year, animal) %||% year)
  }
  # What stays with an animal through the years, such as its sex or its herd, is the animal's own.
  stays <- !is_constant_within(year, animal) && is_constant_within(x, animal)
  # Age changes by year, but animals of many ages are compared within each year.
  follows_age <- vapply(rows[ages], function(age) is_constant_within(x, age), logical(1))
  if (stays || any(follows_age)) {
    return(NULL)
  }
  herd_cells(x, columns, year, animal) %||% if (is_mostly_yearly(x, year)) year
}

# Snow in each animal's own range, or with one cell mistyped, is still a covariate of the year. Age,
# under any name, is not: it gains one a year.
is_mostly_yearly <- function(x, year) {
  if (!is.numeric(x)) {
    return(FALSE)
  }
  between <- stats::var(stats::ave(x, year)) / stats::var(x)
  gain <- stats::cov(x, year) / stats::var(year)
  isTRUE(between > 0.4 && abs(gain - 1) > 0.1)
}

# The column of an undated sheet that has each row's year: `year`, or else the one with years in it.
year_column <- function(rows) {
  holds_years <- vapply(rows, function(x) is.numeric(x) && all(x %in% 1900:2100), logical(1))
  others <- grepl("birth|born|cohort|capt|collar|mark|tag|death|died|id$", fold_case(names(rows)))
  c(
    intersect("year", names(rows)),
    names(rows)[fold_case(names(rows)) == "year" | (holds_years & !others)]
  )[1]
}

# Each record's year. With dates, animals meet only within a date, so a `year` column is something
# else, such as the year of capture.
record_years <- function(rows, kept, histories) {
  year <- as.list(rows)[[year_column(rows)]][kept]
  usable <- is.atomic(year) && !anyNA(year) && length(unique(year)) > 1
  if (usable && !histories$dated) year
}

# NULL if no term is yearly. Otherwise each record's `year` and `cell` (herd and year), and for each
# term of the model matrix `x` whether it is `yearly`, whether it is `common` to all animals in a
# year, and whether it is one of the years `themselves`. `joined` names the columns from `yearly`.
hazard_years <- function(x, frame, terms, rows, kept, histories, joined) {
  year <- record_years(rows, kept, histories)
  if (is.null(year) || ncol(x) == 1) {
    return(NULL)
  }
  if (!is.numeric(year)) year <- combinations(year)
  rows <- take_rows(rows, kept)
  animal <- (histories$id %||% histories$row)[kept]
  sources <- lapply(as.list(attr(terms, "variables"))[-1], all.vars)
  cells <- lapply(setNames(nm = intersect(unlist(sources), names(rows))), function(name) {
    yearly_cells(rows[[name]], rows, year, animal, name %in% joined)
  })
  cells <- Filter(Negate(is.null), cells)

  # These have a value for each variable of the formula, such as log(snow).
  is_label <- vapply(frame, function(own) is.factor(own) || is.character(own), logical(1))
  by_year <- vapply(frame, is_constant_within, logical(1), year)
  one_a_year <- vapply(frame, function(own) is_constant_within(year, own), logical(1))
  names_years <- is_label & one_a_year & vapply(sources, identical, logical(1), "year")
  changes <- by_year | vapply(sources, function(own) any(own %in% names(cells)), logical(1))

  # A row for each variable, and a column for each term.
  uses <- attr(terms, "factors")[, attr(x, "assign")[-1], drop = FALSE] > 0
  yearly <- unname(colSums(uses & changes & !names_years) > 0)
  if (!any(yearly)) {
    return(NULL)
  }
  # In herd:period, each herd's own good and bad years are what the term must be told from.
  is_group <- is_label | vapply(frame, function(own) max(combinations(own)) == 2, logical(1))
  groups <- frame[is_group & rowSums(uses[, yearly, drop = FALSE]) > 0]
  list(
    year = combinations(year),
    cell = do.call(combinations, unname(c(list(year), cells, groups))),
    yearly = yearly,
    common = unname(apply(x[, -1, drop = FALSE], 2, is_constant_within, year)),
    themselves = unname(colSums(uses & names_years) > 0) & !yearly
  )
}
