# Reads capture histories, and tallies them as an m-array; see ?marked_animals.

# Returns `seen`, a logical matrix of rows by `years`; for recoveries, where each animal `died`; the
# years that were `blank` for all; and each row's `age`, `count` and `by`.
read_histories <- function(histories, years, type, columns) {
  histories <- history_table(histories)
  advice <- "Give each history once, with its `count`."
  check_mark_limit(nrow(histories) %||% 0, most_histories, "rows", advice)
  if (!is.matrix(histories)) {
    histories <- field_table(histories, arg = "histories", frame = parent.frame())
  }
  table <- if (is.matrix(histories)) list2DF(nrow = nrow(histories)) else histories
  if (nrow(table) == 0) stop_input("{.arg histories} has no rows.")
  own <- Map(animal_column, columns, names(columns), list(table))
  if (!is.null(own$animal)) {
    return(sighting_histories(table, own, years, type))
  }
  doubt_repeated_animals(table)
  own <- with_history_counts(own, table)
  dated <- dated_columns(table)
  if (type == "recoveries" && length(dated) == 2) {
    return(c(own, dead_years(table[dated], years)))
  }
  if (length(unique(table[["group"]])) > 1 && length(c(own$age, own$by)) == 0) {
    inform_user("The groups are pooled. If they are ages, give {.code age = group}.")
  }
  c(own, yearly_histories(histories, years, type))
}

history_table <- function(x) {
  if (rlang::is_string(x) && !grepl("^[012.]+$", x)) {
    return(read_field_data(x))
  }
  if (is.character(x) && is.null(dim(x))) new_table(history = x) else x
}

yearly_histories <- function(histories, years, type) {
  text <- if (!is.matrix(histories)) history_text(histories)
  cells <- if (is.null(text)) history_cells(histories, years) else history_digits(text)
  if (type == "recaptures") {
    return(live_histories(cells, years))
  }
  if (is.null(text)) dead_columns(cells, years) else dead_pairs(cells, years)
}

# Such as `year_tagged`, but not `year2019`; or failing those, any that hold years.
dated_columns <- function(table) {
  names <- as.character(names(table))
  named <- vapply(names, has_word, logical(1), c("year$", "yr$")) | is_year_name(names)
  filled <- vapply(table, function(x) is.numeric(x) && all(x %in% c(1800:2100, NA)), logical(1))
  filled <- filled & !vapply(table, function(x) all(is.na(x)), logical(1))
  named <- named & is.na(name_years(names))
  names[if (any(named)) named else filled & !is_identifier_name(names)]
}

with_history_counts <- function(own, table) {
  name <- names(table)[fold_case(names(table)) %in% c("count", "freq", "frequency", "n", "animals")]
  if (is.null(own$count) && length(name) > 0) {
    own$count <- check_numbers(table[[name[1]]], arg = name[1])
    # A collar has a frequency too, of about 150 MHz.
    if (length(name) > 1 || (startsWith(fold_case(name), "freq") && min(own$count) > 100)) {
      stop_input(c(
        "Is {.field {name[1]}} the number of animals with each history?",
        i = "If so, give {.code count = {name[1]}}. For a row an animal, give {.code count = 1}."
      ), "predation_ambiguous")
    }
    own$note <- paste0("The column ", name, " is the number of animals with each history.")
  }
  own$count <- check_whole(own$count %||% rep(1, nrow(table)), -1e9, 1e9, arg = "count")
  own
}

doubt_repeated_animals <- function(table) {
  for (name in Filter(is_identifier_name, names(table))) {
    again <- which(duplicated(table[[name]], incomparables = NA))
    if (length(again) > 0) {
      doubt_sheet(c(
        "{.field {name}} is repeated in {rows_text(again)}, but each row is taken as another
          animal.",
        i = "If a row is a sighting, give {.code animal = {name}}."
      ), "predation_repeated_animals")
    }
  }
}

# A row for each time that an animal was seen. Its first row has its age and its herd.
sighting_histories <- function(table, own, years, type) {
  if (type != "recaptures") {
    stop_input("For recoveries, give a row an animal, with its years of marking and of death.")
  }
  if (!is.null(own$count)) warn_unused("count", "each row is one sighting")
  dated <- dated_columns(table)
  if (length(dated) != 1) stop_input(c("Sightings need one column of years.", columns_text(table)))
  year <- read_years(table[[dated]], dated)
  years <- study_years(years, year)
  refuse_histories(!year %in% years, "is of a year that is not among `years`")
  tag <- as.integer(in_order(read_labels(own$animal, "animal")))
  herd <- read_labels(own$by %||% rep(1, length(tag)), "by")
  animal <- as.integer(in_order(paste(tag, herd)))
  doubt_sightings(table, which(duplicated(tag) & !duplicated(animal)))
  first <- order(animal, year)[!duplicated(sort(animal))]
  seen <- matrix(FALSE, length(first), length(years))
  seen[cbind(animal, match(year, years))] <- TRUE
  number_rows(user_rows(first))
  list(
    age = own$age[first], by = own$by[first], count = rep(1, length(first)), seen = seen,
    years = years
  )
}

