# Samples each herd that is fitted apart, so that one which fails costs the others nothing.

# Herds that share nothing may go to a cluster, whose workers cannot call the user back. One that
# could not be sampled comes back as its error.
sample_units <- function(units, spec, settings, watch) {
  threads <- settings$threads
  settings$threads <- as.vector(threads)
  watch$units <- length(units)
  if (!is.null(watch$progress)) rlang::local_options(predation.busy = TRUE)
  remote <- if (uses_future(threads)) watch[names(watch) != "progress"] else watch
  sampled <- units
  for_each_chunk(
    length(units), 1,
    function(first, count) {
      unit <- tryCatch(
        sample_unit(units[[first + 1]], spec, settings, replace(remote, "unit", first + 1)),
        predation_no_start = identity, predation_time_limit = identity
      )
      if (inherits(unit, "error")) unit else with_checks(unit, spec, settings$seed)
    },
    function(unit, index) {
      sampled[[index]] <<- unit
      report_progress(replace(watch, "unit", index), 1, "Done")
    },
    "Fitting herds", threads
  )
  sampled
}

# The fit with its `units` replaced. Those that are errors become its `failed` doubts.
without_failures <- function(fit, units) {
  failed <- which(vapply(units, inherits, logical(1), "error"))
  if (length(failed) == length(units)) stop_unsampled(units[[1]], fit)
  if (length(failed) > 0) {
    doubts <- bind_tables(Map(failure, units[failed], fit$units[failed]))
    warn_user(bullets(first_few(unique(doubts$text)), "!"), "predation_herd_failed")
    fit$failed <- rbind(fit[["failed"]], doubts)
    fit$keys <- take_rows(fit$keys, -failed)
    units <- units[-failed]
  }
  fit$units <- units
  fit
}

stop_unsampled <- function(error, fit) {
  slips <- slip_texts(fit)
  if (length(slips) == 0 || inherits(error, "predation_time_limit")) stop(error)
  cause <- c(i = "The likely cause:", bullets(first_few(slips), "x"))
  stop_input(c("{error$message[[1]]}", cause), "predation_no_start")
}

failure <- function(error, unit) {
  slips <- slips_of(unit$doubts)
  text <- paste(
    group_labels(unit$keys), "could not be fitted, and is left out.",
    cli::ansi_strip(error$message[[1]]), paste(unique(slips$text), collapse = " ")
  )
  places <- if (nrow(slips) > 0) slips else new_doubts("failed")
  doubts <- new_doubts("failed", text, year = places$year, column = places$column)
  with_keys(unit$keys, rep(1L, nrow(doubts)), doubts[-1])
}

# What must be read before any number, of the fit's `herds` or else of the whole fit.
fit_cautions <- function(fit, herds = NULL) {
  c(
    if (is.null(herds)) first_few(unique(fit[["failed"]]$text)),
    sprintf("Check the data. %s", first_few(slip_texts(fit, herds %||% seq_len(nrow(fit$keys)))))
  )
}

# Of the `herds`, those whose size the data do not give.
unsized_herds <- function(fit, herds = seq_len(nrow(fit$keys))) {
  Filter(function(index) {
    place <- locate_herd(fit, index)
    !place$unit$counted[place$herd]
  }, herds)
}

unsized_text <- function(fit, herds = seq_len(nrow(fit$keys))) {
  unsized <- unsized_herds(fit, herds)
  if (length(unsized) > 0) {
    whose <- if (nrow(fit$keys) > 1) some_of(group_labels(fit$keys)[unsized], 4) else "the herd"
    paste0("The data do not give the size of ", whose, ", so numbers of animals are only assumed.")
  }
}
