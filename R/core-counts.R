# Counts and measurements as people record them: blanks for zero, codes for missing, and stray text.

# A column of counts. Blanks are refused, unless `counted` says in which rows a count was made; a
# blank there may well be a zero.
read_counts <- function(x, name, counted = NULL, whole = TRUE, max = 1e9) {
  check_given(x, name)
  x <- numbers_from_text(x, name)
  if (is.null(counted) && is.numeric(x)) refuse_blank_counts(x, name)
  if (is.numeric(x)) doubt_codes(x, name)
  check <- if (whole) check_whole else check_numbers
  x <- check(x, 0, max, missing_ok = !is.null(counted), arg = name)
  if (!is.null(counted)) doubt_blanks(x, name, counted)
  x
}

refuse_blank_counts <- function(x, name) {
  if (anyNA(x)) {
    stop_input(c(
      "{.field {name}} is blank in {rows_text(which(is.na(x)))}.",
      i = "Write 0 where there were none, and leave out rows that were not counted."
    ))
  }
}

# Leaving out the zeros biases any rate upwards. One observer of several may have that habit, which
# shows as a stretch of rows with many blanks and no zero.
doubt_blanks <- function(x, name, counted) {
  counted <- rep_len(counted %in% TRUE, length(x))
  blank <- is.na(x) & counted
  if (!any(blank)) {
    return()
  }
  stretch <- cumsum(x %in% 0 & counted) + 1
  if (max(stretch) > 1) {
    starts <- blank & !c(FALSE, blank[-length(blank)])
    blank <- blank & tabulate(stretch[starts], max(stretch))[stretch] >= 5
  }
  if (any(blank)) {
    doubt_sheet(c(
      "{.field {name}} has blanks and no zeros, so {rows_text(which(blank))} may be zeros, but
        {cli::qty(sum(blank))}{?is/are} left out.",
      i = "If a blank means none, write 0 there: without its zeros, a rate comes out too high."
    ), "predation_blanks", paste("blanks", which(blank)[1], sum(blank)))
  }
}

missing_codes <- local({
  nines <- c(99, 999, 9999, 99999, 999999, 99.9, 999.9, 9999.9, 99.99, 999.99, 888, 8888)
  c(nines, -nines)
})

# The values that look like codes for "missing": those that lie well beyond all the rest, or that
# lie beyond them more than once.
find_codes <- function(x) {
  ends <- c(min(x, Inf, na.rm = TRUE), max(x, -Inf, na.rm = TRUE))
  if (!any(ends %in% missing_codes)) {
    return(double())
  }
  column <- distinct_values(x)
  uses <- tabulate(column$code)
  coded <- column$values %in% missing_codes
  plain <- is.finite(column$values) & !coded
  codes <- column$values[coded]
  rest <- column$values[plain]
  if (length(rest) == 0) {
    return(codes[codes < 0])
  }
  low <- min(rest)
  high <- max(rest)
  repeated <- abs(codes) >= 999 & uses[coded] > 1 & length(rest) > 2 &
    (codes > 1.1 * high | codes < 0.9 * low)
  # 99 is an ordinary number too, unless several others show that it is not.
  far_above <- codes > 0 & high != 0 & codes > ifelse(codes < 100, 4, 3) * abs(high) &
    (codes > 100 | sum(uses[plain]) > 2)
  far_below <- codes < 0 & (low >= 0 | codes < 2 * low)
  codes[repeated | far_above | far_below | (codes >= 999 & (codes < low / 3 | high == 0))]
}

# A treatment of 0s and 1s has no room for a lone 9, nor an age for -9 or -1.
find_covariate_codes <- function(x) {
  values <- sort(unique(x))
  odd <- setdiff(values, 0:1)
  if (length(values) == 3 && length(odd) == 1) {
    rare <- length(x) >= 8 && sum(x %in% odd) <= max(length(x) / 20, 1)
    return(odd[rare & (odd < 0 | odd > 2)])
  }
  if (length(values) > 4) intersect(values[1], c(if (values[2] >= 0) -9, if (values[2] >= 1) -1))
}

