# The years before a treatment began: sham starts within them, and any fall.

# For each of the unit's rows, whether the case's treatment was on; or NULL if it has no start. One
# that every herd had at first, such as wolves_present, starts when that ends.
treated_rows <- function(case, unit, spec) {
  on <- if (!case$treatment) {
    NULL
  } else if (is.null(case$column)) {
    switched_rows(case$setting$discrete, unit, spec)
  } else {
    dosed_rows(case$column, unit)
  }
  if (is.null(on)) {
    return(NULL)
  }
  begins <- any(on & !on[match(unit$rows$herd, unit$rows$herd)])
  if (begins) on else !on
}

switched_rows <- function(values, unit, spec) {
  Reduce(`&`, Map(function(covariate, value) {
    column_values(covariate$expression, unit$data, data_scope(unit$data, spec)) == value
  }, unit$covariates[names(values)], values))
}

# A number that is never 0 needs a wide gap between its low values and its high ones.
dosed_rows <- function(name, unit) {
  x <- unit$data[[name]]
  if (is_discrete(column_scale(unit, name))) {
    return(x != untreated_value(unit, name))
  }
  values <- sort(unique(x))
  gaps <- diff(values)
  if (values[1] == 0) x > 0 else if (max(gaps) > 0.4 * sum(gaps)) x > values[which.max(gaps)]
}

# For each herd, the year in which its treatment first began, and the untreated years `before` it.
treatment_starts <- function(on, unit) {
  herds <- seq_len(nrow(unit$keys))
  first <- vapply(herds, function(herd) match(TRUE, on[herd_rows(unit, herd)]), 0L)
  new_table(year = unit$rows$year[match(herds, unit$rows$herd)] + first - 1L, before = first - 1L)
}

# A sham needs this many years on each side of its start.
least_sham_years <- 3

# By how many years the shams come before the real start: thirds of the way, if there is room.
sham_leads <- function(starts) {
  before <- floor(stats::median(starts$before[starts$before > 0], na.rm = TRUE))
  if (!isTRUE(before >= 2 * least_sham_years)) {
    return(integer())
  }
  leads <- pmin(pmax(round(before * 1:2 / 3), least_sham_years), before - least_sham_years)
  as.integer(unique(leads))
}

# The fit's data up to each herd's real start, as if the treatment had begun `lead` years sooner
# at its usual strength. NULL if the treated herds were hardly watched on one side of that.
sham_data <- function(name, on, unit, lead, fit) {
  start <- treatment_starts(on, unit)$year[unit$rows$herd]
  start[is.na(start)] <- Inf
  kept <- unit$rows$year < start & !is.na(unit$rows$row)
  sham <- unit$rows$year >= start - lead
  watched <- kept & is.finite(start) & is_watched(unit)
  # The sheet itself, with its blanks and its surveys.
  data <- fit$arguments$data
  cell <- function(data) do.call(paste, unname(data[c(fit$spec$by, fit$spec$time)]))
  row <- match(cell(data), cell(unit$data))
  treated <- unit$data[[name]][on]
  strength <- if (is_discrete(column_scale(unit, name))) treated[1] else mean(treated)
  data[[name]][which(sham[row])] <- strength
  if (min(sum(watched & sham), sum(watched & !sham)) >= 2) take_rows(data, which(kept[row]))
}

# The same change in the column as the fit reports, so that the two can be compared.
sham_case <- function(case, on, unit) {
  scale <- column_scale(unit, case$column)
  ends <- if (length(scale$levels) > 2) {
    as.character(unit$data[[case$column]][match(c(FALSE, TRUE), on)])
  } else if (is_discrete(scale)) {
    discrete_values(scale)
  } else {
    scale$reference + c(0, scale$step)
  }
  at <- function(value) list(data = setNames(list(value), case$column))
  list(base = at(ends[1]), setting = at(ends[2]), term = case$term)
}

# A job for each sham start, with the `year` or the `lead` that names it.
sham_jobs <- function(case, unit, fit) {
  on <- treated_rows(case, unit, fit$spec)
  if (is.null(on) || is.null(case$column)) {
    return(list())
  }
  starts <- treatment_starts(on, unit)
  initial <- as.data.frame(t(unit$initial), row.names = group_labels(unit$keys))
  names(initial) <- fit$spec$stages
  without_nulls(lapply(sham_leads(starts), function(lead) {
    data <- sham_data(case$column, on, unit, lead, fit)
    refit <- if (!is.null(data)) prepared_refit(fit, data = data, initial = initial)
    years <- unique(stats::na.omit(starts$year[starts$before > 0])) - lead
    if (inherits(refit, "predation_population_check")) {
      list(
        unit = refit$units[[1]], spec = refit$spec, settings = fit$settings, lead = lead,
        year = if (length(years) == 1) years else NA_integer_,
        measure = growth_changes(list(sham_case(case, on, unit)))
      )
    }
  }))
}

# A fall of this share, within so many years of the start, is named.
least_fall <- 0.2
fall_years <- 5

# For each herd whose treatment began after a fall: its `herd`, the `share` lost, `from` and `to`.
falls_before <- function(case, unit, spec) {
  none <- new_table(herd = integer(), share = 0, from = 0L, to = 0L)
  on <- treated_rows(case, unit, spec)
  if (is.null(on)) {
    return(none)
  }
  starts <- treatment_starts(on, unit)
  size <- spec$sizes[match(case$term, growth_terms(spec))]
  falls <- lapply(which(starts$before > 0), function(herd) {
    years <- utils::tail(seq_len(starts$before[herd] + 1), fall_years + 1)
    sizes <- colMeans(yearly_draws(unit, spec, herd, size, some_draws(unit, 400), years)[[1]])
    peak <- which.max(sizes)
    new_table(
      herd = herd, share = 1 - sizes[length(sizes)] / sizes[peak],
      from = starts$year[herd] - length(sizes) + peak, to = starts$year[herd]
    )
  })
  falls <- bind_tables(c(list(none), falls))
  take_rows(falls, which(falls$share >= least_fall))
}
