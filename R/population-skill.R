# Ranks fitted models by their forecasts of years left out; see ?rank_hypotheses.

# The most refits of one model, or of each herd that is fitted apart.
most_origins <- 10

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
rank_by_forecasts.predation_population_fit <- function(models, years, seed, threads) {
  models <- lapply(models, function(fit) {
    current_fit(check_class(fit, "predation_population_fit", "fit_population", arg = "models"))
  })
  if (length(models) < 2) stop_input("{.arg models} needs two fits or more to rank.")
  seed <- resolve_seed(seed %||% models[[1]]$settings$seed)
  threads <- resolve_threads(threads)
  observed <- shared_observations(models)
  years <- scored_years(years, observed$table$year)
  blocks <- split(years, ceiling(seq_along(years) * min(most_origins / length(years), 1)))
  scored <- observed$table$key[observed$table$year %in% years]

  jobs <- lapply(models, skill_jobs, blocks, scored)
  results <- sample_refits(do.call(c, unname(jobs)), seed, threads)
  results <- split(results, factor(rep(names(models), lengths(jobs)), names(models)))
  ranking <- skill_table(lapply(results, herd_year_scores))
  unscored <- setdiff(years, attr(ranking, "by_year")$year)
  attr(ranking, "notes") <- c(observed$note, if (length(unscored) > 0) {
    paste0(
      "There is no score for ", year_runs(unscored), ": a covariate had not changed before, so a ",
      "model had only its prior to go by."
    )
  })
  attr(ranking, "cautions") <- c(
    unique(unlist(lapply(models, fit_cautions))), skill_caution(ranking, models)
  )
  for (text in skill_caution(ranking, models)) warn_unconverged(text)
  ranking
}
# nolint end

observation_keys <- function(table) paste(table$column, table$herd, table$year, sep = "\r")

# The observations that every model has, which are the only ones that all can be scored on.
shared_observations <- function(models) {
  tables <- lapply(models, function(fit) {
    table <- bind_tables(lapply(fit$units, unit_observations, fit$spec))
    new_table(!!!table, key = observation_keys(table))
  })
  first <- tables[[1]]
  shared <- take_rows(first, first$key %in% Reduce(intersect, lapply(tables, `[[`, "key")))
  if (nrow(shared) == 0) {
    stop_input("These fits have no observations in common: fit them to the same columns and herds.")
  }
  for (name in names(models)) {
    table <- take_rows(tables[[name]], tables[[name]]$key %in% shared$key)
    differs <- table$y != shared$y[match(table$key, shared$key)] | duplicated(table$key)
    for (k in utils::head(which(differs), 1)) {
      stop_input(
        "The fits must have the same data, once each, but {.val {name}} differs in
          {.field {table$column[k]}} in {table$year[k]}."
      )
    }
  }
  left <- unique(unlist(lapply(tables, function(table) table$column[!table$key %in% shared$key])))
  list(table = shared, note = if (length(left) > 0) {
    paste0(
      "Only data that every model has are scored, which leaves out some of ", some_of(left), "."
    )
  })
}

unit_observations <- function(unit, spec) {
  none <- new_table(column = character(), year = 0L, herd = "", y = 0)
  bind_tables(c(list(none), lapply(scorable(unit$streams), function(stream) {
    stream_observations(stream, which(is_observed(stream)), unit, spec)
  })))
}

# A minimum count has a penalty and no density, so any large herd would forecast it perfectly.
# What becomes of marked animals belongs to no one year.
is_scorable <- function(stream) !stream_family(stream)$one_sided && !is_of_marks(stream)

scorable <- function(streams) Filter(is_scorable, streams)

# The first third of the years, and at least four, are only learnt from.
scored_years <- function(years, observed) {
  observed <- sort(unique(observed))
  if (is.null(years)) {
    years <- observed[-seq_len(max(4, length(observed) %/% 3))]
    if (length(years) < 3) stop_input("Fits can be ranked only with seven years of data or more.")
    return(years)
  }
  years <- sort(unique(check_whole(years, arg = "years")))
  if (length(years) < 3 || !all(years %in% observed[-1])) {
    stop_input("{.arg years} must be three or more of {year_runs(observed[-1])}.")
  }
  years
}

# For each unit and block of years, a refit to the years before it.
skill_jobs <- function(fit, blocks, scored) {
  jobs <- lapply(fit$units, function(unit) {
    lapply(blocks, function(block) {
      began <- stats::ave(unit$rows$year, unit$rows$herd, FUN = min)
      kept <- began < block[1] & unit$rows$year <= max(block)
      if (!any(kept)) {
        return(NULL)
      }
      asked <- kept & unit$rows$year %in% block & !is_novel(unit, unit$rows$year < block[1])
      if (!any(asked)) {
        return(NULL)
      }
      early <- first_years(unit, kept)
      held <- observed_in(early, asked[kept])
      if (any(observation_keys(unit_observations(held, fit$spec)) %in% scored)) {
        list(
          unit = observed_in(early, early$rows$year < block[1]), spec = fit$spec,
          settings = fit$settings, measure = held_out_density(scorable(held$streams), scored)
        )
      }
    })
  })
  without_nulls(do.call(c, lapply(jobs, unname)))
}

# The rows in which a covariate leaves the one value that it had in the `earlier` rows. Their
# forecast would judge the width of its prior, and not the model.
is_novel <- function(unit, earlier) {
  design <- do.call(cbind, c(list(matrix(0, length(earlier), 1)), unname(unit$designs)))
  steady <- design[, !varying_columns(design[earlier, , drop = FALSE]), drop = FALSE]
  colSums(t(steady) != steady[which.max(earlier), ]) > 0
}

