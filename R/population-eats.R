# One predator's link to its prey: as it is written, and as it is among a community's species.

#' @rdname community_model
#' @export
eats <- function(predator, prey, type = NULL, per = NULL, season = NULL, selection = NULL) {
  predator <- animal_names(rlang::enquo(predator), "predator")
  if (length(predator) > 1) stop_input("Write one {.fn eats} for each predator.")
  if (is.list(type) && !is.object(type)) type <- type[["functional"]] %||% type
  response <- if (is.list(type)) as_response(type, "functional", "type")
  type <- response$type %||% type
  if (!is.null(type)) type <- check_choice(type, names(search_forms))
  days <- if (!is.null(per)) check_per(per) else response$days %||% NA
  if (is.na(days)) {
    stop_input(c(
      "Say what time the kill rate is for, as in {.code per = \"day\"}.",
      i = "Kills per predator per day, month and year differ by up to 365 times."
    ))
  }
  new_result(list(
    predator = predator, prey = animal_names(rlang::enquo(prey), "prey"), type = type, days = days,
    season = check_number(season %||% response$season %||% 1, 0, 3, open = TRUE, arg = "season"),
    season_given = !is.null(season %||% response), selection = read_selection(selection),
    response = if (!is.null(response)) response_per(response, days)
  ), "eats")
}

# Names that are bare, in quotes, or either within c().
animal_names <- function(quo, arg) {
  if (rlang::quo_is_missing(quo)) stop_input("Give {.arg {arg}}.")
  expr <- rlang::quo_get_expr(quo)
  parts <- if (rlang::is_call(expr, "c")) as.list(expr)[-1] else list(expr)
  names <- lapply(parts, function(part) {
    if (is.name(part)) as.character(part) else or_null(eval(part, rlang::quo_get_env(quo)))
  })
  usable <- function(x) is.character(x) && length(x) > 0 && !any(is_blank(x))
  if (length(names) == 0 || !all(vapply(names, usable, logical(1)))) {
    stop_input("{.arg {arg}} must name a species or a stage.")
  }
  check_distinct(unlist(names, use.names = FALSE), arg)
}

read_selection <- function(selection) {
  if (is.null(selection) || isFALSE(selection)) {
    return(NULL)
  }
  if (inherits(selection, "predation_selection")) {
    return(selection_risks(selection))
  }
  if (!rlang::is_named(selection) || is.character(selection)) {
    return(
      if (isTRUE(selection)) "constant" else check_choice(selection, c("constant", "frequency"))
    )
  }
  risks <- check_numbers(selection, 0, 1e6, missing_ok = TRUE)
  check_distinct(names(risks), "stage in `selection`")
  risks
}

# Each class's kills, over those that it would have had with no selection.
selection_risks <- function(selection) {
  total <- function(x) stratum_totals(selection, x)[selection$stratum]
  expected <- total(selection$used) * selection$available / total(selection$available)
  sums <- rowsum(cbind(selection$used, expected), plain_text(selection$class), na.rm = TRUE)
  setNames(sums[, 1] / sums[, 2], rownames(sums))
}

# The same response, with its kills counted over another number of `days`.
response_per <- function(response, days) {
  times <- if (is.na(response$days)) 1 else days / response$days
  if (response$type == "rogers" && times != 1) {
    stop_input("Rogers' response is for its own length of trial: leave out {.arg per}.")
  }
  response$parameters$a <- response$parameters$a * times
  if (!is.null(response$parameters[["h"]])) response$parameters$h <- response$parameters$h / times
  response
}

