# The schedule of harvests, predator removals and introductions that every simulator takes.

# `first` is the model's first year.
check_management <- function(management, first) {
  actions <- read_actions(management)
  unknown <- is.na(simulated_action(actions))
  if (any(unknown) || identical(nrow(actions), 0L)) {
    found <- unique(sub("^set of ", "", actions_text(actions)[unknown]))
    stop_input(c(
      "This simulator cannot take that {.arg management}.",
      x = if (length(found) > 0) "It has {.field {found}}.",
      i = "Give the columns {.field year}, {.field action}, {.field of} and {.field value}, for
        {.or {actions_text(action_columns)}}."
    ))
  }
  if (any(actions$year < first)) {
    stop_input(
      "{.arg management} begins in {min(actions$year)}, before the model's {.arg start}, {first}."
    )
  }
  actions
}

actions_text <- function(actions) paste(action_word(actions$action), "of", actions$of)

# Each action's row in `action_columns`.
simulated_action <- function(actions) {
  match(paste(actions$action, actions$of), paste(action_columns$action, action_columns$of))
}

# Earlier releases saved the wide table.
model_actions <- function(arguments) read_actions(arguments[["management"]])

say_management <- function(actions) {
  if (!is.null(actions)) {
    rows <- sort(unique(simulated_action(actions)[actions$value > 0]))
    used <- actions_text(action_columns)[rows]
    say(
      "Management in ", count_of(length(unique(actions$year)), "year"), " from ", min(actions$year),
      " to ", max(actions$year), ": ", toString(used)
    )
  }
}

with_schedule <- function(model, management) {
  if (!is.null(model$arguments[["management"]])) {
    inform_user("This {.arg management} replaces the whole of the model's own schedule.")
  }
  update(model, management = management)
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
  } else if (any(years > last)) {
    inform_user("The run ends in year {last}, so {.arg management} after that does nothing.")
  }
}

# An experiment looks at the long run, when any schedule is over.
schedule_over_note <- function(model) {
  years <- model$arguments[["management"]]$year
  if (length(years) > 0) {
    paste0(
      "The `management` schedule ends in ", max(years), ", and does not go on in the long run."
    )
  }
}

# For a result that has no place for a schedule. Returns its note.
doubt_schedule <- function(model, instead) {
  if (!is.null(model$arguments[["management"]])) {
    note <- squish(paste("The model's `management` schedule is not used:", instead))
    warn_user("{note}", "predation_unused")
    note
  }
}
