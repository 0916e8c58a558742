# Each parameter's symbol in Passoni et al. (2023), its unit and its range, in the order that the C
# code reads them. A `default` makes it optional.
parameter_rules <- function(text) {
  utils::read.table(
    text = text, col.names = c("name", "symbol", "unit", "min", "max", "default"), sep = "|",
    strip.white = TRUE, quote = "", colClasses = rep(c("character", "numeric"), each = 3)
  )
}

vegetation_parameters <- parameter_rules("
  v_max         | Vmax     | kg             | 1e-9 | 1e30 |
  v_min         | Vmin     | kg             | 0    | 1e30 |
  regrowth      | a        | -              | 0    | 1    |
  growth_start  | -        | calendar month | 1    | 12   |
  growth_months | -        | month          | 0    | 12   |
  snow_factor   | varsigma | -              | 0    | 1    | 1
  snow_start    | -        | calendar month | 1    | 12   | 12
  snow_months   | -        | month          | 0    | 12   | 0
  growth_cv     | -        | -              | 0    | 10   | 0
  snow_sd       | -        | logit          | 0    | 10   | 0
")

consumer_parameters <- parameter_rules("
  structure_max                  | Smax       | kg             | 1e-9 | 1e6  |
  reserve_max                    | Rmax       | kg             | 1e-9 | 1e6  |
  intake_coef                    | c          | kg^(1/3)/month | 0    | 1e9  |
  half_saturation                | theta      | kg             | 0    | 1e30 |
  satiation_steepness            | eta        | 1/kg           | 0    | 1e9  |
  target_reserve                 | f          | -              | 0    | 1    |
  food_energy                    | j          | MJ/kg          | 0    | 1e9  |
  edible_fraction                | d          | -              | 0    | 1    | 1
  scavenged_fraction             | l          | -              | 0    | 1    | 0
  maintenance                    | delta      | MJ/kg^0.75/day | 0    | 1e9  |
  anabolic_cost                  | m+         | MJ/kg          | 1e-9 | 1e9  | 54.6
  catabolic_yield                | m-         | MJ/kg          | 1e-9 | 1e9  | 39.3
  starvation_ratio               | b          | -              | 0    | 1    |
  survival_intercept             | beta0      | logit          | -1e3 | 1e3  |
  survival_slope                 | beta1      | 1/kg           | -1e9 | 1e9  |
  predator_effect                | xi, rho    | 1/kg           | 0    | 1e9  | 0
  maturity_mass                  | k          | kg             | 0    | 1e6  |
  growth_fraction                | psi        | -              | 0    | 1    |
  growth_efficiency              | eps1       | -              | 0    | 1    | 1
  breeding_ratio                 | g          | -              | 0    | 1    |
  breeding_fraction              | tau        | -              | 0    | 1    |
  offspring_structure_share      | nu         | -              | 0    | 1    |
  offspring_structure_efficiency | eps2       | -              | 0    | 1    | 1
  offspring_reserve_efficiency   | eps3       | -              | 0    | 1    | 1
  neonatal_mortality             | omega      | -              | 0    | 1    |
  growth_var_structure           | vartheta_S | kg^2           | 0    | 1e12 |
  growth_var_reserve             | vartheta_R | kg^2           | 0    | 1e12 |
  growth_var_slope               | gamma      | 1/kg           | 0    | 1e12 |
  offspring_var_structure        | lambda_S   | kg^2           | 0    | 1e12 |
  offspring_var_reserve          | lambda_R   | kg^2           | 0    | 1e12 |
  offspring_var_slope            | zeta       | 1/kg           | 0    | 1e12 |
  breeding_month                 | -          | calendar month | 1    | 12   |
  start_number                   | N0         | individuals    | 0    | 1e30 |
  start_structure_max            | S0         | kg             | 0    | 1e6  |
  start_reserve_max              | R0         | kg             | 0    | 1e6  |
")

level_rules <- function(kind) {
  if (kind == "vegetation") vegetation_parameters else consumer_parameters
}

# The table for the help page.
describe_parameters <- function(rules) {
  c(
    "| Parameter | Symbol | Unit | Default |", "|---|---|---|---|",
    paste0(
      "| `", rules$name, "` | ", rules$symbol, " | `", rules$unit, "` | ",
      ifelse(is.na(rules$default), "", rules$default), " |"
    )
  )
}

#' The levels of a bioenergetic model
#'
#' The vegetation, and a consumer: an animal whose body is structural mass \eqn{s} and reserve
#' \eqn{r}, with total \eqn{z = s + r}. The same constructor makes the prey and the predator, of any
#' species. [bioenergetic_model()] joins them, and gives the equations.
#'
#' # Vegetation
#' It regrows for `growth_months` from `growth_start`, each month keeping the share `regrowth` of
#' its gap to `v_max`. Nothing below `v_min` can be eaten. For `snow_months` from `snow_start`,
#' grazing is multiplied by `snow_factor`. Between years, `v_max` varies with coefficient
#' `growth_cv`, and the logit of `snow_factor` with SD `snow_sd`.
#'
#' `r paste(describe_parameters(vegetation_parameters), collapse = "\n")`
#'
#' # Consumers
#' The grid reaches `structure_max` and `reserve_max`. The run starts with `start_number` animals,
#' spread evenly up to `start_structure_max` and `start_reserve_max`.
#'
#' `r paste(describe_parameters(consumer_parameters), collapse = "\n")`
#'
#' @param ... The parameters, by name: single numbers, in the units of the tables.
#' @param species Character. A name for printing.
#' @return A `predation_ipm_level`. `tidy()` has each parameter's `name`, `symbol`, `value`, `unit`,
#'   `provenance` and `note`, and `coef()` the values.
#' @source Passoni, G. et al. (2023) Investigating tritrophic interactions using bioenergetic
#'   demographic models. *Ecology*, e4197.
#' @examples
#' grass <- ipm_vegetation(
#'   v_max = 1.5e7, v_min = 5e5, regrowth = 0.5, growth_start = 5, growth_months = 6
#' )
#' grass
#'
#' # A consumer has many parameters, so it is easiest to start from another's.
#' values <- as.list(coef(passoni_2023()$arguments$prey))
#' values$breeding_month <- 6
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
  changed <- names(changes)[!mapply(identical, changes, level$values[names(changes)])]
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
  rules <- level_rules(x$kind)
  new_table(
    name = rules$name, symbol = rules$symbol, value = x$values, unit = rules$unit,
    provenance = x$provenance, note = x$note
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
    labels = 3, most = 40
  )
  invisible(x)
}
