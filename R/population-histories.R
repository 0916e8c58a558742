# Reads capture histories, and tallies them as an m-array; see ?marked_animals.

# Returns `seen`, a logical matrix of rows by `years`; for recoveries, where each animal `died`; the
# years that were `blank` for all; and each row's `age`, `count` and `by`.
read_histories <- function(histories, years, type, columns) {
  if (rlang::is_string(histories) && !grepl("^[012.]+$", histories)) {
    histories <- read_field_data(histories)
  }
  if (is.character(histories) && is.null(dim(histories))) histories <- new_table(history = histories)
  table <- if (is.matrix(histories)) list2DF(nrow = nrow(histories)) else histories
  table <- check_table(table, arg = "histories")
  own <- Map(animal_column, columns, names(columns), list(table))
  counted <- intersect(c("count", "freq"), fold_case(names(table)))
  if (length(counted) > 0) own$count <- own$count %||% table[[match(counted[1], fold_case(names(table)))]]
  own$count <- check_whole(own$count %||% rep(1, nrow(table)), -1e9, 1e9, arg = "count")
  if (length(unique(table[["group"]])) > 1 && is.null(own$age) && is.null(own$by)) {
    inform_user("The groups are pooled. If they are ages, give {.code age = group}.")
  }

  text <- if (!is.matrix(histories)) history_text(table)
  cells <- if (is.null(text)) history_cells(histories, years) else history_digits(text)
  c(own, if (type == "recaptures") {
    live_histories(cells, years)
  } else if (is.null(text)) {
    dead_columns(cells, years)
  } else {
    dead_pairs(cells, years)
  })
}

# A column, bare or in quotes, or a vector.
animal_column <- function(quo, arg, table) {
  if (rlang::quo_is_null(quo)) {
    return(NULL)
  }
  values <- with_user_code(rlang::eval_tidy(quo, table), paste0("work out `", arg, "`"))
  if (rlang::is_string(values) && values %in% names(table)) values <- table[[values]]
  if (!is.null(values) && !(is_column(values) && length(values) == nrow(table))) {
    stop_input("{.arg {arg}} must be a column of {.arg histories}, or have a value for each row.")
  }
  refuse_histories(is_blank(values), paste("has no", if (arg == "by") "herd" else arg))
  values
}

refuse_histories <- function(bad, problem, advice = NULL) {
  if (any(bad)) {
    stop_input(c("The history in {rows_text(which(bad))} {problem}.", i = advice))
  }
}

# NULL if the histories are a column a year.
history_text <- function(table) {
  named <- which(fold_case(names(table)) %in% c("history", "histories", "ch", "capture_history"))
  if (length(named) > 0 && is.numeric(table[[named[1]]])) {
    stop_input(c(
      "The histories were read as numbers, and so have lost their leading zeros.",
      i = "Read them as text: {.code read_field_data(path, text = \"{names(table)[named[1]]}\")}."
    ))
  }
  looks <- vapply(table, function(x) is_text(x) && mean(grepl("^[012.]{2,}$", x)) > 0.5, logical(1))
  column <- c(named, which(looks))[1]
  if (!is.na(column)) gsub("\\s", "", plain_text(table[[column]]))
}

history_digits <- function(text) {
  refuse_histories(is.na(text) | grepl("[^012.]", text), "has something other than 0, 1 or a dot",
    advice = "States and places are out of scope: write 1 wherever the animal was seen."
  )
  width <- which.max(tabulate(nchar(text)))
  refuse_histories(nchar(text) != width, paste("is not", width, "long, as the others are"))
  if (width > 2 * most_occasions) {
    stop_input("Marks may span {most_occasions} years.", "predation_too_large")
  }
  codes <- utf8ToInt(paste(text, collapse = "")) - utf8ToInt("0")
  matrix(replace(codes, codes < 0, NA), length(text), byrow = TRUE)
}

