#' Project a population with a fixed matrix
#'
#' Applies \eqn{n_{t+1} = A n_t} year by year. For rates that vary, see [stochastic_growth()].
#'
#' @inheritParams eigen_analysis
#' @param initial Numeric. The number of animals in each stage, matched by name if named; or one
#'   total, to be spread over the stable stages.
#' @param years Integer. The number of time steps.
#' @return A `predation_projection`. `as.data.frame()` has `year` (from 0), a column for each stage
#'   and `total`. `tidy()` has `year`, `stage` and `number`.
#' @inherit stage_model source
#' @examples
#' sheep <- projection_matrix(prugh_2015(), dall_sheep)
#' # Release 50 young ewes:
#' released <- project_population(sheep, c(lamb = 0, subadult = 0, young = 50, old = 0), years = 20)
#' released
#' plot(released)
#' @export
project_population <- function(x, initial, years = 25) {
  x <- check_projection(x)
  years <- check_count(years, max = 1e6)
  check_memory(40 * (years + 1) * nrow(x), "This projection", "Project fewer years.")
  numbers <- matrix(0, nrow(x), years + 1, dimnames = list(rownames(x), NULL))
  numbers[, 1] <- initial_numbers(initial, rownames(x), perron(x)$right)
  for (year in seq_len(years)) {
    numbers[, year + 1] <- x %*% numbers[, year]
    if (!is.finite(sum(numbers[, year + 1]))) {
      stop_input("The population grows past any number in year {year}; project fewer years.")
    }
  }
  new_result(list(numbers = t(numbers)), "projection")
}

initial_numbers <- function(initial, stages, stable) {
  initial <- check_numbers(initial, 0)
  if (!(sum(initial) > 0 && is.finite(sum(initial)))) {
    stop_input("{.arg initial} must add up to a number of animals above 0.")
  }
  if (length(initial) == 1 && !any(names(initial) %in% stages)) {
    if (length(stages) == 1) stable <- 1
    if (anyNA(stable)) {
      stop_input(
        "This model has no stable stages, so {.arg initial} needs a number for each stage."
      )
    }
    return(unname(initial) * stable / sum(stable))
  }
  if (length(initial) != length(stages) || !setequal(names(initial) %||% stages, stages)) {
    stop_input("{.arg initial} must be one total, or a number for each of: {some_of(stages)}.")
  }
  unname(if (is.null(names(initial))) initial else initial[stages])
}

#' @export
tidy.predation_projection <- function(x, ...) {
  check_tidy_dots(...)
  new_table(
    year = as.vector(row(x$numbers)) - 1L, stage = colnames(x$numbers)[col(x$numbers)],
    number = as.vector(x$numbers)
  )
}

#' @export
as.data.frame.predation_projection <- function(x, ...) {
  check_table_dots(...)
  cbind(year = seq_len(nrow(x$numbers)) - 1L, as.data.frame(x$numbers), total = rowSums(x$numbers))
}

#' @export
print.predation_projection <- function(x, ...) {
  check_print_dots(...)
  last <- nrow(x$numbers)
  say(
    "Projection: ", format_signif(sum(x$numbers[1, ])), " animals become ",
    format_signif(sum(x$numbers[last, ])), " in ", count_of(last - 1, "year")
  )
  say_table(list(
    Stage = colnames(x$numbers), Start = format_fixed(x$numbers[1, ], 1),
    End = format_fixed(x$numbers[last, ], 1)
  ))
  invisible(x)
}

#' @export
plot.predation_projection <- function(x, ...) {
  check_no_dots(...)
  new_plot(
    tidy(x),
    x = .data$year, y = .data$number, fill = in_order(.data$stage),
    colours = ncol(x$numbers)
  ) +
    ggplot2::geom_area(show.legend = ncol(x$numbers) <= 20) +
    year_axis() +
    ggplot2::labs(x = "Year", y = "Number of animals", fill = "Stage")
}

#' @export
glance.predation_projection <- function(x, ...) {
  check_glance_dots(...)
  total <- unname(rowSums(x$numbers))
  years <- length(total) - 1
  new_table(
    years = years, first = total[1], last = total[years + 1],
    growth = (total[years + 1] / total[1])^(1 / years)
  )
}
