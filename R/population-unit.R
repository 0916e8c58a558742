# A unit is what is sampled in one run: one herd, or all the herds that are pooled. It has their
# `rows` and `data`, a table of `parameters`, and the model's formulas in the tape's terms.
#
# Those formulas are written in the stages and in three kinds of leaf: parameters (.p1, .p2, ...),
# year effects (.y1, ...) and columns worked out from the data (.c1, ...).

leaf_names <- function(letter, count) sprintf(".%s%d", letter, seq_len(count))

leaf <- function(letter, index) as.name(sprintf(".%s%d", letter, index))

new_unit <- function(spec, table, herds) {
  unit <- herd_years(table, herds)
  unit$streams <- Map(prepare_stream, spec$streams, names(spec$streams), list(unit), list(spec))
  unit$covariates <- read_covariates(unit, spec)
  unit$coefficients <- lapply(spec$effects, effect_columns, unit$covariates)
  unit$designs <- lapply(unit$coefficients, effect_design, unit$data, spec)
  unit <- with_parameters(unit, spec)
  unit <- with_stream_sizes(unit)
  for (name in dynamic_covariates(unit)) unit$data[[usual_column(name)]] <- 0
  unit$removals <- removal_matrix(unit, spec)
  with_formulas(unit, spec)
}

dynamic_covariates <- function(unit) names(Filter(function(x) x$dynamic, unit$covariates))

# Adds `parameters`, and the SDs and targets of the random effects.
with_parameters <- function(unit, spec) {
  prior <- spec$prior
  fixed <- prior$name[prior$distribution == "constant"]
  rates <- lapply(setdiff(spec$rates, setdiff(fixed, names(spec$effects))), function(name) {
    link <- if (name %in% names(spec$effects)) rate_link(name, spec) else "none"
    new_parameter(name, "rate", prior, name, link = link)
  })
  effects <- yearly <- by_herd <- list()
  for (name in names(spec$effects)) {
    effect <- spec$effects[[name]]
    herd_sd <- function(term, scale, dynamic = NULL) {
      sd <- new_parameter(sprintf("sd(%s | %s)", term, spec$by), "herd sd", prior, name, scale)
      list(c(sd, list(target = term, dynamic = dynamic)))
    }
    if ("1" %in% effect$herd) by_herd <- c(by_herd, herd_sd(name, 1))
    for (column in unit$coefficients[[name]]) {
      term <- paste0(name, ":", column$label)
      coefficient <- new_parameter(term, "effect", prior, name, 1 / column$step)
      effects <- c(effects, list(c(coefficient, list(dynamic = column$dynamic))))
      if (column$term %in% effect$herd) {
        by_herd <- c(by_herd, herd_sd(term, 1 / column$step, column$dynamic))
      }
    }
    if (effect$year) {
      yearly <- c(yearly, list(new_parameter(sprintf("sd(%s)", name), "sd", prior, name)))
    }
  }
  spreads <- lapply(Filter(function(s) !is.null(s$spread_scale), unit$streams), function(stream) {
    new_parameter(sprintf("spread(%s)", stream$name), "spread", prior, scale = stream$spread_scale)
  })

  all <- unname(c(rates, effects, yearly, by_herd, spreads))
  check_parameter_count(length(all))
  unit$parameters <- list2DF(lapply(setNames(nm = names(all[[1]])[1:10]), function(field) {
    unlist(lapply(all, `[[`, field))
  }))
  unit$dynamic <- lapply(all, `[[`, "dynamic")
  unit$year_sd <- which(unit$parameters$role == "sd")
  unit$herd_sd <- which(unit$parameters$role == "herd sd")
  unit$herd_target <- match(vapply(by_herd, `[[`, "", "target"), unit$parameters$term)
  unit
}

check_parameter_count <- function(count) {
  if (count == 0) {
    stop_input("Every rate in {.arg prior} has an SD of 0, so there is nothing to fit.")
  }
  if (count > most_parameters) {
    stop_input(c(
      "This takes up to {most_parameters} parameters, not {format_count(count)}.",
      i = "Is a covariate text with a different value in every row?"
    ), "predation_too_large")
  }
}

parameter_leaf <- function(unit, term) leaf("p", match(term, unit$parameters$term))

# Sizes that are known become columns of the data.
with_stream_sizes <- function(unit) {
  for (k in seq_along(unit$streams)) {
    stream <- unit$streams[[k]]
    estimated <- !is.null(stream$spread_scale)
    stream$spread <- if (estimated) parameter_leaf(unit, sprintf("spread(%s)", stream$name)) else 1
    stream$size_known <- !is.null(stream$values) || is.null(stream$size)
    if (!is.null(stream$values)) {
      column <- paste0(".size ", k)
      blank <- is.na(stream$values)
      unit$data[[column]] <- replace(stream$values, blank, 0)
      stream$size <- as.name(column)
      if (estimated && stream$family %in% c("normal", "lognormal")) {
        stream$size <- bquote(.(stream$size) + (.(stream$size) == 0) * .(stream$spread))
        stream$size_known <- FALSE
      }
    }
    stream$size <- stream$size %||% 1
    unit$streams[[k]] <- stream
  }
  unit
}

