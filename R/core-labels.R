# Labels as people type them: "Wolf", "wolf " and "WOLF." are one label.

# Bytes that are not valid text are shown as codes, since no string function could take them.
squish <- function(x) {
  text <- iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "byte")
  trimws(gsub("[\\h\\v]+", " ", text, perl = TRUE))
}

label_key <- function(x) {
  key <- sub("(?<=[[:alpha:]])\\.$", "", tolower(squish(x)), perl = TRUE)
  replace(key, is.na(key), "")
}

# A factor with one level for each label, spelt as it most often is. Blanks become NA.
merge_spellings <- function(x, what) {
  spellings <- if (is.factor(x)) levels(x) else sort(unique(x), method = "radix")
  code <- if (is.factor(x)) as.integer(x) else match(x, spellings)
  key <- label_key(spellings)
  keys <- setdiff(if (is.character(x)) sort(key, method = "radix") else key, "")
  tidied <- squish(spellings)
  preferred <- order(-tabulate(code, length(spellings)), tidied != key)
  labels <- tidied[preferred][match(keys, key[preferred])]
  for (merged in utils::head(intersect(keys, key[duplicated(key)]), 10)) {
    inform_user(
      "Reading {.val {spellings[key == merged]}} as one {what}, {.val {labels[keys == merged]}}."
    )
  }
  structure(match(key, keys)[code], levels = labels, class = "factor")
}

check_labels <- function(x, arg) {
  if (!is.character(x) || length(x) == 0 || anyNA(x) || !all(nzchar(x))) {
    stop_input("{.arg {arg}} must hold names, not {describe(x)}.")
  }
  unname(x)
}

text_column <- function(x, column) {
  values <- x[[column]] %||% NA
  if (!is.atomic(values) || !is.null(dim(values))) {
    stop_input("Column {.field {column}} must hold text, not {describe(values)}.")
  }
  text <- squish(values)
  replace(text, !nzchar(text), NA)
}
