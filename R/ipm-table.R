#' Read and write a bioenergetic model's parameters
#'
#' A parameter table has a row for each value, and can be edited in a spreadsheet. `tidy()` of a
#' model gives the same table.
#'
#' | Column | Holds |
#' |---|---|
#' | `level` | `model`, `vegetation`, or a species' name; the prey comes first |
#' | `name` | A parameter of [ipm_vegetation()] or [ipm_consumer()] |
#' | `value` | Its number |
#' | `unit` | Optional. If given it must be the parameter's own; nothing is converted. |
#' | `provenance`, `note` | Optional text, which is kept |
#' | `symbol`, `meaning` | Written for the reader, and not read |
#'
#' Rows whose `level` is `model` are optional. They set arguments of [bioenergetic_model()], which
#' gives the equations:
#'
#' | Name | Sets |
#' |---|---|
#' | `scheme_resolved`, `scheme_point` and so on | `scheme`: give one of them the value 1 |
#' | `n_grid` | `nodes`. It is used only if the table or the argument names its scheme. |
#' | `grid_min` | `least_mass` |
#' | `ration_predators` | The argument of that name: 1 for `TRUE`, 0 for `FALSE` |
#' | `extinct_below`, `start` | The arguments of those names |
#' | `n_months` | Nothing: give the length of a run to `simulate()` |
#'
#' `predator_effect` may be named for the species, as in `wolf_effect`. Events are not in the table.
#'
#' The file is UTF-8, marked so that Excel knows it. Text that a spreadsheet would run as a formula
#' gets a leading apostrophe, which reading removes.
#'
#' @param x A data frame, or the path of a file that [read_field_data()] can read.
#' @param scheme,nodes As in [bioenergetic_model()]; by default those in the table.
#' @param model A [bioenergetic_model()].
#' @param path Character. The CSV file to write.
#' @param overwrite Logical. Replace the file if it exists?
#' @return `read_parameters()` returns a [bioenergetic_model()]. `write_parameters()` returns
#'   `path`, invisibly.
#' @inherit ipm_vegetation source
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write_parameters(passoni_2023(), path)
#' # Edit the file in a spreadsheet, and then:
#' read_parameters(path)
#' @export
read_parameters <- function(x, scheme = NULL, nodes = NULL) {
  check_given(x, "x")
  table <- parameter_rows(if (is.character(x)) read_parameter_file(x) else x)
  rows <- split(table, in_order(table$level))
  species <- setdiff(names(rows), c("model", "vegetation"))
  if (is.null(rows[["vegetation"]]) || !length(species) %in% 1:2) {
    stop_input(c(
      "The table needs rows for the vegetation, and for one or two species.",
      x = "Its levels are {some_of(names(rows))}."
    ))
  }
  settings <- model_settings(rows[["model"]], scheme)
  consumers <- lapply(species, function(name) level_from_rows("consumer", rows[[name]], species[2]))
  bioenergetic_model(
    level_from_rows("vegetation", rows[["vegetation"]]), consumers[[1]],
    if (length(species) == 2) consumers[[2]],
    settings$scheme, nodes %||% settings[["n_grid"]],
    least_mass = settings[["grid_min"]] %||% 0.1,
    extinct_below = settings[["extinct_below"]] %||% 1,
    start = settings[["start"]], ration_predators = isTRUE(settings[["ration_predators"]] == 1)
  )
}

# Notes such as "1.50" or "?" are text, whatever they look like.
read_parameter_file <- function(path) {
  table <- find_table(read_grid(check_file(path)), NULL, character())
  words <- table$names[
    fold_case(table$names) %in% c("level", "name", "provenance", "note", "meaning")
  ]
  typed <- type_table(table, list(text = words), list(na = c("na", "n/a", "-")))
  typed[words] <- lapply(match(words, table$names), function(k) table$cells[, k])
  typed
}

