#' Add a year to a fitted model, or change it
#'
#' `update(fit, data = new_row)` fits the model again with next year's data. The new fit prints what
#' changed, and whether the old one had foreseen it. With other arguments, as in
#' `update(fit, draws = 4000)`, it fits again with those changed. The seed stays the same.
#'
#' # New rows
#' `data` may be the whole sheet again, or just its new rows. Rows are added to the fit's own if they
#' bring a later year and hold under half of its old years, or if they are only for its last year.
#' Otherwise they replace the data. In a row that the fit has already, a new value replaces the old
#' one, and a blank leaves it: so last autumn's harvest can be filled in beside this year's count.
#' With `survey`, a year's new rows replace all of its old ones.
#'
#' A fit keeps only the columns that it used, so give the whole sheet to bring in another. A fit that
#' version 0.2.0 saved lacks its arguments, and cannot be updated.
#'
#' # Was it foreseen?
#' The model is also fitted without the new observations, but with the new years' weather, treatment
#' and harvest. That is the old fit's forecast, had it known what would be done. Each new observation
#' \eqn{y} has a prediction interval from it, and
#' \deqn{p = 2 \min\{\Pr(y^{\mathrm{new}} \le y), \Pr(y^{\mathrm{new}} \ge y)\}.}
#' One in twenty falls outside a 95% interval by chance, so among \eqn{k} new observations only one
#' with \eqn{p < 0.05 / k} is called a surprise. After a surprise, check the number; if it is right,
#' the model lacks something, and its forecasts are too sure. A single year can reveal only a large
#' change. Marked animals and minimum counts are not judged.
#'
#' @param object A result of [fit_population()].
#' @param ... Named arguments of [fit_population()].
#' @return A fit. If it has new observations, and its model is as before, it has two more tables:
#' * `tidy(fit, "foreseen")`: each new observation's `year`, `stream` and `observed` value; the
#'   `estimate` and limits that were predicted; its `p.value`; and whether it was a `surprise`.
#' * `tidy(fit, "changes")`: each parameter, and the size in the old and the new last `year`. It has
#'   the value `before` and its limits, the `estimate` now and its limits, and the `shift`, in SDs of
#'   the value before.
#' @source Gelman, A., Meng, X.-L. & Stern, H. (1996) Posterior predictive assessment of model
#'   fitness via realized discrepancies. *Statistica Sinica* 6, 733-807.
#' @example inst/examples/fit.R
#' @examples
#' update(fit, data = data.frame(
#'   year = 2024, wolf_control = 1, estimate = 160, se = 20, deaths = 3, collar_days = 9000,
#'   calves = 28, females = 85
#' ))
#' @name update-population
#' @concept adaptive management
#' @export
update.predation_population_fit <- function(object, ...) {
  check_refittable(object)
  changes <- as.list(rlang::enquos(...))
  unknown <- setdiff(rlang::names2(changes), names(formals(fit_population)))
  if (length(unknown) > 0) {
    stop_input("Name each argument of {.fn fit_population} to change; {.val {unknown}} is none.")
  }
  columns <- names(changes) %in% c("time", "by", "survey")
  changes <- c(changes[columns], lapply(changes[!columns], rlang::eval_tidy))
  new_data <- "data" %in% names(changes) && !any(columns)
  if (new_data) changes["data"] <- list(with_new_rows(object, changes$data))
  fit <- refitted(object$arguments, changes)

  sampling <- c("chains", "draws", "attempts", "level", "seed", "threads", "time_limit", "progress")
  sampled <- inherits(object, "predation_population_fit") && inherits(fit, class(object)[1])
  if (new_data && sampled && all(names(changes) %in% c("data", sampling))) {
    threads <- resolve_threads(changes[["threads"]] %||% getOption("predation.threads", 2))
    fit$update <- year_on(current_fit(object), fit, threads)
  }
  fit
}

#' @export
update.predation_population_check <- update.predation_population_fit

refitted <- function(arguments, changes) {
  arguments[names(changes)] <- changes
  withCallingHandlers(
    eval(rlang::call2("fit_population", !!!arguments)),
    predation_unknown_name = function(error) {
      advice <- "A fit keeps only the columns that it used. For others, give {.arg data} again."
      if (!"data" %in% names(changes)) stop_input(c("{error$message[[1]]}", i = advice))
    }
  )
}

check_refittable <- function(fit) {
  if (is.null(fit$arguments)) {
    stop_input("Version 0.2.0 did not keep its arguments: run {.fn fit_population} again.")
  }
}