history_cells <- function(histories, years) {
  if (is.data.frame(histories)) {
    yearly <- !is.na(name_years(names(histories)))
    if (!any(yearly)) {
      yearly <- vapply(histories, function(x) all(x %in% c(0:2, NA)), logical(1))
      if (length(years) < 2 || sum(yearly) != length(years)) {
        stop_input(c(
          "{.arg histories} needs a column of text such as \"0101\", or a column named for each year.",
          columns_text(histories)
        ))
      }
    }
    histories <- do.call(cbind, lapply(histories[yearly], plain_text))
  }
  cells <- matrix(match(histories, if (is.logical(histories)) c(FALSE, TRUE) else 0:2) - 1, nrow(histories))
  stray <- is.na(cells) & !is_blank(c(histories)) & !histories %in% "."
  refuse_histories(rowSums(stray) > 0, "has something other than 0, 1 or a blank")
  `colnames<-`(cells, colnames(histories))
}

first_column <- function(x) max.col(x, "first")

live_histories <- function(cells, years) {
  years <- occasion_years(years, ncol(cells), colnames(cells))
  refuse_histories(rowSums(cells == 2, na.rm = TRUE) > 0, "has a 2",
    advice = "For animals found dead, give {.code type = \"recoveries\"}. For one that died at its last
      capture, write 1 and give it a negative {.arg count}."
  )
  seen <- !is.na(cells) & cells == 1
  refuse_histories(rowSums(seen) == 0, "has no capture, which is impossible for a marked animal")
  marked <- col(cells) > first_column(seen)
  blank <- colSums(marked & !is.na(cells)) == 0 & colSums(marked) > 0
  refuse_histories(
    rowSums(marked & is.na(cells) & !blank[col(cells)]) > 0, "is blank in a year that others are not",
    "Write 0 for an animal that was not seen."
  )
  list(seen = seen, years = years, blank = years[blank])
}

dead_columns <- function(cells, years) {
  years <- occasion_years(years, ncol(cells), colnames(cells))
  events <- !is.na(cells) & cells > 0
  first <- first_column(events)
  marked <- events & col(cells) == first & cells == 1
  dead <- events & !marked
  refuse_histories(rowSums(marked) == 0 & rowSums(dead) > 0, "has a death before its marking")
  # A death is written at the next occasion, and the last occasion begins no year.
  late <- first == ncol(cells) & rowSums(marked) == 1
  last <- -ncol(cells)
  history <- dead_histories(
    marked[, last, drop = FALSE], dead[, -1, drop = FALSE], years[last], late
  )
  if (any(diff(years) != 1)) stop_input("The {.arg years} of recoveries must follow each other.")
  history
}

dead_pairs <- function(cells, years) {
  if (ncol(cells) %% 2 == 1 || length(years) == ncol(cells)) {
    stop_input(c(
      "Recoveries as text have two digits for each year: marked, and found dead.",
      i = "For one digit a year, give a matrix, or a column for each year."
    ))
  }
  events <- !is.na(cells) & cells > 0
  years <- occasion_years(years, ncol(cells) / 2, NULL)
  dead_histories(events[, c(TRUE, FALSE), drop = FALSE], events[, c(FALSE, TRUE), drop = FALSE], years)
}

dead_histories <- function(marked, dead, years, late = FALSE) {
  if (length(years) == 0) stop_input("Recoveries need two occasions or more.")
  refuse_histories(rowSums(marked) == 0 & !late, "has no marking")
  refuse_histories(rowSums(marked) > 1 | rowSums(dead) > 1, "is found more than once",
    advice = "An animal dies once. Live recaptures go in a set of their own."
  )
  died <- ifelse(rowSums(dead) > 0, first_column(dead), NA)
  refuse_histories((died < first_column(marked)) %in% TRUE, "has a death before its marking")
  list(seen = marked, died = died, years = years)
}

