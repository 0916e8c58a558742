#' Add a year to a fitted model, or change it
#'
#' `update(fit, data = new_row)` fits the model again with next year's data. The new fit prints what
#' changed, and whether the old one had foreseen it. With other arguments, as in
#' `update(fit, draws = 4000)`, it fits again with those changed. The seed stays the same.
#'
#' # New rows
#' `data` may be the whole sheet again, or just the rows that are new or corrected. It is taken as
#' rows if it has under half of the fit's years, and no more than three of any one herd's. In a row
#' that the fit has already, a new value replaces the old one, and a blank leaves it: so last
#' autumn's harvest can be filled in beside this year's count. Rows are matched by year, herd and
#' any `survey`. Anything else replaces the fit's data, and a message or a warning names what is
#' lost. With [marked_animals()], give the whole list again.
#'
#' A fit keeps only the columns that it used, so give the whole sheet to bring in another. A fit
#' that version 0.2.0 saved lacks its arguments, and cannot be updated.
#'
#' # Was it foreseen?
#' The model is also fitted without the new observations, but with the new years' weather, treatment
#' and harvest. That is the old fit's forecast, had it known what would be done. Each new
#' observation \eqn{y} has a prediction interval from it, and
#' \deqn{p = 2 \min\{\Pr(y^{\mathrm{new}} \le y), \Pr(y^{\mathrm{new}} \ge y)\}.}
#' One in twenty falls outside a 95% interval by chance, so among \eqn{k} new observations only one
#' with \eqn{p < 0.05 / k} is called a surprise. A value that was corrected counts as new, and
#' several years of one kind are also judged by their sum. After a surprise, check the number; if it
#' is right, the model lacks something, and its forecasts are too sure. A single year can reveal
#' only a large change. Marked animals and minimum counts are not judged, and nothing is if old
#' data were left out. With only a dozen animals or so, as of wolves, the interval is a little too
#' narrow, and false surprises are more common.
#'
#' @param object A result of [fit_population()].
#' @param ... Named arguments of [fit_population()].
#' @return A fit. If it has new observations, and its model is as before, it has two more tables:
#' * `tidy(fit, "foreseen")`: each new observation's `year`, `stream` and `observed` value; the
#'   `estimate` and limits that were predicted; its `p.value`; and whether it was a `surprise`.
#'   The sum over several years has no `year`.
#' * `tidy(fit, "changes")`: each parameter, and the size in the old and the new last `year`. It has
#'   the value `before` and its limits, the `estimate` now and its limits, and the `shift`, in SDs
#'   of the value before.
#' @source Gelman, A., Meng, X.-L. & Stern, H. (1996) Posterior predictive assessment of model
#'   fitness via realized discrepancies. *Statistica Sinica* 6, 733-807.
#' @example inst/examples/fit.R
#' @examples
#' # A made-up row for 2024, with the columns of simulated_herd:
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
    stop_input(c(
      "Name each argument of {.fn fit_population} to change; {.val {unknown}} is none.",
      i = "For new rows, write {.code update(fit, data = rows)}."
    ))
  }
  columns <- names(changes) %in% c("time", "by", "survey")
  changes <- c(changes[columns], lapply(changes[!columns], rlang::eval_tidy))
  new_data <- "data" %in% names(changes) && !any(columns)
  if (new_data) changes["data"] <- list(with_new_rows(object, changes$data))
  arguments <- object$arguments
  # Sheets that were joined stay so: their rows are not the user's, and their doubts still stand.
  if (isTRUE(object$units[[1]][["joined"]])) {
    arguments$data <- list(structure(arguments$data, doubts = object[["doubts"]]))
  }
  fit <- refitted(arguments, changes)

  sampling <- c("chains", "draws", "attempts", "level", "seed", "threads", "time_limit", "progress")
  if (all(names(changes) %in% c("sample", sampling))) fit$workbook <- object[["workbook"]]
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

# What the `new` fit has learnt since the `old`; NULL if it has no new observations.
year_on <- function(old, new, threads) {
  observations <- function(fit) bind_tables(lapply(fit$units, unit_observations, fit$spec))
  seen <- observations(old)
  if (!all(observation_keys(seen) %in% observation_keys(observations(new)))) {
    return(NULL)
  }
  herds <- unlist(lapply(old$units, function(unit) joining_keys(unit$keys)))
  ends <- setNames(vapply(herd_calendars(old), max, 0), herds)
  jobs <- without_nulls(lapply(new$units, foresight_job, new, seen, ends))
  if (length(jobs) == 0) {
    return(NULL)
  }
  results <- without_nulls(sample_refits(jobs, new$settings$seed, threads))
  part <- function(name) bind_tables(lapply(results, function(result) result$values[[name]]))
  foreseen <- part("foreseen")
  if (!is.null(foreseen)) foreseen$surprise <- foreseen$p.value < (1 - new$level) / nrow(foreseen)
  doubts <- doubt_table(new)
  vague <- doubts$code == "blank_error" &
    paste(doubts$column, doubts$year) %in% paste(foreseen$stream, foreseen$year)
  list(
    foreseen = foreseen, changes = change_table(old, new, part("sizes")),
    vague = unique(doubts$column[vague]),
    converged = sum(vapply(results, `[[`, TRUE, "converged")) == length(jobs)
  )
}