# The fit's sheet with these rows added; or `data` itself, if it is a whole sheet.
with_new_rows <- function(fit, data) {
  old <- fit$arguments$data
  keys <- lapply(fit$arguments[c("time", "by", "survey")], rlang::new_quosure)
  read <- function() yearly_table(data, keys[[1]], keys[[2]], fit$spec[["links"]], keys[[3]])$data
  new <- or_null(suppressMessages(read()))
  if (is.null(new)) {
    return(data)
  }
  names(new) <- spelt_as(names(new), names(old))
  both <- bind_sheets(old, new[intersect(names(new), names(old))])
  is_new <- seq_len(nrow(both)) > nrow(old)
  herd <- group_labels(both[fit$spec$by])
  year <- both[[fit$spec$time]]
  cell <- paste(herd, year)
  last <- tapply(year[!is_new], herd[!is_new], max)[herd[is_new]]
  later <- any(year[is_new] > last, na.rm = TRUE) || all(year[is_new] >= max(year[!is_new]))
  if (!later || mean(cell[!is_new] %in% cell[is_new]) >= 0.5) {
    return(data)
  }

  check_new_rows(old, new, unique(herd[is_new][is.na(last)]))
  if (is.null(fit$spec[["survey"]])) {
    earlier <- match(cell, cell)
    both[] <- lapply(both, function(x) replace(x, is.na(x), x[earlier][is.na(x)]))
  }
  take_rows(both, is_new | !cell %in% cell[is_new])
}

check_new_rows <- function(old, new, unknown_herds) {
  if (length(unknown_herds) > 0) {
    stop_input(c(
      "The new rows have {.val {unknown_herds}}, which the fit does not.",
      i = "Check the spelling. To bring in another herd, give the whole sheet."
    ))
  }
  lacking <- setdiff(names(old)[!is_mark_column(names(old))], names(new))
  if (length(lacking) > 0) {
    warn_user(c(
      "The new rows have no {.field {lacking}}, which {?is/are} left blank.",
      i = "To confirm that there was none this time, give it as {.code NA}."
    ), "predation_blank_column")
  }
}

# What the `new` fit has learnt since the `old`; NULL if it has no new observations.
year_on <- function(old, new, threads) {
  seen <- bind_tables(lapply(old$units, unit_observations, old$spec))
  ends <- setNames(vapply(herd_calendars(old), max, 0), unlist(lapply(old$units, function(unit) {
    joining_keys(unit$keys)
  })))
  jobs <- lapply(new$units, foresight_job, new, seen, ends)
  asked <- lengths(jobs) > 0
  if (!any(asked)) {
    return(NULL)
  }
  results <- without_nulls(sample_refits(jobs[asked], new$settings$seed, threads))
  part <- function(name) bind_tables(lapply(results, function(result) result$values[[name]]))
  foreseen <- part("foreseen")
  if (!is.null(foreseen)) foreseen$surprise <- foreseen$p.value < (1 - new$level) / nrow(foreseen)
  now <- bind_tables(lapply(new$units, unit_observations, new$spec))
  then <- now$y[match(observation_keys(seen), observation_keys(now))]
  altered <- take_rows(seen, is.na(then) | then != seen$y)
  list(
    foreseen = foreseen, changes = change_table(old, new, part("sizes")),
    altered = unique(paste(without_survey(altered$column), "in", altered$year, recycle0 = TRUE)),
    converged = sum(vapply(results, `[[`, TRUE, "converged")) == sum(asked)
  )
}

# A job for sample_refits(): the unit without the observations that were not `seen`, in the herds
# whose last years were `ends`.
foresight_job <- function(unit, fit, seen, ends) {
  spec <- fit$spec
  end <- ends[match(joining_keys(unit$keys), names(ends))][unit$rows$herd]
  held <- scorable(unit$streams)
  early <- observed_in(unit, is.na(end) | unit$rows$year <= end)
  for (name in names(held)) {
    keys <- observation_keys(stream_observations(held[[name]], seq_along(end), unit, spec))
    new <- !keys %in% observation_keys(seen) & !is.na(end)
    held[[name]]$y[!new, ] <- NA
    early$streams[[name]]$y[new, ] <- NA
  }
  if (any(vapply(held, function(stream) any(is_observed(stream)), logical(1)))) {
    early[c("draws", "latent", "hopeless")] <- NULL
    list(
      unit = early, spec = spec, settings = fit$settings, measure = last_sizes,
      report = foresight(held, fit$settings$seed, fit$level)
    )
  }
}

last_sizes <- function(unit, spec) {
  sizes <- watched_quantities(unit, spec)
  sizes[, -seq_len(sum(unit$parameters$kind != "constant")), drop = FALSE]
}

foresight <- function(streams, seed, level) {
  force(streams)
  force(seed)
  force(level)
  function(unit, spec) {
    sizes <- by_herd_table(unit, year_table, spec, level, spec$sizes)
    unit$streams <- streams
    list(foreseen = observation_table(unit, seed, level, tails = TRUE), sizes = sizes)
  }
}

