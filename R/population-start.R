# What can be said before sampling: the first year's numbers, the rough size in each year, and
# whether the model and the data are possible at all.

# Adds `initial` (a column a herd), `rough` (a column a row) and `usual` (a column a herd).
with_start <- function(unit, spec, initial) {
  unit$column_values <- column_matrix(unit$columns, unit$data, spec)
  herds <- seq_len(nrow(unit$keys))
  even <- setNames(rep(100, length(spec$stages)), spec$stages)
  cycle <- prior_cycle(unit, spec, even)
  shares <- setNames(pmax(cycle$right / sum(cycle$right), 1e-3), spec$stages)
  if (anyNA(shares)) shares <- even / sum(even)
  implied <- implied_sizes(unit, spec, shares)

  unit$counted <- as.vector(tapply(!is.na(implied), unit$rows$herd, any))
  unit$initial_given <- !is.null(initial)
  unit$initial <- do.call(cbind, lapply(herds, function(herd) {
    sizes <- implied[unit$rows$herd == herd]
    if (!is.null(initial)) {
      return(given_initial(initial, herd, unit, spec, shares))
    }
    if (all(is.na(sizes))) {
      stop_input(c(
        "There is no count{in_group(unit$keys, herd)} from which to work out {.arg initial}.",
        i = "Give a rough number for each stage in the first year, as in
          {.code initial = c({paste0(spec$stages, ' = ', round(100 * shares), collapse = ', ')})}."
      ))
    }
    shares * sizes[!is.na(sizes)][1]
  }))

  rough <- unsplit(lapply(herds, function(herd) {
    sizes <- implied[unit$rows$herd == herd]
    if (is.na(sizes[1])) sizes[1] <- sum(unit$initial[, herd])
    if (sum(!is.na(sizes)) == 1) sizes[] <- sizes[1]
    if (anyNA(sizes)) exp(stats::approx(log(sizes), xout = seq_along(sizes), rule = 2)$y) else sizes
  }), unit$rows$herd)
  unit$rough <- outer(shares, rough)
  unit$usual <- outer(shares, as.vector(tapply(rough, unit$rows$herd, mean)))
  unit <- with_usual_values(unit, spec)
  check_possible(unit, spec)
  check_removals(unit, spec, implied, cycle$lambda)
  unit
}

prior_scope <- function(unit, numbers) {
  if (is.matrix(numbers)) numbers <- matrix_columns(t(numbers), rownames(numbers))
  ordinary_scope(unit, rbind(prior_values(unit$parameters)), numbers, unit$column_values)
}

prior_cycle <- function(unit, spec, numbers) {
  elements <- colMeans(scope_elements(unit, prior_scope(unit, numbers), nrow(unit$rows)))
  projection <- matrix(0, length(numbers), length(numbers))
  projection[
    cbind(spec$model$to, spec$model$from)
  ] <- ifelse(is.finite(elements), pmax(elements, 0), 0)
  perron(projection)
}

# The sum of the stages that each row's counts suggest. A count is anything that doubles with them.
implied_sizes <- function(unit, spec, shares) {
  count <- nrow(unit$rows)
  expected <- function(stream, size) {
    at <- function(expr, size) values_in(expr, prior_scope(unit, size * shares), count)
    trials <- stream$family %in% c("binomial", "beta_binomial")
    if (trials) at(stream$mean, 100) * at(stream$size, size) else at(stream$mean, size)
  }
  sizes <- vapply(unit$streams, function(stream) {
    each <- expected(stream, 100) / 100
    proportional <- abs(expected(stream, 200) / (200 * each) - 1) < 1e-6 & each > 0
    ifelse(proportional & stream$y > 0, stream$y / each, NA_real_)
  }, double(count))
  sizes <- exp(rowMeans(log(matrix(sizes, count)), na.rm = TRUE))
  replace(sizes, !is.finite(sizes), NA)
}

given_initial <- function(initial, herd, unit, spec, shares) {
  if (is.matrix(initial)) initial <- as.data.frame(initial)
  if (is.data.frame(initial)) {
    initial <- check_table(initial, spec$stages, "initial")
    label <- group_labels(unit$keys)[herd]
    herds <- if (isTRUE(spec$by %in% names(initial))) {
      group_labels(initial[spec$by])
    } else {
      rownames(initial)
    }
    row <- if (nrow(initial) == 1 && !isTRUE(spec$by %in% names(initial))) {
      1
    } else {
      which(label_key(herds) == label_key(label))
    }
    if (length(row) != 1) {
      stop_input(c(
        "{.arg initial} must have one row{in_group(unit$keys, herd)}, not {length(row)}.",
        i = if (!is.null(spec$by)) "Name the herds in its column {.field {spec$by}}."
      ))
    }
    initial <- initial[row, spec$stages, drop = FALSE]
  }
  stage_numbers(initial, spec$stages, shares, open = TRUE)
}