# The log density of each herd's year of observations, a column each.
held_out_density <- function(streams, scored) {
  force(streams)
  force(scored)
  function(unit, spec) {
    unit$streams <- streams
    pieces <- pointwise_log_likelihood(unit, spec)
    observed <- bind_tables(lapply(pieces, `[[`, "observed"))
    kept <- observation_keys(observed) %in% scored
    values <- do.call(cbind, lapply(pieces, `[[`, "values"))[, kept, drop = FALSE]
    values[!is.finite(values)] <- -1e100
    t(rowsum(t(values), paste(observed$year, observed$herd)[kept]))
  }
}

# log mean(exp(density)) for each herd and year, named by both.
herd_year_scores <- function(results) {
  sampled <- without_nulls(results)
  scores <- lapply(sampled, function(result) {
    top <- apply(result$values, 2, max)
    top + log(colMeans(exp(sweep(result$values, 2, top))))
  })
  converged <- vapply(results, function(result) isTRUE(result$converged), logical(1))
  list(scores = unlist(unname(scores)), converged = all(converged))
}

skill_table <- function(models) {
  cells <- Reduce(intersect, lapply(models, function(model) names(model$scores)))
  year <- as.integer(sub(" .*", "", cells))
  if (length(unique(year)) < 3) stop_input("Too few of the years left out could be forecast.")
  yearly <- rowsum(vapply(models, function(model) model$scores[cells], double(length(cells))), year)
  yearly <- yearly[, order(-colSums(yearly)), drop = FALSE]
  behind <- yearly[, 1] - yearly
  table <- new_table(
    model = colnames(yearly), n = nrow(yearly), score = colSums(yearly), delta = colSums(behind),
    std.error = sqrt(nrow(behind)) * apply(behind, 2, stats::sd),
    converged = vapply(models[colnames(yearly)], `[[`, TRUE, "converged")
  )
  by_year <- new_table(
    model = rep(table$model, each = nrow(yearly)), year = as.integer(rownames(yearly)),
    score = as.vector(yearly), delta = as.vector(behind)
  )
  structure(table, class = c("predation_skill", "data.frame"), by_year = by_year)
}

skill_caution <- function(ranking, models) {
  whole <- vapply(models[ranking$model], function(fit) is.null(convergence_text(fit)), logical(1))
  failed <- ranking$model[!ranking$converged | !whole]
  if (length(failed) > 0) {
    paste0(
      "Not every fit of ", some_of(failed), " has converged, so do not rely on a close ranking."
    )
  }
}

# Whether each model is behind the best by more than chance would put it, at the 5% level.
is_behind <- function(x) x$delta > stats::qt(0.975, x$n - 1) * x$std.error

is_whole_ranking <- function(x) {
  all(c("model", "n", "score", "delta", "std.error") %in% names(x)) &&
    identical(x$model, unique(attr(x, "by_year")$model))
}

#' @export
print.predation_skill <- function(x, ...) {
  if (!is_whole_ranking(x)) {
    return(NextMethod())
  }
  check_print_dots(...)
  say_warnings(attr(x, "cautions"))
  years <- year_runs(unique(attr(x, "by_year")$year))
  say(
    "Models by their forecasts of ", years,
    ", each made from earlier years alone. Higher is better."
  )
  blank_first <- function(values) replace(format_fixed(values, 1), 1, "")
  say_table(list(
    Model = x$model, Score = format_fixed(x$score, 1), `Behind by` = blank_first(x$delta),
    `Standard error` = blank_first(x$std.error)
  ))
  close <- x$model[-1][!is_behind(x)[-1]]
  cat("\n")
  say("\"", x$model[1], "\" forecast best", if (length(close) == 0) {
    ", and by more than chance."
  } else {
    paste0(", but its lead over ", some_of(paste0("\"", close, "\"")), " could be chance.")
  })
  say_notes(attr(x, "notes"))
  invisible(x)
}

#' @rdname rank_hypotheses
#' @export
tidy.predation_skill <- function(x, what = c("models", "years"), ...) {
  check_tidy_dots(...)
  if (check_choice(what, c("models", "years")) == "years") {
    return(yearly_scores(x))
  }
  new_table(!!!as.list(x)[names(x)])
}

yearly_scores <- function(x) {
  if (!is_whole_ranking(x)) stop_input("This table no longer holds its years.")
  attr(x, "by_year")
}

#' @export
glance.predation_skill <- function(x, ...) {
  check_glance_dots(...)
  yearly_scores(x)
  new_table(best = x$model[1], models = nrow(x), n = x$n[1], clear = all(is_behind(x)[-1]))
}

#' @export
plot.predation_skill <- function(x, ...) {
  check_no_dots(...)
  table <- yearly_scores(x)
  table$model <- in_order(table$model)
  table$total <- -stats::ave(table$delta, table$model, FUN = cumsum)
  new_plot(table, x = .data$year, y = .data$total, colour = .data$model, colours = nrow(x)) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::geom_point() +
    year_axis() +
    ggplot2::labs(
      x = "Year forecast", y = "Score so far,\nless the best model's", colour = "Model",
      caption = "A line that falls is losing to the best model in that year."
    ) +
    doubt_subtitle(NULL, attr(x, "cautions"))
}