doubt_sightings <- function(table, moved) {
  if (length(moved) > 0) {
    doubt_sheet(
      "The animal of {rows_text(moved)} is in another herd too, and is taken as a different one in
        each.", "predation_repeated_animals"
    )
  }
  for (name in names(table)[fold_case(names(table)) %in% c("seen", "found", "alive", "detected")]) {
    refuse_histories(
      label_key(plain_text(table[[name]])) %in% c(off_labels, NA), "is no sighting",
      "Each row counts as one, so leave out those in which the animal was not seen alive."
    )
  }
}

# Those given; or from the one given, or else the first seen, to the last seen.
study_years <- function(years, seen) {
  if (length(years) < 2) {
    first <- check_whole(years %||% min(seen), -1e6, 1e6, arg = "years")
    years <- seq(first, min(max(seen, first), first + most_occasions))
  }
  occasion_years(years, length(years), NULL)
}

# The column with no blanks, or else the earlier one, is the year of marking.
dead_years <- function(table, years) {
  both <- Map(function(x, name) {
    written <- !is_blank(x)
    years <- rep(NA_real_, length(x))
    if (any(written)) years[written] <- read_years(x[written], name)
    years
  }, table, names(table))
  both <- both[order(vapply(both, function(x) sum(is.na(x)), 0), vapply(both, sum, 0))]
  refuse_histories(is.na(both[[1]]), "has no year of marking")
  refuse_histories((both[[2]] < both[[1]]) %in% TRUE, "has a death before its marking")
  years <- study_years(years, stats::na.omit(unlist(both)))
  refuse_histories(
    !both[[1]] %in% years | !both[[2]] %in% c(years, NA), "is of a year that is not among `years`"
  )
  list(seen = outer(both[[1]], years, `==`), died = match(both[[2]], years), years = years)
}

# A column, bare or in quotes, or a vector.
animal_column <- function(quo, arg, table) {
  values <- with_user_code(rlang::eval_tidy(quo, table), paste0("work out `", arg, "`"))
  if (rlang::is_string(values)) {
    column <- c(which(names(table) == values), which(fold_case(names(table)) == fold_case(values)))
    if (length(column) > 0) values <- table[[column[1]]]
  }
  if (arg == "count" && is_column(values) && length(values) == 1) values <- rep(values, nrow(table))
  fits <- is_column(values) && length(values) == nrow(table)
  if (!is.null(values) && !fits) {
    stop_input("{.arg {arg}} must be a column of {.arg histories}, or have a value for each row.")
  }
  if (arg != "age") refuse_histories(is_blank(values), paste("has no", sub("by", "herd", arg)))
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
  # Recoveries have two digits a year.
  check_history_size(length(text), width, 2 * most_occasions, "digits in a history")
  codes <- utf8ToInt(paste(text, collapse = "")) - utf8ToInt("0")
  matrix(replace(codes, codes < 0, NA), length(text), byrow = TRUE)
}

check_history_size <- function(rows, width, most, what) {
  check_mark_limit(width, most, what)
  check_memory(40 * rows * width, "These histories", "Give each once, with its `count`.")
}

history_cells <- function(histories, years) {
  if (is.matrix(histories)) {
    check_history_size(nrow(histories), ncol(histories), most_occasions, "years")
  }
  if (is.data.frame(histories)) {
    yearly <- !is.na(name_years(names(histories)))
    if (!any(yearly)) {
      yearly <- vapply(histories, function(x) all(x %in% c(0:2, NA)), logical(1))
      if (length(years) < 2 || sum(yearly) != length(years)) {
        stop_input(c(
          "{.arg histories} needs a column of text such as \"0101\", or a column named for each
            year.",
          i = "For a row a sighting, name the column of animals in {.arg animal}.",
          columns_text(histories)
        ))
      }
    }
    check_history_size(nrow(histories), sum(yearly), most_occasions, "years")
    histories <- histories[yearly]
    histories <- do.call(cbind, lapply(histories[order(name_years(names(histories)))], function(x) {
      sub(
        "^(x|y|yes|true|\u2713|\u2714)$", "1",
        sub("^(n|no|false)$", "0", fold_case(squish(plain_text(x))))
      )
    }))
  }
  cells <- matrix(
    match(histories, if (is.logical(histories)) c(FALSE, TRUE) else 0:2) - 1, nrow(histories)
  )
  stray <- is.na(cells)
  stray[stray] <- !is_blank(histories[stray]) & !histories[stray] %in% "."
  refuse_histories(rowSums(stray) > 0, "has something other than 0, 1 or a blank")
  `colnames<-`(cells, colnames(histories))
}

