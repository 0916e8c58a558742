# Numbers as people write them.

# NA for text that is not a number when `decimal` is the decimal mark.
number_values <- function(text, decimal) {
  marks <- paste0("[ '\u2019", setdiff(c(".", ","), decimal), "]")
  point <- paste0("[", decimal, "]")
  text <- sub("^[\u2212\u2013]", "-", sub(" ?%$", "", text), perl = TRUE)
  grouped <- paste0("[1-9]\\d{0,2}(", marks, ")\\d{3}(?:\\1\\d{3})*")
  # A bare 12E3 is more likely a tag than 12,000.
  exponent <- paste0("(?:[eE][-+]\\d+|(?<=\\d)e\\d+)?|\\d", point, "\\d+E\\d+")
  pattern <- paste0(
    "^[-+]?(?:(?:(?:\\d+|", grouped, ")(?:", point, "\\d*)?|", point, "\\d+)", exponent, ")$"
  )
  valid <- grepl(pattern, text, perl = TRUE)
  values <- rep(NA_real_, length(text))
  values[valid] <- as.double(chartr(decimal, ".", gsub(marks, "", text[valid], perl = TRUE)))
  replace(values, is.infinite(values), NA)
}

# The readings of some distinct texts under each mark.
number_readings <- function(text) {
  readings <- matrix(NA_real_, length(text), 2)
  # A long file is mostly times, and numbers whose point cannot be a mark of thousands.
  plain <- grepl("^-?\\d{1,99}\\.(?!\\d{3}$)\\d+$", text, perl = TRUE)
  readings[plain, 1] <- as.double(text[plain])
  rest <- which(!plain & !grepl(":", text, fixed = TRUE))
  readings[rest, ] <- c(number_values(text[rest], "."), number_values(text[rest], ","))
  readings
}

# Which mark most of the texts that only one can read call for; NA if there are none, or a tie.
evident_decimal <- function(readings) {
  votes <- colSums(!is.na(readings) & is.na(readings[, 2:1, drop = FALSE]))
  if (votes[1] == votes[2]) NA_integer_ else unname(which.max(votes))
}

# 1 for a point, 2 for a comma. `elsewhere` is what the file's other columns show.
column_decimal <- function(text, readings, elsewhere, name, options) {
  stated <- match(options$decimal, c(".", ","))
  known <- stats::na.omit(c(stated, evident_decimal(readings), elsewhere))
  doubtful <- which(readings[, 1] != readings[, 2])
  if (length(known) > 0 || length(doubtful) == 0) {
    return(c(known, 1L)[1])
  }
  likely_decimal(text, text[doubtful[1]], readings[doubtful[1], ], name, options)
}

# `example` has two `readings`, and no number in the file rules either out.
likely_decimal <- function(text, example, readings, name, options) {
  comma <- grepl(",", example, fixed = TRUE)
  if (!comma && !identical(options$delimiter, ";")) {
    return(1L)
  }
  # Beside a 538, 1,183 is a thousand and more.
  if (any(grepl("^\\d{3}$", text)) || identical(options$delimiter, ",")) {
    mark <- if (comma) 1L else 2L
    inform_user(
      "In {.field {name}}, reading {.val {example}} as {readings[mark]}. If that is
        wrong, set {.arg decimal}."
    )
    return(mark)
  }
  stop_input(c(
    "In {.field {name}}, {.val {example}} could be {readings[1]} or {readings[2]}.",
    i = "Say which mark is the decimal one, with {.code decimal = \".\"} or
      {.code decimal = \",\"}."
  ), "predation_ambiguous")
}

# Digits that name rather than count.
holds_identifiers <- function(text, is_number, name) {
  tag <- "^\\p{L}+[-_.]?\\d[\\p{L}\\d_.-]*$|^\\d+\\p{Lu}\\d*$|^\\d+-\\d+$"
  any(grepl("^0\\d+$|^\\d{16,}$", text, perl = TRUE)) ||
    any(grepl(tag, text[!is_number], perl = TRUE)) ||
    (!all(is_number) && is_identifier_name(name))
}

# Known-fate and encounter histories, such as 101011.
holds_encounter_strings <- function(text, name) {
  named <- grepl("^(ch|eh|ldld)$|hist|encounter", fold_case(name))
  all(nchar(text) == nchar(text[1])) && all(grepl("^[01]+$", text, perl = TRUE)) &&
    nchar(text[1]) >= if (named) 2 else 6
}