# A job for sample_refits(): the unit without the observations that were not `seen` as they now are,
# in the herds whose last years were `ends`.
foresight_job <- function(unit, fit, seen, ends) {
  spec <- fit$spec
  end <- ends[match(joining_keys(unit$keys), names(ends))][unit$rows$herd]
  held <- scorable(unit$streams)
  early <- observed_in(unit, is.na(end) | unit$rows$year <= end)
  for (name in names(held)) {
    now <- stream_observations(held[[name]], seq_along(end), unit, spec)
    same <- now$y == seen$y[match(observation_keys(now), observation_keys(seen))]
    new <- !same %in% TRUE & !is.na(end)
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
    tables <- over_streams(unit, seq_len(nrow(unit$draws)), seed, function(scored, stream) {
      foreseen_rows(scored, unit, level)
    })
    list(foreseen = bind_tables(do.call(c, unname(tables))), sizes = sizes)
  }
}

# A row for each value that was scored; and for several years, one for each column's sum.
foreseen_rows <- function(scored, unit, level) {
  columns <- length(scored$names)
  years <- unit$rows$year[scored$rows]
  weights <- diag(columns * length(years))
  if (length(years) > 1) {
    weights <- cbind(weights, kronecker(rep(1, length(years)), diag(columns)))
    years <- c(years, NA)
  }
  replicates <- stats::na.omit(scored$replicate) %*% weights
  observed <- drop(scored$observed %*% weights)
  share <- function(test) colMeans(test(replicates, rep(observed, each = nrow(replicates))))
  limits <- median_and_interval(replicates, level)
  with_keys(unit$keys, rep(unit$rows$herd[scored$rows[1]], length(observed)), new_table(
    year = rep(years, each = columns), stream = without_survey(scored$names), observed = observed,
    estimate = limits[, 1], conf.low = limits[, 2], conf.high = limits[, 3],
    p.value = doubled_tail(share(`<=`), share(`>=`))
  ))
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
    say("The old data alone could not be fitted, so nothing says if the new were foreseen.")
  } else {
    say("New data for ", year_runs(sort(unique(table$year))), ". ", foresight_text(table, fit))
    table <- take_rows(table, order(if (nrow(table) > 8) table$p.value else seq_len(nrow(table))))
    heading <- paste0("Foreseen (", interval_name(fit$level), ")")
    number <- function(x) ifelse(abs(x) < 10, format_signif(x, 2), format_size(x))
    say_table(c(group_column(table, fit$keys), rlang::list2(
      Data = table$stream, Year = ifelse(is.na(table$year), "all", table$year),
      Observed = format_signif(table$observed, 4),
      !!heading := with_interval(table$estimate, table$conf.low, table$conf.high, number),
      ` ` = ifelse(table$surprise, "SURPRISE", ifelse(is_outside(table), "outside", ""))
    )), labels = 1 + (ncol(fit$keys) > 0), most = 8)
  }
  say_changes(update$changes, fit)
  say_notes(c(
    if (!update$converged) "The forecast from the old data did not converge, so it is rough."
  ))
  cat("\n")
}

is_outside <- function(table) table$observed < table$conf.low | table$observed > table$conf.high

foresight_text <- function(table, fit) {
  herds <- in_group(table[names(fit$keys)], seq_len(nrow(table)))
  when <- ifelse(is.na(table$year), " over all those years", paste(" in", table$year))
  places <- paste0(table$stream, when, herds)
  outside <- is_outside(table)
  vague <- fit$update$vague
  verdict <- if (any(table$surprise)) {
    paste0(
      "NOT foreseen: ", some_of(places[table$surprise], 4), ". Check the numbers. If they are ",
      "right, the model lacks something, and its forecasts are too sure."
    )
  } else if (any(outside)) {
    paste0(
      "Outside what the old fit foresaw: ", some_of(places[outside], 4), ". Among ", nrow(table),
      " values that may be chance, but watch it."
    )
  } else if (length(vague) == 0) {
    "The old fit foresaw them."
  }
  paste(c(verdict, if (length(vague) > 0) {
    paste("With no error given,", some_of(vague), "cannot be judged, and counts for little.")
  }), collapse = " ")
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