# A row a stage. The first year's numbers are those left after its removals, so these count as 0.
removal_matrix <- function(unit, spec) {
  removals <- matrix(0, length(spec$stages), nrow(unit$rows), dimnames = list(spec$stages, NULL))
  counted <- duplicated(unit$rows$herd) & !is.na(unit$rows$row)
  for (stage in names(spec$removals)) {
    values <- data_numbers(spec$removals[[stage]], unit$data, spec)
    refuse_years(
      unit, counted & !is.finite(values),
      "The removals of {.field {stage}} are blank or not finite.",
      "Removals must be known. Write 0 for a year with none."
    )
    removals[stage, counted] <- values[counted]
  }
  removals
}

rate_definition <- function(name, unit, spec) {
  index <- match(name, unit$parameters$term)
  if (is.na(index)) {
    return(spec$prior$mean[spec$prior$name == name])
  }
  total <- leaf("p", index)
  if (!name %in% names(spec$effects)) {
    return(total)
  }
  for (column in unit$coefficients[[name]]) {
    coefficient <- parameter_leaf(unit, paste0(name, ":", column$label))
    total <- call("+", total, call("*", coefficient, call("(", column$expression)))
  }
  year <- match(name, unit$parameters$rate[unit$year_sd])
  if (!is.na(year)) total <- call("+", total, leaf("y", year))
  from_link(total, take_rows(unit$parameters, index))
}

# Adds `definitions` in an order in which each uses only earlier ones, `elements`, and the
# expressions behind the `columns`. The streams' arguments are rewritten too.
with_formulas <- function(unit, spec) {
  columns <- list()
  own <- c(
    model_names(spec), leaf_names("p", nrow(unit$parameters)), leaf_names("y", length(unit$year_sd))
  )
  known <- function(expr, columns_first = FALSE) {
    uses <- all.vars(expr)
    if (length(uses) == 0) {
      return(evaluate_rate(expr, function_scope(spec))[1])
    }
    if (!any(uses %in% own) || (columns_first && all(uses %in% names(unit$data)))) {
      expr <- frozen(expr, unit$data, function_scope(spec))
      at <- Position(function(other) identical(other, expr), columns, nomatch = length(columns) + 1)
      columns[[at]] <<- expr
      leaf("c", at)
    }
  }
  native <- function(expr, ...) native_form(expr, spec$functions, function(part) known(part, ...))

  rates <- lapply(setNames(nm = spec$rates), rate_definition, unit, spec)
  unit$definitions <- order_derived(lapply(c(rates, spec$derived), native), character())
  unit$elements <- lapply(spec$model$elements, native)
  unit$streams <- lapply(unit$streams, function(stream) {
    replace(stream, c("mean", "size"), list(native(stream$mean), native(stream$size, TRUE)))
  })
  unit$columns <- setNames(columns, leaf_names("c", length(columns)))
  check_columns(unit, spec)
  unit
}

# Every name that the expressions depend on, directly or through the definitions.
names_behind <- function(expressions, definitions) {
  found <- all.vars(as.expression(expressions))
  for (name in rev(names(definitions))) {
    if (name %in% found) found <- union(found, all.vars(definitions[[name]]))
  }
  found
}

# The columns that the life cycle and the herd's size need, in every year.
driving_columns <- function(unit, spec) {
  needed <- c(unit$elements, lapply(c(spec$size, names(spec$effects)), as.name))
  unit$columns[names(unit$columns) %in% names_behind(needed, unit$definitions)]
}

# A row a column.
column_matrix <- function(columns, data, spec) {
  values <- lapply(columns, data_numbers, data, spec)
  matrix(as.double(unlist(values)), length(columns), nrow(data), TRUE, list(names(columns), NULL))
}

check_columns <- function(unit, spec) {
  values <- column_matrix(unit$columns, unit$data, spec)
  backwards <- rev(seq_len(nrow(unit$data)))
  again <- column_matrix(unit$columns, take_rows(unit$data, backwards), spec)[
    , backwards,
    drop = FALSE
  ]
  driving <- names(driving_columns(unit, spec))
  for (name in names(unit$columns)) {
    label <- expression_name(unit$columns[[name]]) # nolint: object_usage_linter. In the messages.
    if (!identical(values[name, ], again[name, ])) {
      stop_input(
        "{.code {label}} depends on the order of the rows. Make it a column of {.arg data}."
      )
    }
    needed <- Reduce(`|`, lapply(unit$streams, function(stream) {
      name %in% names_behind(stream[c("mean", "size")], unit$definitions) & !is.na(stream$y)
    }), name %in% driving)
    refuse_years(
      unit, needed & !is.finite(values[name, ]), "{.code {label}} is blank or not finite."
    )
  }
}

# What the C code needs of the life cycle. `outputs` are further lists of expressions to find.
cycle_program <- function(unit, spec, outputs = list()) {
  leaves <- c(
    leaf_names("p", nrow(unit$parameters)), spec$stages, leaf_names("y", length(unit$year_sd)),
    names(unit$columns)
  )
  outputs <- c(list(element_node = unit$elements), outputs)
  needed <- names_behind(do.call(c, unname(outputs)), unit$definitions)
  c(native_tape(leaves, unit$definitions[names(unit$definitions) %in% needed], outputs), list(
    parameters = nrow(unit$parameters), newborn = as.integer(spec$newborn),
    year_sd = unit$year_sd - 1L, to = spec$model$to - 1L, from = spec$model$from - 1L,
    process_variance = spec$process_sd^2
  ))
}