# Adds the link's `name`, its `type`, and its `classes` of prey, each with its `species`, its
# `stages`, and the expression for its `size`.
resolved_link <- function(link, name, species) {
  owner <- stage_species(species)
  unknown <- setdiff(link$prey, c(owner, names(owner)))
  if (length(unknown) > 0) {
    stop_input(c(
      "In {.field {name}}, {.field {link$predator}} eats {.field {unknown}}, which {?is/are} no
        species or stage of this model.",
      i = did_you_mean(unknown[1], c(owner, names(owner))),
      i = "The species are {some_of(names(species))}, and the stages {some_of(names(owner), 12)}."
    ), "predation_unknown_name")
  }
  parts <- lapply(setNames(nm = link$prey), function(prey) species[[prey]]$stages %||% prey)
  stages <- check_distinct(unlist(parts, use.names = FALSE), paste("prey of", name))
  eaten <- unique(owner[stages])
  if (any(c(link$predator, owner[link$predator]) %in% eaten)) {
    stop_input(c(
      "In {.field {name}}, {.field {link$predator}} eats its own species.",
      i = "For crowding, put its numbers in {.arg effects}."
    ))
  }

  link$name <- name
  link$type <- link[["type"]] %||% if (length(eaten) > 1) "multi_prey" else "type2"
  if (!is_multi_class(link$type)) {
    if (length(eaten) > 1) {
      stop_input(c(
        "In {.field {name}}, a {.val {link$type}} response cannot add up {.field {eaten}}.",
        i = "Use {.val multi_prey}, or write one {.fn eats} for each prey."
      ))
    }
    whole <- setequal(stages, species[[eaten]]$stages)
    parts <- setNames(list(stages), if (whole) eaten else paste(stages, collapse = " + "))
  } else if (length(parts) == 1) {
    parts <- as.list(setNames(nm = stages))
  }
  link$classes <- lapply(parts, function(stages) {
    own <- owner[[stages[1]]]
    whole <- setequal(stages, species[[own]]$stages)
    list(species = own, stages = stages, size = if (whole) as.name(own) else sum_of(stages))
  })
  link$risks <- link_risks(link)
  link
}

sum_of <- function(terms) {
  Reduce(add, lapply(terms, function(x) if (is.character(x)) as.name(x) else x), 0)
}

# The relative risk of each stage that is selected among; NA where it is to be estimated.
link_risks <- function(link) {
  given <- link$selection
  if (is.null(given)) {
    return(NULL)
  }
  sets <- Filter(function(stages) length(stages) > 1, lapply(link$classes, `[[`, "stages"))
  if (length(sets) == 0) {
    stop_input(
      "In {.field {link$name}}, no class of prey has stages to make a {.arg selection} of."
    )
  }
  if (is.numeric(given)) {
    names(given) <- spelt_as(names(given), unlist(sets))
    named <- Filter(function(stages) any(stages %in% names(given)), sets)
    if (!setequal(names(given), unlist(named))) {
      stop_input(
        "In {.field {link$name}}, {.arg selection} must name each of
          {.field {unlist(if (length(named) > 0) named else sets)}}, but has
          {.field {names(given)}}."
      )
    }
    sets <- named
  }
  unlist(lapply(unname(sets), function(stages) {
    risks <- if (is.numeric(given)) given[stages] else rlang::rep_named(stages, NA_real_)
    # Only their ratios matter, so one must be known.
    if (all(is.na(risks))) risks[length(risks)] <- 1
    if (!any(risks > 0, na.rm = TRUE)) stop_input("{.arg selection} needs a risk above 0.")
    risks
  }))
}

link_stages <- function(link) unlist(lapply(link$classes, `[[`, "stages"), use.names = FALSE)

link_species <- function(link) unique(vapply(link$classes, `[[`, "", "species", USE.NAMES = FALSE))

link_row <- function(link) {
  new_table(
    predator = link$predator, prey = toString(link$prey), type = link[["type"]] %||% NA_character_,
    per = per_text(link$days), season = link$season,
    selection = if (is.numeric(link$selection)) "by stage" else link$selection %||% "none"
  )
}

#' @export
tidy.predation_eats <- function(x, ...) {
  check_tidy_dots(...)
  link_row(x)
}

#' @export
glance.predation_eats <- function(x, ...) {
  check_glance_dots(...)
  link_row(x)
}

#' @export
print.predation_eats <- function(x, ...) {
  check_print_dots(...)
  say(x$predator, " eats ", some_of(x$prey), ", in kills per ", per_text(x$days), ".")
  invisible(x)
}
