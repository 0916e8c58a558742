#' Growth rate, stable stages and sensitivities of a projection matrix
#'
#' The long-run behaviour of a population whose rates stay the same: the factor by which it grows
#' each year, the share of it in each stage, and what an animal of each stage is worth to future
#' numbers. [life_stage_simulation()] says how to read sensitivities and elasticities.
#'
#' The growth factor \eqn{\lambda}, the stable stages \eqn{w} and the reproductive values \eqn{v}
#' satisfy \eqn{Aw = \lambda w} and \eqn{v'A = \lambda v'}. Sensitivities and elasticities are
#' \deqn{s_{ij} = \frac{v_i w_j}{v'w}, \qquad e_{ij} = \frac{a_{ij}}{\lambda} s_{ij},}
#' and the damping ratio is \eqn{\lambda} over the next largest modulus of an eigenvalue.
#'
#' Matrices that cycle for ever (imprimitive) or have stages that never breed again (reducible) are
#' handled. What is undefined is `NA`, and `$notes` gives the reason. In a chain of dozens of stages
#' with identical rates the lesser eigenvalues hang on rounding, so the damping ratio is rough
#' there; the other results are not affected.
#'
#' @param x A square numeric matrix with no negative or missing values and at most 2,000 stages,
#'   such as [projection_matrix()] returns. Columns are this year's stages and rows next year's.
#'   Or a model that is written in numbers alone.
#' @return A `predation_eigen_analysis`: a list with `lambda`, `stable_stage` (summing to 1),
#'   `reproductive_value` (1 for the first stage), the matrices `sensitivity` and `elasticity`,
#'   `damping_ratio`, and `notes`. `tidy()` gives a row a stage, or with `what = "elements"` a row
#'   for each non-zero element. `glance()` gives `lambda` and `damping_ratio`, and `plot()` shows
#'   the elasticities.
#' @inherit stage_model source
#' @examples
#' sheep <- eigen_analysis(projection_matrix(prugh_2015(), dall_sheep))
#' sheep
#' sheep$elasticity
#' plot(sheep)
#' @concept lambda
#' @concept elasticity
#' @concept sensitivity
#' @concept stable age distribution
#' @concept reproductive value
#' @export
eigen_analysis <- function(x) {
  x <- check_projection(x)
  root <- perron(x)
  block <- x[root$dominant == 1, root$dominant == 1, drop = FALSE]
  root$second <- second_modulus(block, root)
  root$period <- cycle_period(block)
  stages <- rownames(x)
  simple <- root$multiplicity == 1
  sensitivity <- outer(root$left, root$right) / if (simple) sum(root$left * root$right) else NA
  dimnames(sensitivity) <- dimnames(x)
  unit <- c(which(root$left > 0), 1)[1]
  new_result(list(
    lambda = root$lambda,
    stable_stage = setNames(root$right / sum(root$right), stages),
    reproductive_value = setNames(root$left / root$left[unit], stages),
    sensitivity = sensitivity,
    elasticity = sensitivity * x / root$lambda,
    damping_ratio = damping_ratio(root),
    matrix = x,
    notes = eigen_notes(root, stages, unit)
  ), "eigen_analysis")
}

perron <- function(x) {
  root <- .Call(C_eigen_analysis, list(matrix = x, stages = nrow(x)))
  if (!is.finite(root$lambda)) stop_input("The matrix's elements are too large to add up.")
  root
}

# Calling LAPACK through R, not from C, spares users a Fortran toolchain.
second_modulus <- function(block, root) {
  values <- or_null(eigen(block, symmetric = FALSE, only.values = TRUE)$values)
  if (is.null(values)) NA_real_ else max(Mod(values[-which.max(Re(values))]), root$lesser)
}

# The fewest links from node `from` to each other; Inf where there is no way.
link_distances <- function(linked, from) {
  distance <- replace(rep(Inf, nrow(linked)), from, 0)
  while (length(from) > 0) {
    step <- distance[from[1]] + 1
    from <- which(colSums(linked[from, , drop = FALSE]) > 0 & is.infinite(distance))
    distance[from] <- step
  }
  distance
}

# The length of the cycle that stages which all lead to each other repeat for ever; 1 if none. It is
# the greatest common divisor of the steps by which each link misses the shortest path to its stage.
cycle_period <- function(block) {
  depth <- link_distances(t(block > 0), 1)
  links <- which(block > 0, arr.ind = TRUE)
  misses <- unique(depth[links[, 2]] + 1 - depth[links[, 1]])
  max(Filter(function(period) all(misses %% period == 0), seq_len(nrow(block))))
}

