# Finds the row, or rows, of column names.

# `cells` are those of the table's own columns, and `rows` those with anything in them.
find_header <- function(cells, header, rows, na) {
  if (any(header > 0 & !header %in% rows)) {
    stop_input("Sheet row {setdiff(header, rows)[1]} is empty, so it cannot be the {.arg header}.")
  }
  rows <- rows[rowSums(cells[rows, , drop = FALSE] != "") > 0]
  header %||% header_rows(cells, guess_header(cells, rows, na), rows)
}

check_header <- function(header) {
  if (length(header) < 2) {
    return(if (!is.null(header)) check_count(header, min = 0))
  }
  sort(unique(check_whole(header, 1, 1e6)))
}

# The header is the first of the fullest and wordiest rows near the top.
guess_header <- function(cells, rows, na) {
  rows <- utils::head(rows, 50)
  block <- cells[rows, , drop = FALSE]
  filled <- block != ""
  values <- filled & looks_like_value(as.vector(block))
  # Years name columns in the first row that has them. Further down they are likely to be counts.
  years <- matrix(t(apply(block, 1, names_years)), nrow(block)) & values
  years[-which.max(rowSums(years) > 0), ] <- FALSE
  values <- values & !years
  wordy <- rowSums(filled & !values & !is_missing_text(block, na))
  # Row names, as R writes them, have no name of their own.
  unnamed_first <- !filled[, 1] & rowSums(filled) == ncol(block) - 1 & seq_along(rows) == 1
  score <- rowSums(filled) + wordy + 2 * unnamed_first
  score[startsWith(block[, 1], "# ")] <- 0
  top <- which.max(score)
  top <- earlier_header(block, filled & !values, values, top) %||% top
  # Years are often column names, but other values are not.
  data_like <- any(values[top, ] & !grepl("^(19|20)\\d\\d$", block[top, ]))
  # Full rows of values above the wordiest are data, under names that are values too.
  above <- seq_along(rows) < top & rowSums(filled) >= sum(filled[top, ]) & rowSums(values) > 1
  if (any(above)) top <- which.max(rowSums(filled))
  if (any(above) || (data_like && wordy[top] <= max(wordy[-seq_len(top)], 0))) {
    stop_input(c(
      "No row looks like column names; the likeliest is {.val {some_of(block[top, ], 5)}}.",
      i = "Set {.arg header} to their row, or to 0 if there are none. Check {.arg delimiter} too."
    ), "predation_ambiguous")
  }
  rows[top]
}

# A column with no name, or a block that touches the table, can make a row of data the fullest. Such
# a row has values, or words that come again, under an earlier row that names most of its columns.
earlier_header <- function(block, words, values, top) {
  filled <- block != ""
  Find(function(row) {
    usual <- colMeans(filled[-seq_len(row), , drop = FALSE]) > 0.6
    named <- words[row, ]
    repeated <- colSums(
      block[-top, , drop = FALSE] == rep(block[top, ], each = nrow(block) - 1)
    ) > 0
    sum(named) >= 2 && sum(usual & !named) <= 1 && !any(values[row, usual]) &&
      any(named & (values[top, ] | (repeated & filled[top, ] & block[row, ] != block[top, ]))) &&
      !startsWith(block[row, 1], "# ")
  }, seq_len(top - 1))
}

# Two rows make the names if the `top` one has blanks or repeats that its neighbour mends.
header_rows <- function(cells, top, rows) {
  mends <- function(pair) {
    used <- colSums(cells[utils::head(rows[rows > pair[2]], 50), , drop = FALSE] != "") > 0
    faults <- function(names) sum((names == "" | duplicated(names)) & used)
    faults(joined_names(cells[pair, , drop = FALSE])) < faults(cells[top, ])
  }
  pairs <- Filter(function(pair) {
    all(pair %in% rows) && mends(pair) && are_both_names(cells, pair, rows)
  }, list(top - 1:0, top + 0:1))
  if (length(pairs) == 0) {
    return(top)
  }
  inform_user(c(
    "Joining the names in sheet {rows_text(pairs[[1]])}.",
    " " = "{some_of(Filter(nzchar, joined_names(cells[pairs[[1]], ])))}"
  ))
  pairs[[1]]
}

are_both_names <- function(cells, pair, rows) {
  below <- cells[utils::head(rows[rows > pair[2]], 20), , drop = FALSE]
  valued <- colSums(matrix(looks_like_value(as.vector(below)), nrow(below))) > 0
  both <- cells[pair, , drop = FALSE]
  years <- rbind(names_years(both[1, ]), names_years(both[2, ]))
  # A title has one cell, in the first column.
  sum(valued & both[2, ] != "") >= 2 && any(both[1, -1] != "") &&
    !any(looks_like_value(as.vector(both)) & !years)
}

# A merged cell leaves the cells to its right blank, as far as the row under it has names.
joined_names <- function(header) {
  names <- header[nrow(header), ]
  for (row in rev(seq_len(nrow(header) - 1))) {
    upper <- over_blocks(header[row, ], names)
    start <- pmax(cummax(seq_along(upper) * (upper != "" | names == "")), 1)
    upper <- ifelse(upper == "" & names != "" & names[start] != "", upper[start], upper)
    names <- paste0(upper, ifelse(upper != "" & names != "", "_", ""), names)
  }
  names
}

# Where the lower `names` come round again, each round has the one label above it, centred or not.
over_blocks <- function(upper, names) {
  starts <- which(names == names[names != "" & duplicated(names)][1])
  if (length(starts) < 2) {
    return(upper)
  }
  last <- min(max(starts) + diff(starts)[1] - 1, length(names))
  blocks <- Map(seq, starts, c(starts[-1] - 1, last))
  labels <- lapply(blocks, function(block) unique(upper[block][upper[block] != ""]))
  if (all(lengths(labels) == 1)) upper[unlist(blocks)] <- rep(unlist(labels), lengths(blocks))
  upper
}

is_year_text <- function(text) {
  readings <- year_readings(text)
  readings$spans | grepl("^(18|19|20)\\d\\d$", text)
}

# Which cells of a row are years that run in order, as the names of columns do.
names_years <- function(row) {
  years <- is_year_text(row)
  steps <- diff(unique(year_readings(row[years])$year))
  years & length(steps) > 0 & (all(steps > 0) || all(steps < 0))
}