# `expected` has the sizes that the old data gave for the new years.
change_table <- function(old, new, expected) {
  table <- function(fit) {
    sizes <- lapply(fit$units, by_herd_table, year_table, fit$spec, new$level, fit$spec$sizes)
    Reduce(bind_sheets, c(sizes, list(fit_table(fit, "parameters", new$level))))
  }
  keys <- names(new$keys)
  cell <- function(x) do.call(paste, c(lapply(x[c(keys, "term", "year")], plain_text), sep = "\r"))
  is_last <- function(x) {
    is.na(x$year) | x$year == stats::ave(or_zero(x$year), group_labels(x[keys]), FUN = max)
  }
  before <- table(old)
  before <- take_rows(before, is_last(before))
  if (!is.null(expected)) before <- bind_sheets(take_rows(expected, is_last(expected)), before)
  before <- take_rows(before, !duplicated(cell(before), fromLast = TRUE) & before$std.error > 0)
  now <- table(new)
  now <- take_rows(now, cell(now) %in% cell(before))
  before <- take_rows(before, match(cell(now), cell(before)))
  new_table(
    !!!now[c(keys, "term", "year")],
    before = before$estimate, before.low = before$conf.low, before.high = before$conf.high,
    !!!now[c("estimate", "conf.low", "conf.high")],
    shift = (now$estimate - before$estimate) / before$std.error
  )
}

update_tables <- c("foreseen", "changes")

update_table <- function(fit, what, level) {
  table <- fit[["update"]][[what]] %||% stop_input(
    "This table is of a fit that {.code update(fit, data = )} has given new observations."
  )
  if (level != fit$level) stop_input("This table holds only its {interval_name(fit$level)}s.")
  table
}

say_update <- function(fit) {
  update <- fit$update
  table <- update$foreseen
  if (is.null(table)) {
    say("The model could not be fitted without the new data, so it is not known if they were foreseen.")
  } else {
    say("New data for ", year_runs(sort(unique(table$year))), ". ", foresight_text(table, fit))
    table <- take_rows(table, order(if (nrow(table) > 8) table$p.value else seq_len(nrow(table))))
    number <- function(x) ifelse(abs(x) < 10, format_signif(x, 2), format_size(x))
    say_table(c(group_column(table, fit$keys), rlang::list2(
      Data = table$stream, Year = table$year, Observed = format_signif(table$observed, 4),
      !!paste0("Foreseen (", interval_name(fit$level), ")") :=
        with_interval(table$estimate, table$conf.low, table$conf.high, number),
      ` ` = ifelse(table$surprise, "SURPRISE", ifelse(is_outside(table), "outside", ""))
    )), labels = 1 + (ncol(fit$keys) > 0), most = 8)
  }
  say_changes(update$changes, fit)
  say_notes(c(
    if (!update$converged) "The forecast from the old data did not converge, so it is rough.",
    if (length(update$altered) > 0) {
      paste0("Earlier data were also changed or left out: ", some_of(update$altered, 4), ".")
    }
  ))
  cat("\n")
}

is_outside <- function(table) table$observed < table$conf.low | table$observed > table$conf.high

foresight_text <- function(table, fit) {
  places <- paste0(table$stream, " in ", table$year, in_group(table[names(fit$keys)], seq_len(nrow(table))))
  outside <- sum(is_outside(table))
  if (any(table$surprise)) {
    paste0(
      "NOT foreseen: ", some_of(places[table$surprise], 4), ". Check the numbers. If they are ",
      "right, the model lacks something, and its forecasts are too sure."
    )
  } else if (outside > 0) {
    paste0(
      "Of ", count_of(nrow(table), "value"), ", ", outside, " fell outside what the old fit ",
      "foresaw, but by no more than chance can do."
    )
  } else {
    "The old fit foresaw them."
  }
}

say_changes <- function(table, fit) {
  sizes <- take_rows(table, !is.na(table$year))
  say_table(c(group_column(sizes, fit$keys), list(
    `What changed` = paste(sizes$term, "in", sizes$year),
    Before = with_interval(sizes$before, sizes$before.low, sizes$before.high, format_size),
    Now = with_interval(sizes$estimate, sizes$conf.low, sizes$conf.high, format_size)
  )), labels = 1 + (ncol(fit$keys) > 0), most = 8)
  moved <- take_rows(table, is.na(table$year) & abs(table$shift) > 0.5)
  moved <- take_rows(moved, order(-abs(moved$shift)))
  herds <- if (!fit$spec$pooled) in_group(moved[names(fit$keys)], seq_len(nrow(moved)))
  cat("\n")
  say(if (nrow(moved) == 0) {
    "No parameter moved by more than half its SD."
  } else {
    paste0("Moved by more than half an SD: ", some_of(paste0(
      moved$term, herds, " (", format_signif(moved$before, 3), " to ",
      format_signif(moved$estimate, 3), ")"
    ), 5), ".")
  })
}