check_projection <- function(x) {
  check_given(x, "x")
  if (inherits(x, "predation_stage_model") && length(x$rates) == 0) x <- projection_matrix(x)
  if (is.data.frame(x) || (is.numeric(x) && length(x) == 1)) x <- as.matrix(x)
  if (!is_square(x)) {
    stop_input(c(
      "{.arg x} must be a square numeric matrix, not {describe(x)}.",
      i = "{.fn projection_matrix} makes one from a model and its rates."
    ))
  }
  check_stage_count(nrow(x))
  bad <- which(!is.finite(x) | x < 0, arr.ind = TRUE)
  if (nrow(bad) > 0) {
    stop_input(c(
      "A projection matrix must hold finite numbers of at least 0.",
      x = "Row {bad[1, 1]}, column {bad[1, 2]} is {x[bad][1]}."
    ))
  }
  stages <- colnames(x) %||% rownames(x) %||% paste0("stage", seq_len(nrow(x)))
  matrix(as.double(x), nrow(x), dimnames = list(stages, stages))
}

damping_ratio <- function(root) {
  if (root$lambda == 0 || length(root$right) == 1 || is.na(root$second)) {
    NA_real_
  } else if (root$multiplicity > 1 || root$period > 1) {
    1
  } else {
    max(root$lambda / root$second, 1)
  }
}

eigen_notes <- function(root, stages, unit) {
  if (root$lambda == 0) {
    return("No stage leads back to itself, so the population dies out and only lambda is defined.")
  }
  reasons <- c(
    "With one stage there is no second eigenvalue, so no damping ratio.",
    paste(
      "Lambda is a repeated root: separate parts of the life cycle grow at the same rate.",
      "Sensitivities are undefined, and so is any vector that depends on the starting numbers."
    ),
    "The stages differ in size by more than a number can hold, so a vector is missing.",
    paste0(
      "The matrix is imprimitive: stage shares repeat every ", root$period,
      " steps, about the stable ones, and never settle."
    ),
    paste0(
      "The first stage has no reproductive value, so values are relative to ", stages[unit], "."
    ),
    "The other eigenvalues could not be found, so there is no damping ratio."
  )
  reasons[c(
    length(stages) == 1, root$multiplicity > 1,
    root$multiplicity == 1 && anyNA(c(root$left, root$right)), root$period > 1, unit > 1,
    is.na(root$second)
  )]
}

#' @export
tidy.predation_eigen_analysis <- function(x, what = c("stages", "elements"), ...) {
  check_tidy_dots(...)
  stages <- rownames(x$matrix)
  if (check_choice(what, c("stages", "elements")) == "stages") {
    return(new_table(
      stage = stages, stable_stage = x$stable_stage, reproductive_value = x$reproductive_value,
      elasticity = colSums(x$elasticity)
    ))
  }
  at <- which(x$matrix > 0, arr.ind = TRUE)
  new_table(
    to = stages[at[, 1]], from = stages[at[, 2]], value = x$matrix[at],
    sensitivity = x$sensitivity[at], elasticity = x$elasticity[at]
  )
}

#' @export
glance.predation_eigen_analysis <- function(x, ...) {
  check_glance_dots(...)
  new_table(lambda = x$lambda, damping_ratio = x$damping_ratio)
}

growth_in_words <- function(lambda) {
  paste0(format_fixed(100 * (lambda - 1), 1, signed = TRUE), "% a year")
}

#' @export
print.predation_eigen_analysis <- function(x, ...) {
  check_print_dots(...)
  say(
    "Long-run growth: lambda ", format_fixed(x$lambda, 6), " (", growth_in_words(x$lambda),
    "); damping ratio ",
    format_signif(x$damping_ratio)
  )
  stages <- tidy(x)
  say_table(list(
    Stage = stages$stage, `Stable share` = format_fixed(stages$stable_stage),
    `Reproductive value` = format_fixed(stages$reproductive_value),
    Elasticity = format_fixed(stages$elasticity)
  ))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_eigen_analysis <- function(x, ...) {
  check_no_dots(...)
  cells <- tidy(x, "elements")
  stages <- unique(rownames(x$matrix))
  breaks <- stages[unique(round(seq(1, length(stages), length.out = 10)))]
  new_plot(cells, x = .data$from, y = .data$to) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$elasticity), colour = "white") +
    (if (length(stages) <= 10) {
      ggplot2::geom_text(
        ggplot2::aes(label = format_fixed(.data$elasticity))
      )
    }) +
    ggplot2::scale_fill_gradient(low = "#EAF4FB", high = safe_colours[["sky"]], limits = c(0, NA)) +
    ggplot2::scale_x_discrete(limits = stages, breaks = breaks) +
    ggplot2::scale_y_discrete(limits = rev(stages), breaks = breaks) +
    ggplot2::labs(x = "Stage this year", y = "Stage next year", fill = "Elasticity")
}
