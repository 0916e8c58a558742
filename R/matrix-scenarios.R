#' Compare management scenarios
#'
#' Runs [life_stage_simulation()] for a baseline and each scenario on the same random numbers.
#'
#' Draw \eqn{k} gives the paired change \eqn{\lambda_{k,scenario} - \lambda_{k,baseline}}. Much of
#' the uncertainty in the rates cancels, so the change has a far tighter interval than either
#' \eqn{\lambda}. Rates are paired by name, so a scenario may also be a table that you edited. A
#' scenario with no correlations of its own keeps those of the baseline.
#'
#' @inheritParams life_stage_simulation
#' @param rates The baseline rates, from [vital_rates()].
#' @param scenarios A list of rates, usually from [predator_control()]. Its names label the
#'   scenarios; without names, they describe themselves.
#' @return A `predation_scenarios`. `tidy()` and `as.data.frame()` have a row a scenario: the
#'   columns of `glance()` in [life_stage_simulation()], the mean paired `change` with `change.low`
#'   and `change.high`, and `p.higher` (also named `prob.better`), the chance that growth is higher
#'   than in the baseline. `tidy(x, what)` also stacks the tables of `"rates"`, `"elements"` or
#'   `"causes"`.
#'   `plot(x, what)` shows `"change"` (the default), `"lambda"`, `"draws"` (histograms), or the
#'   elasticities of those tables. `$simulations` holds each run.
#' @inherit predator_control source
#' @examples
#' # Control stops 80% of the wolves' kills, but half of the sheep saved die of something else.
#' rates <- vital_rates(dall_sheep)
#' comparison <- compare_scenarios(prugh_2015(), rates, seed = 1, list(
#'   "No release" = predator_control(rates, c(wolf = 0.8), compensation = 0.5),
#'   "Coyotes up 20%" = predator_control(rates, c(wolf = 0.8), 0.5, release = c(coyote = 0.2))
#' ))
#' comparison
#' plot(comparison)
#' @export
compare_scenarios <- function(model, rates, scenarios, n = 10000, seed = NULL, level = 0.95,
                              excess = c("rescale", "drop", "keep"),
                              threads = getOption("predation.threads", 2)) {
  model <- check_stage_model(model)
  baseline <- as_vital_rates(rates)
  all_rates <- c(list(Baseline = baseline), name_scenarios(scenarios, baseline))
  check_distinct(names(all_rates), "scenario name")
  for (table in unique(lapply(all_rates, `[[`, "table"))) check_rates_fit(model, table)
  for (name in names(all_rates)[-1]) warn_unpaired(all_rates[[name]], baseline, name, model)
  settings <- draw_settings(n, seed, level, excess, threads)
  check_memory(8 * settings$n * (length(all_rates) + 3), count_of(n, "draw"), "Use fewer draws.")
  runs <- lapply(all_rates, simulate_stages, model = model, settings = settings, keep_draws = FALSE)
  table <- scenario_table(runs, settings$level)
  notes <- unlist(Map(function(run, name) sprintf("%s: %s", name, run$notes), runs, names(runs)))
  warn_trouble(unname(notes))
  new_result(list(
    table = table, simulations = runs, level = settings$level, seed = settings$seed,
    notes = unname(notes)
  ), "scenarios")
}

scenario_table <- function(runs, level) {
  table <- bind_tables(Map(function(run, name) {
    change <- run$lambda - runs[[1]]$lambda
    interval <- central_interval(change, level)
    cbind(scenario = name, tidy(run, "lambda", level)[names(run$growth)], new_table(
      change = mean(change, na.rm = TRUE), change.low = interval[1], change.high = interval[2],
      prob.better = mean(change > 0, na.rm = TRUE)
    ))
  }, runs, names(runs)))
  table$prob.better[1] <- NA
  with_p_columns(table)
}

name_scenarios <- function(scenarios, baseline) {
  check_given(scenarios, "scenarios")
  if (is.object(scenarios)) scenarios <- list(scenarios)
  if (!is.list(scenarios) || length(scenarios) == 0) {
    stop_input("{.arg scenarios} must be a list of rates, not {describe(scenarios)}.")
  }
  scenarios <- lapply(scenarios, scenario_rates, baseline)
  labels <- rlang::names2(scenarios)
  for (k in which(!nzchar(labels))) labels[k] <- scenarios[[k]]$scenario %||% paste("Scenario", k)
  setNames(scenarios, labels)
}