# A number for each stage, from those or from their total.
stage_numbers <- function(initial, stages, shares, open) {
  initial <- check_numbers(unlist(initial), 0, 1e12, open = open, arg = "initial")
  if (is.null(names(initial)) && length(initial) %in% c(1, length(stages))) {
    return(setNames(if (length(initial) == 1) initial * shares else initial, stages))
  }
  if (!setequal(names(initial), stages) || length(initial) != length(stages)) {
    stop_input("{.arg initial} must be one total, or a number for each of {.field {stages}}.")
  }
  initial[stages]
}

# A covariate that the model supplies is measured from its value at the herd's usual size, and the
# default prior of its effect is for a change of half that size.
with_usual_values <- function(unit, spec) {
  count <- nrow(unit$rows)
  for (name in dynamic_covariates(unit)) {
    expr <- unit$covariates[[name]]$expression
    at <- function(times) {
      scope <- prior_scope(unit, times * unit$usual[, unit$rows$herd, drop = FALSE])
      own <- intersect(all.vars(expr), model_names(spec))
      values <- c(mget(own, scope), unit$data[setdiff(names(unit$data), own)])
      rep_len(evaluate_in(expr, values, function_scope(spec)), count)
    }
    usual <- stats::ave(at(1), unit$rows$herd)
    refuse_years(unit, !is.finite(usual), "The covariate {.field {name}} is blank or not finite.")
    unit$data[[usual_column(name)]] <- usual
    steps <- c(mean(abs(at(1.5) - at(0.5))) / 2, mean(abs(usual)) / 2, 1)
    step <- steps[which(steps > 1e-9 * max(abs(usual)))[1]]

    scaled <- unit$parameters$default & vapply(unit$dynamic, function(x) name %in% x, logical(1))
    unit$parameters[scaled, c("a", "b")] <- unit$parameters[scaled, c("a", "b")] / step
  }
  unit$column_values <- column_matrix(unit$columns, unit$data, spec)
  unit
}

check_possible <- function(unit, spec) {
  scope <- prior_scope(unit, unit$rough)
  count <- nrow(unit$rows)
  check_elements(scope_elements(unit, scope, count), spec, unit)
  for (stream in unit$streams) {
    mean <- values_in(stream$mean, scope, count)
    chance <- (stream$code %||% stream$family) %in% c("collar_deaths", "binomial", "beta_binomial")
    bad <- !is.finite(mean) | (stream$family != "normal" & mean < 0) | (chance & mean > 1)
    refuse_years(
      unit, bad & !is.na(stream$y),
      "At the prior means, the first argument of {.field {stream$name}}'s {.fn {stream$family}} is
        {format_signif(mean[bad & !is.na(stream$y)][1])}.",
      if (chance) "It must be a probability." else "It must be a positive number."
    )
  }
}

check_elements <- function(elements, spec, unit) {
  for (k in seq_len(ncol(elements))) {
    from <- spec$stages[spec$model$from[k]] # nolint: object_usage_linter. In the messages.
    to <- spec$model$to[k]
    refuse_years(
      unit, !is.finite(elements[, k]) | elements[, k] < 0,
      "At the mean rates, the element from {.field {from}} to {.field {spec$stages[to]}} is negative
        or not finite."
    )
    if (!spec$newborn[to] && min(elements[, k]) > 1 + 1e-9) {
      stop_input(c(
        "Each {.field {from}} becomes {format_signif(min(elements[, k]))}
          {.field {spec$stages[to]}},
          which cannot be by survival.",
        i = "If these are births, name the stage in {.arg newborn}."
      ))
    }
  }
}

# Follows the most animals that there could be: a generous start and growth, held down by counts.
check_removals <- function(unit, spec, implied, lambda) {
  taken <- colSums(pmax(unit$removals, 0))
  released <- taken - colSums(unit$removals)
  most <- double(length(taken))
  for (row in seq_along(most)) {
    most[row] <- if (row == 1 || unit$rows$herd[row] != unit$rows$herd[row - 1]) {
      sum(unit$initial[, unit$rows$herd[row]]) * exp(3 * spec$initial_sd)
    } else {
      1.15 * max(lambda, 1) * min(most[row - 1], 3 * implied[row - 1] + 10, na.rm = TRUE) +
        released[row]
    }
  }
  refuse_years(
    unit, taken > most,
    "A removal of {format_count(taken[taken > most][1])} is larger than the herd, which the counts
      and {.arg initial} put well under {format_count(signif(most[taken > most][1], 2))}.",
    "Check the {.arg removals} and {.arg initial}, and that they count the same animals."
  )
}