# `where` turns rows into words.
doubt_codes <- function(x, name, advice = "If that means missing, make it blank.",
                        codes = find_codes(x), where = rows_text) {
  if (length(codes) > 0) {
    rows <- which(x %in% codes)
    doubt_sheet(c(
      "{.field {name}} has {some_of(codes)} in {where(rows)}, which looks like a code for
        missing, but is taken as a number.",
      i = "{advice}"
    ), "predation_code", paste("code", codes[1], some_of(rows)))
  }
}

# Is text a column of measurements, perhaps with slips in it, and not one of labels? Classes such as
# 0, 1, 2 and "3+" are labels.
holds_numbers <- function(x) {
  if (!is_text(x)) {
    return(FALSE)
  }
  key <- by_distinct(as.character(x[!is_blank(x)]), label_key)
  number <- grepl("^[-+]?[.,]?\\d[\\d.,]*$", key, perl = TRUE)
  if (!all(number)) {
    return(numbers_with_slips(key, number))
  }
  numbers <- unique(key)
  measured <- is.character(x) && length(numbers) > 10 && any(grepl("[.,]", numbers))
  # One "n/a" is enough for read.csv() to leave a column as text.
  gaps <- any(nzchar(label_key(unique(x[is_blank(x)]))))
  measured || (length(numbers) > 1 && gaps)
}

# `number` says which of the `key`s are numbers, and some are not.
numbers_with_slips <- function(key, number) {
  numbers <- unique(key[number])
  words <- key[!number & !grepl("\\d", key)]
  unknown <- grepl("^(unk\\w*|\\?+|n\\.?[adr]|nan|null|missing|not \\w+|no data|[.x]|-+)$", words)
  slips <- any(unknown) || (length(words) > 0 && mean(!number) <= 0.1)
  mostly <- mean(number) >= 0.5 || length(numbers) > 3 * length(unique(key[!number]))
  mostly && (slips || length(numbers) > 10 || any(grepl("[.,]", numbers)))
}

# Text that is all numbers and blanks, as numbers. Anything else in it is refused, with its rows.
numbers_from_text <- function(x, name, advice = NULL) {
  if (!is_text(x) || !is.null(dim(x)) || length(x) == 0) {
    return(x)
  }
  numbers <- plain_numbers(as.character(x))
  stray <- which(is.na(numbers) & !is_blank(x))
  if (length(stray) > 0) {
    stop_input(c(
      "{.field {name}} must hold numbers, but has the text {quoted_text(x[stray])} in
        {rows_text(stray)}.",
      i = "Correct those cells, or make them blank, as {.fn read_field_data} does.", i = advice
    ), "predation_text_in_numbers")
  }
  numbers
}

# A covariate, as numbers or as labels. Blank labels are missing.
read_covariate <- function(x, name) {
  if (holds_numbers(x)) {
    x <- numbers_from_text(x, name, "If they are classes, write {.code factor({name})}.")
    inform_user("Reading the text in {.field {name}} as numbers.")
    doubt_codes(x, name)
  }
  if (is.numeric(x)) doubt_codes(x, name, codes = find_covariate_codes(x))
  if (is_text(x)) x[by_distinct(x, label_key) == ""] <- NA
  read_labels(x, name)
}

# The same for each column that a model's terms use. `factor(unit)` says that it holds labels.
read_covariates_of <- function(data, terms) {
  labelled <- class_columns(terms)
  for (name in intersect(all.vars(as.expression(terms)), names(data))) {
    read <- if (name %in% labelled) read_labels else read_covariate
    if (is_column(data[[name]])) data[[name]] <- read(data[[name]], name)
  }
  data
}

# The columns that these `terms` make factors of.
class_columns <- function(terms) {
  classes <- Filter(function(x) rlang::is_call(x, c("factor", "as.factor", "ordered")), terms)
  all.vars(as.expression(classes))
}
