# Reads the m-arrays that a user made; see ?marked_animals.

# `counts` is years x (never, one year later, ...) x ages x herds.
read_m_array <- function(m_array, years, ages, type, no_effort) {
  layers <- m_array_layers(m_array, ages)
  size <- dim(layers[[1]])
  alive <- type == "recaptures"
  years <- m_array_years(years, size[2] - !alive, rownames(layers[[1]]))

  counts <- array(0, c(length(years), size[2], length(layers), 1))
  for (class in seq_along(layers)) {
    for (row in seq_len(size[1])) {
      cells <- layers[[class]][row, c(size[2], seq(row, size[2] - 1))]
      counts[row, seq_along(cells), class, 1] <- cells
    }
  }
  effort <- cbind(!years %in% no_effort & seq_along(years) > alive)
  idle <- counts > 0 & slice.index(counts, 2) > 1 & !effort[c(pmax(found_at(counts, type), 1))]
  for (row in utils::head(slice.index(counts, 1)[which(idle)], 1)) {
    stop_input("Row {row} of {.arg m_array} has animals found in a year of {.arg no_effort}.")
  }
  list(
    counts = counts, years = years, ages = names(layers), effort = effort, keys = list2DF(nrow = 1)
  )
}

# A matrix for each age, named by it.
m_array_layers <- function(m_array, ages) {
  layers <- if (length(dim(m_array)) == 3) asplit(m_array, 3) else m_array
  if (!is.list(layers) || is.data.frame(layers)) layers <- list(layers)
  check_mark_limit(length(layers), most_fitted_stages, "ages")
  unnamed <- if (length(layers) == 1) "all" else seq_along(layers)
  ages <- check_labels(plain_text(ages %||% names(layers) %||% unnamed), "ages")
  if (length(ages) != length(layers)) {
    stop_input("{.arg m_array} must have a matrix for each of the {length(ages)} {.arg ages}.")
  }
  layers <- setNames(lapply(layers, m_array_layer), check_distinct(ages, "age"))
  if (length(unique(lapply(layers, dim))) > 1) stop_input("The m-arrays must be of one size.")
  layers
}

m_array_years <- function(years, occasions, row_names) {
  first <- years %||% stats::na.omit(name_years(row_names[1]))
  first <- if (length(first) > 0) check_whole(first, -1e6, 1e6, arg = "years")
  if (any(diff(first) != 1)) stop_input("The {.arg years} of an m-array must follow each other.")
  occasion_years(first[1], occasions, NULL)
}

m_array_layer <- function(x) {
  if (is.data.frame(x)) x <- as.matrix(x)
  shaped <- is.matrix(x) && nrow(x) > 0 && ncol(x) > nrow(x)
  if (!shaped || !is.numeric(x)) {
    stop_input(c(
      "{.arg m_array} must be a matrix of numbers, with more columns than rows.",
      i = "It has a row for each year of release, a column for each year in which animals could be
        found, and a last column for those never found."
    ))
  }
  early <- col(x) < row(x)
  x[early & is.na(x)] <- 0
  refuse_cells(!is.finite(x) | x < 0 | x != round(x) | x > 1e9, "a blank or impossible count")
  refuse_releases(x)
  refuse_cells(early & x > 0, "animals found before they were released")
  x
}

refuse_cells <- function(bad, problem) {
  if (any(bad)) {
    stop_input("{.arg m_array} has {problem} in {rows_text(which(rowSums(bad) > 0))}.")
  }
}

refuse_releases <- function(x) {
  summed <- nrow(x) > 2 && sum(x) > 0 && all(2 * x[, ncol(x)] == rowSums(x))
  if (summed || any(grepl("releas|total|marked|banded|ringed", fold_case(colnames(x))))) {
    stop_input(c(
      "{.arg m_array} has a column of the animals released.",
      i = "Leave that out, and end each row with those never found: the releases less all found."
    ))
  }
}