# Rates that have no correlations of their own keep the baseline's.
scenario_rates <- function(scenario, baseline) {
  rates <- as_vital_rates(scenario, "scenarios")
  if (is.null(rates$correlation) && !is.null(baseline$correlation)) {
    shared <- intersect(rownames(baseline$correlation), rates$table$name)
    kept <- baseline$correlation[shared, shared, drop = FALSE]
    if (length(shared) > 1) {
      rates$correlation <- latent_correlation(kept, rates$table, "latent", FALSE)
    }
    rates$realised_correlation <- realised_correlation(rates$correlation, rates$table)
  }
  rates
}

warn_unpaired <- function(rates, baseline, name, model) {
  table <- rates$table
  before <- baseline$table[match(table$name, baseline$table$name), ]
  frozen <- table$name[which(table$sd == 0 & table$mean > 0 & before$sd > 0)]
  if (length(frozen) > 0) {
    warn_user(c(
      "In {.val {name}}, {.field {frozen}} {?has/have} no SD, but {?does/do} in the baseline.",
      i = "The change then shows the baseline's uncertainty, not the scenario's. Give the SDs."
    ))
  }
  changed <- is.na(before$mean) | before$mean != table$mean
  idle <- setdiff(table$name[changed], model$rates)
  if (length(idle) > 0) {
    warn_user("{.val {name}} changes {.field {idle}}, which the model does not use.")
  }
}

#' @export
tidy.predation_scenarios <- function(x, what = "lambda", level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, simulation_parts)
  if (what == "lambda") {
    return(tidy_limits(scenario_table(x$simulations, level), ...))
  }
  bind_tables(Map(function(run, name) {
    cbind(scenario = rep(name, nrow(run[[what]])), run[[what]])
  }, x$simulations, names(x$simulations)))
}

#' @export
print.predation_scenarios <- function(x, ...) {
  check_print_dots(...)
  table <- x$table
  say("Scenarios compared on the same ", count_of(length(x$simulations[[1]]$lambda), "draw"))
  say_table(rlang::list2(
    Scenario = table$scenario, Lambda = format_fixed(table$lambda),
    !!interval_name(x$level) := format_interval(table$conf.low, table$conf.high),
    `P(decline)` = format_chance(table$prob.decline)
  ))
  table <- table[-1, ]
  say_table(rlang::list2(
    `Against the baseline` = table$scenario, Change = format_fixed(table$change, signed = TRUE),
    !!interval_name(x$level) := format_interval(table$change.low, table$change.high, signed = TRUE),
    `P(better)` = format_chance(table$prob.better)
  ))
  cat("\n")
  say(
    "Lambda is the yearly growth factor at the mean rates; 1 is no change. Change is the mean ",
    "difference in lambda, draw by draw."
  )
  say_notes(c(x$notes, certainty_note(x$simulations[[1]])))
  invisible(x)
}

#' @export
plot.predation_scenarios <- function(x, what = "change", ...) {
  check_no_dots(...)
  what <- check_choice(what, c("change", "draws", simulation_parts))
  intervals <- function(table, centre, low, high) {
    new_plot(table, x = .data[[centre]], y = factor(.data$scenario, rev(.data$scenario))) +
      ggplot2::geom_pointrange(
        ggplot2::aes(xmin = .data[[low]], xmax = .data[[high]]),
        colour = main_colour
      ) +
      ggplot2::labs(y = "Scenario", caption = paste("Mean and", interval_name(x$level)))
  }
  switch(what,
    change = intervals(x$table[-1, ], "change", "change.low", "change.high") +
      reference_line(x = 0) + ggplot2::labs(x = "Change in lambda from the baseline"),
    lambda = intervals(x$table, "mean", "conf.low", "conf.high") +
      reference_line(x = 1) + ggplot2::labs(x = lambda_axis),
    draws = plot_lambda_draws(lapply(x$simulations, `[[`, "lambda")),
    plot_elasticities(tidy(x, what), what)
  )
}

#' @export
glance.predation_scenarios <- function(x, ...) {
  check_glance_dots(...)
  table <- tidy(x)
  best <- which.max(table$lambda)
  new_table(
    scenarios = nrow(table) - 1, baseline = table$lambda[1], best = table$scenario[best],
    lambda = table$lambda[best]
  )
}