first_column <- function(x) max.col(x, "first")

live_histories <- function(cells, years) {
  years <- occasion_years(years, ncol(cells), colnames(cells))
  refuse_histories(rowSums(cells == 2, na.rm = TRUE) > 0, "has a 2",
    advice = "For animals found dead, give {.code type = \"recoveries\"}. For one that died at
      its last capture, write 1 and give it a negative {.arg count}."
  )
  seen <- !is.na(cells) & cells == 1
  refuse_histories(rowSums(seen) == 0, "has no capture, which is impossible for a marked animal")
  # A sheet of ticks has no zeros.
  if (!any(cells == 0, na.rm = TRUE) && !is.null(colnames(cells))) cells[is.na(cells)] <- 0
  marked <- col(cells) > first_column(seen)
  blank <- colSums(marked & !is.na(cells)) == 0 & colSums(marked) > 0
  refuse_histories(
    rowSums(marked & is.na(cells) & !blank[col(cells)]) > 0,
    "is blank in a year that others are not",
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
  dead_histories(
    events[, c(TRUE, FALSE), drop = FALSE], events[, c(FALSE, TRUE), drop = FALSE], years
  )
}

dead_histories <- function(marked, dead, years, late = FALSE) {
  if (length(years) == 0) stop_input("Recoveries need two occasions or more.")
  refuse_histories(rowSums(marked) == 0 & !late, "has no marking")
  refuse_histories(rowSums(marked) > 1 | rowSums(dead) > 1, "is found more than once",
    advice = "An animal dies once. Live recaptures go in a set of their own."
  )
  died <- ifelse(rowSums(dead) > 0, first_column(dead), NA_integer_)
  refuse_histories((died < first_column(marked)) %in% TRUE, "has a death before its marking")
  list(seen = marked, died = died, years = years)
}

# Each row's place among the `ages`, which are worked out if they are not given.
age_classes <- function(age, ages, rows) {
  if (is.null(age)) {
    return(list(ages = ages %||% "all", class = rep(1L, rows)))
  }
  refuse_histories(is_blank(age), "has no age")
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
  rank <- age_ranks(ages)
  if (length(ages) > 1 && (anyNA(rank) || anyDuplicated(rank))) {
    stop_input("Give the order of the ages {quoted_text(ages, 6)} in {.arg ages}, youngest first.")
  }
  ages[order(rank)]
}

# 1 for the newborn, 2 for yearlings, 3 for adults, and NA where the name does not say.
age_ranks <- function(ages) {
  names <- fold_case(ages)
  rank <- ifelse(grepl("^(yearl|sub)", names), 2, ifelse(youth(ages) > 0, 1, NA))
  replace(rank, grepl("^(ad$|adult|old$)", names), 3)
}

tallied_histories <- function(histories, ages, type, no_effort) {
  rows <- nrow(histories$seen)
  classes <- age_classes(histories$age, ages, rows)
  herds <- find_groups(list2DF(without_nulls(list(herd = histories$by)), rows), seq_len(rows))
  check_mark_limit(nrow(herds$keys), most_herds, "herds", "Does `by` name the herds?")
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
  if (alive) {
    cohort <- paste(year, herds$index[row])
    counted <- abs(histories$count[row]) * (released & class == length(classes$ages))
    doubt_transients(cohort, !duplicated(row), !last, counted)
  }
  list(
    counts = counts, years = years, ages = classes$ages, keys = herds$keys, note = histories$note,
    effort = herd_effort(effort, herds, row, pmax(year, found, na.rm = TRUE))
  )
}

# Among several herds, each one's study ends with the last of its animals that was marked or found.
herd_effort <- function(effort, herds, row, latest) {
  count <- nrow(herds$keys)
  ends <- if (count > 1) tapply(latest, factor(herds$index[row], seq_len(count)), max) else Inf
  effort & outer(seq_along(effort), or_zero(as.vector(ends)), `<=`)
}

# Animals that only pass through are never seen again, so those `new` in a cohort are `found` less
# often than the rest of its oldest class. This is Mantel and Haenszel's test, at the 1% level.
doubt_transients <- function(cohort, new, found, count) {
  sums <- rowsum(count * cbind(all = 1, new = new, found = found, both = new & found), cohort)
  sums <- as.data.frame(sums[sums[, "all"] > 1, , drop = FALSE])
  expected <- sums$new * sums$found / sums$all
  variance <- expected * (1 - sums$new / sums$all) * (sums$all - sums$found) / (sums$all - 1)
  if (isTRUE((sum(sums$both - expected) + 0.5) / sqrt(sum(variance)) < stats::qnorm(0.01))) {
    doubt_sheet(c(
      "Newly marked animals are seen again less often than others, so survival will be too low.",
      i = "Some may be passing through, or young. Give the year after marking a survival of its own,
        as with {.code ages = c(\"new\", \"settled\")}."
    ), "predation_transients")
  }
}
