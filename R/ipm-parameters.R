#' The levels of a bioenergetic model
#'
#' `ipm_vegetation()` describes the plants. `ipm_consumer()` describes an animal of any species, and
#' makes both the prey and the predator. [bioenergetic_model()] joins the three, and gives the
#' equations in which the symbols below appear. A parameter with no default must be given.
#'
#' An animal's total mass \eqn{z = s + r} is its structure \eqn{s} (bone and organs) plus its
#' reserve \eqn{r} (fat and spare muscle). A *logit* is a chance on another scale, and `plogis()`
#' converts it: a `survival_intercept` of 3 is a monthly survival of `plogis(3)`, or 0.95.
#'
#' # Vegetation
#' `r paste(describe_parameters(vegetation_parameters), collapse = "\n")`
#'
#' # Consumers
#' Masses are in kg, so for small animals set `least_mass` in [bioenergetic_model()] well under the
#' mass at birth. `vignette("bioenergetics")` builds a system of hares and lynx.
#'
#' `r paste(describe_parameters(consumer_parameters), collapse = "\n")`
#'
#' @param ... The parameters, by name: single numbers, in the units of the tables.
#' @param species Character. A name for printing.
#' @return A `predation_ipm_level`. `tidy()` has each parameter's `name`, `symbol`, `value`, `unit`,
#'   `provenance`, `note` and `meaning`, and `coef()` the values.
#' @source Passoni, G. et al. (2023) Investigating tritrophic interactions using bioenergetic
#'   demographic models. *Ecology*, e4197.
#' @examples
#' grass <- ipm_vegetation(
#'   v_max = 1.5e7, # the range can carry 15 million kg,
#'   v_min = 5e5, # of which half a million cannot be grazed
#'   regrowth = 0.5, # a month's growth leaves half of the gap to v_max
#'   growth_start = 5, # it grows from May,
#'   growth_months = 6 # to October
#' )
#' grass
#'
#' # A consumer has many parameters, so it is easiest to start from another's.
#' values <- as.list(coef(passoni_2023()$arguments$prey))
#' values$breeding_month <- 6 # calves are born in June
#' deer <- do.call(ipm_consumer, c(values, species = "red deer"))
#' bioenergetic_model(grass, deer)
#' @export
ipm_vegetation <- function(...) new_level("vegetation", "vegetation", list(...))

#' @rdname ipm_vegetation
#' @export
ipm_consumer <- function(..., species = "consumer") {
  new_level("consumer", check_string(species), list(...))
}

# `provenance` and `note` are named by parameter.
new_level <- function(kind, species, given, provenance = character(), note = character()) {
  rules <- level_rules(kind)
  names <- check_distinct(rlang::names2(given), "parameter")
  refuse_unknown(names, rules$name)
  absent <- setdiff(rules$name[is.na(rules$default)], names)
  if (length(absent) > 0) stop_input("{.val {species}} still needs {.field {absent}}.")
  values <- setNames(rules$default, rules$name)
  for (k in which(rules$name %in% names)) {
    check <- if (grepl("month$", rules$unit[k]) && !grepl("/", rules$unit[k])) {
      check_count
    } else {
      check_number
    }
    values[k] <- check(given[[rules$name[k]]], rules$min[k], rules$max[k], arg = rules$name[k])
  }
  if (kind == "vegetation" && values[["v_min"]] >= values[["v_max"]]) {
    stop_input("{.field v_min} must be below {.field v_max}.")
  }
  labels <- ifelse(rules$name %in% names, unname(provenance[rules$name]), "default")
  new_result(list(
    kind = kind, species = species, values = values,
    provenance = setNames(replace(labels, is.na(labels), "user"), rules$name),
    note = setNames(unname(note[rules$name]), rules$name)
  ), "ipm_level")
}

change_level <- function(level, changes) {
  changed <- names(changes)[!mapply(identical, changes, level_values(level)[names(changes)])]
  new_level(
    level$kind, level$species, replace(as.list(level$values), names(changes), changes),
    replace(level$provenance, changed, "user"), replace(level$note, changed, NA)
  )
}

#' @export
coef.predation_ipm_level <- function(object, ...) {
  check_no_dots(...)
  object$values
}

#' @export
tidy.predation_ipm_level <- function(x, ...) {
  check_tidy_dots(...)
  rules <- take_rows(level_rules(x$kind), seq_along(x$values))
  new_table(
    name = rules$name, symbol = rules$symbol, value = x$values, unit = rules$unit,
    provenance = x$provenance, note = x$note, meaning = rules$meaning, term = rules$name
  )
}

#' @export
print.predation_ipm_level <- function(x, ...) {
  check_print_dots(...)
  table <- tidy(x)
  say("Parameters of ", x$species)
  say_table(
    list(
      Name = table$name, Unit = table$unit, Source = table$provenance,
      Value = format_signif(table$value)
    ),
    labels = 3, most = 45
  )
  invisible(x)
}

#' @export
glance.predation_ipm_level <- function(x, ...) {
  check_glance_dots(...)
  as_row(coef(x))
}