# Each row's place among the `ages`, which are worked out if they are not given.
age_classes <- function(age, ages, rows) {
  if (is.null(age)) {
    return(list(ages = ages %||% "all", class = rep(1L, rows)))
  }
  if (is.null(ages) && is.numeric(age)) {
    ends <- range(check_whole(age, 0, most_fitted_stages, arg = "age"))
    ages <- plain_text(seq(ends[1], ends[2]))
  }
  labels <- plain_text(read_labels(age, "age"))
  ages <- ages %||% ordered_ages(age, labels)
  class <- match(label_key(labels), label_key(ages))
  # The last class holds all that are older.
  if (is.numeric(age)) class[which(age > plain_numbers(ages[length(ages)]))] <- length(ages)
  refuse_histories(is.na(class), paste("has an age that is none of", some_of(ages)))
  list(ages = ages, class = class)
}

# Levels in the order of the alphabet are R's doing, and would put adults first.
ordered_ages <- function(age, labels) {
  if (is.factor(age) && (is.ordered(age) || is.unsorted(sorted_codes(levels(age))))) {
    return(levels(age))
  }
  ages <- unique(labels)
  names <- fold_case(ages)
  rank <- ifelse(youth(ages) > 0, 1, ifelse(grepl("^(yearl|sub)", names), 2, NA))
  rank[grepl("^(ad$|adult)", names)] <- 3
  if (length(ages) > 1 && (anyNA(rank) || anyDuplicated(rank))) {
    stop_input("Give the order of the ages {quoted_text(ages, 6)} in {.arg ages}, youngest first.")
  }
  ages[order(rank)]
}

tallied_histories <- function(histories, ages, type, no_effort) {
  rows <- nrow(histories$seen)
  classes <- age_classes(histories$age, ages, rows)
  herds <- find_groups(list2DF(without_nulls(list(herd = histories$by)), rows), seq_len(rows))
  years <- seq(histories$years[1], max(histories$years))
  place <- match(histories$years, years)
  alive <- type == "recaptures"

  # Each capture is a release, in the order of the animals and then of the years.
  captures <- which(t(histories$seen), arr.ind = TRUE)
  row <- captures[, 2]
  year <- place[captures[, 1]]
  last <- !duplicated(row, fromLast = TRUE)
  found <- if (alive) replace(c(year[-1], NA), last, NA) else place[histories$died[row]]
  effort <- years %in% setdiff(histories$years, c(no_effort, histories$blank)) &
    seq_along(years) > alive
  refuse_histories(
    seq_len(rows) %in% row[which(!effort[found])], "has an animal found in a year of no effort"
  )
  class <- pmin(classes$class[row] + year - year[match(row, row)], length(classes$ages))
  lag <- or_zero(found - year + !alive)
  released <- !(last & histories$count[row] < 0 & alive) & year <= length(years) - alive

  size <- c(length(years), length(years) + !alive, length(classes$ages), nrow(herds$keys))
  check_memory(40 * prod(size), "This m-array", "Use fewer ages or herds.")
  cell <- cbind(year, lag + 1, class, herds$index[row])[released, , drop = FALSE]
  cell <- 1 + c((cell - 1) %*% cumprod(c(1, size[-4])))
  counts <- array(0, size)
  counts[sort(unique(cell))] <- rowsum(abs(histories$count[row][released]), cell)
  list(
    counts = counts, years = years, ages = classes$ages, keys = herds$keys,
    effort = herd_effort(effort, herds, row, pmax(year, found, na.rm = TRUE))
  )
}

# Among several herds, each one's study ends with the last of its animals that was marked or found.
herd_effort <- function(effort, herds, row, latest) {
  count <- nrow(herds$keys)
  ends <- if (count > 1) tapply(latest, factor(herds$index[row], seq_len(count)), max) else Inf
  effort & outer(seq_along(effort), or_zero(as.vector(ends)), `<=`)
}
