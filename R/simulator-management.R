# The schedule of harvests, predator removals and introductions that every simulator takes.

management_limits <- c(
  harvest = 1e50, harvest_rate = 1, removal = 1e50, removal_rate = 1, introduce = 1e30
)

# Returns every column, with 0 where none was given. `first` is the model's first year.
check_management <- function(management, first) {
  if (is.null(management)) {
    return(NULL)
  }
  actions <- names(management_limits)
  table <- field_table(management, as.list(actions), "year", actions, "management")
  unknown <- setdiff(names(table), c("year", actions))
  if (length(unknown) > 0 || ncol(table) == 1) {
    stop_input(c(
      "Beside {.field year}, {.arg management} must have only some of {.field {actions}}.",
      x = if (length(unknown) > 0) "It has {.field {unknown}}."
    ))
  }
  year <- check_distinct(read_years(table$year, "year", plan = TRUE), "year of `management`")
  if (min(year) < first) {
    stop_input("{.arg management} begins in {min(year)}, before the model's {.arg start}, {first}.")
  }
  new_table(year = year, !!!lapply(setNames(nm = actions), function(action) {
    read_counts(table[[action]] %||% 0, action, whole = FALSE, max = management_limits[[action]])
  }))
}

say_management <- function(schedule) {
  if (!is.null(schedule)) {
    used <- names(management_limits)[colSums(schedule[names(management_limits)]) > 0]
    say(
      "Management in ", count_of(nrow(schedule), "year"), " from ", min(schedule$year), " to ",
      max(schedule$year), ": ", toString(used)
    )
  }
}

warn_unmanaged <- function(simulation) {
  years <- simulation$model$arguments[["management"]]$year
  parts <- simulator_parts(simulation$model)
  last <- max(simulation_times(simulation))
  if (parts$per_year == 12) last <- (parts$start %||% 1) + (last - 1) %/% 12
  if (length(years) > 0 && min(years) > last) {
    warn_user(c(
      "The run ends in year {last}, before the {.arg management} begins in {min(years)}.",
      i = "Set the model's {.arg start} to the calendar year of its starting numbers."
    ))
  }
}