# The table's settings, with the `scheme` that is to be used.
model_settings <- function(rows, scheme) {
  settings <- as.list(setNames(rows$value, rows$name))
  switches <- paste0("scheme_", ipm_schemes)
  refuse_unknown(
    check_distinct(names(settings), "parameter"),
    c("n_grid", "n_months", "grid_min", "extinct_below", "start", "ration_predators", switches)
  )
  if (!all(settings[["ration_predators"]] %in% 0:1)) {
    stop_input("In the table, {.field ration_predators} must be 1 for yes or 0 for no.")
  }
  stated <- ipm_schemes[switches %in% rows$name[rows$value != 0]]
  if (length(stated) > 1) stop_input("The table chooses more than one scheme.")
  chosen <- c(if (!is.null(scheme)) check_choice(scheme, ipm_schemes), stated)
  if (length(chosen) == 0) {
    inform_user(
      "The table names no scheme, so the resolved one is used. Set {.arg scheme} for another."
    )
  }
  # A number of nodes belongs to the scheme that it was chosen for.
  if (length(unique(chosen)) != 1) settings$n_grid <- NULL
  c(settings, list(scheme = c(chosen, "resolved")[1]))
}

parameter_rows <- function(x) {
  x <- check_table(x, c("level", "name", "value"), optional = c("unit", "provenance", "note"))
  table <- new_table(
    !!!lapply(setNames(nm = c("level", "name", "unit", "provenance", "note")), text_column, x = x),
    value = check_numbers(x[["value"]], arg = "value")
  )
  blank <- which(is.na(table$level) | is.na(table$name))
  if (length(blank) > 0) stop_input("The level or name is missing in {rows_text(blank)}.")
  table
}

level_from_rows <- function(kind, rows, predator = NA) {
  rules <- level_rules(kind)
  rows$name[rows$name == paste0(predator, "_effect")] <- "predator_effect"
  expected <- rules$unit[match(rows$name, rules$name)]
  for (k in utils::head(which(gsub(" ", "", rows$unit) != gsub(" ", "", expected)), 1)) {
    stop_input(c(
      "For {.val {rows$level[k]}}, {.field {rows$name[k]}} is in {.val {rows$unit[k]}}, but must
        be in {.val {expected[k]}}.",
      i = "Convert the value, and change the unit."
    ))
  }
  by_name <- function(x) setNames(x, rows$name)
  new_level(
    kind, rows$level[1], as.list(by_name(rows$value)), by_name(rows$provenance), by_name(rows$note)
  )
}

#' @export
tidy.predation_bioenergetic_model <- function(x, ...) {
  check_tidy_dots(...)
  arguments <- x$arguments
  levels <- model_levels(x)
  species <- vapply(levels, `[[`, "", "species")
  if (anyDuplicated(c(species, "model"))) species <- names(levels)
  settings <- new_table(
    level = "model",
    name = c(paste0("scheme_", arguments$scheme), "n_grid", "grid_min", "extinct_below"),
    symbol = "-",
    value = c(1, arguments$nodes, arguments$least_mass, arguments$extinct_below),
    unit = c("-", "nodes per axis", "kg", "individuals"), provenance = "setting",
    note = NA_character_,
    meaning = c(
      "How the masses are put on a grid", "The size of that grid", "The lower end of every axis",
      "A population smaller than this is set to 0"
    )
  )
  if (!is.null(arguments[["start"]])) {
    settings[5, ] <- list(
      "model", "start", "-", arguments$start, "year", "setting", NA, "The year of month 1"
    )
  }
  if (rations_predators(x)) {
    settings[nrow(settings) + 1, ] <- list(
      "model", "ration_predators", "-", 1, "-", "setting", NA,
      "1 if predators cannot eat more than the prey that die"
    )
  }
  settings$term <- settings$name
  bind_tables(c(
    list(settings), Map(function(level, name) cbind(level = name, tidy(level)), levels, species)
  ))
}

#' @rdname read_parameters
#' @export
write_parameters <- function(model, path, overwrite = FALSE) {
  table <- tidy(check_bioenergetic(model))
  write_sheet(table[names(table) != "term"], path, overwrite)
  if (nrow(model$arguments$events) > 0) inform_user("The model's events are not part of the table.")
  invisible(path)
}
