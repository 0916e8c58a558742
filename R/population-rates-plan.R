# The plan of a forecast from a table of rates, with no fit. See population-paths.R.

# With no data, each year's rates are drawn afresh and stand in the place of year effects; the
# errors of their means are drawn once a path. A scenario's first values carry the starting numbers,
# so rates lead removals by a year.
model_plan <- function(cycle, rates, initial, years, start, seed) {
  spec <- with_groups(c(cycle, list(prior = rates$table, rates = rates$table$name, time = ".year")))
  check_spec_names(spec, all.vars(as.expression(spec$derived)), character())
  native <- function(expr) native_form(expr, spec$functions)
  drawn <- leaf_names("y", length(spec$rates))
  definitions <- c(setNames(lapply(drawn, as.name), spec$rates), lapply(spec$derived, native))
  unit <- list(
    columns = list(), definitions = order_derived(definitions, character()),
    elements = lapply(spec$model$elements, native),
    inflows = lapply(spec$model[["inflows"]], native)
  )

  shares <- group_cycles(matrix_at(spec$model, mean_rates(rates)), spec$group)$shares
  numbers <- stage_numbers(initial, spec, shares)
  if (!isTRUE(sum(numbers) > 0)) stop_input("{.arg initial} must give some animals, by stage.")
  list(
    unit = unit, spec = spec, years = start + 0:years, set_years = start + seq_len(years),
    rate_lead = 1L, data = new_table(.year = start + 0:years), leaves = c(spec$stages, drawn),
    removals = matrix(0, length(numbers), years + 1), noise = no_noise(spec$stages),
    notes = forecast_rate_notes(rates), has_error = has_error(rates),
    inputs = function(scenario, first, count) {
      sampler <- path_sampler(scenario$table %||% rates, seed)
      values <- drawn_rates(sampler, first, count, years + 1L)$values[spec$rates]
      list(inputs = c(lapply(numbers, matrix), lapply(values, matrix, count)), first_draw = first)
    }
  )
}
