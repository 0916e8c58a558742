# Labels as people type them: "Wolf", "wolf " and "WOLF." are one label.

label_key <- function(x) {
  text <- squish(x)
  # An accent may be part of its letter, or a character of its own.
  accented <- which(nchar(text, "bytes") != nchar(text))
  if (length(accented) > 0) {
    composed <- utf8::utf8_normalize(
      text[accented],
      map_compat = TRUE, map_quote = TRUE, remove_ignorable = TRUE
    )
    text[accented] <- gsub("[\u2010-\u2014]", "-", composed, perl = TRUE)
  }
  key <- sub("(?<=\\p{L})\\.$", "", fold_case(text), perl = TRUE)
  gsub("\u00df", "ss", replace(key, is.na(key), ""), fixed = TRUE)
}

is_text <- function(x) is.character(x) || is.factor(x)

# A column of groups, herds, animals or levels, in the type that it came in, with one spelling for
# each label. `rows` are its rows in the table.
read_labels <- function(x, name, rows = seq_along(x)) {
  if (!is_text(x)) {
    return(x)
  }
  column <- distinct_values(x)
  key <- label_key(column$values)
  key[is.na(column$values)] <- NA
  doubt_lookalikes(column, key, name, rows)
  if (!anyDuplicated(key)) {
    return(x)
  }
  merged <- key %in% key[duplicated(key)] & !is.na(key)
  labels <- column$values
  labels[merged] <- preferred_spellings(labels, key, column$code)[merged]
  report_spellings(column$values[merged], labels[merged], name)
  if (is.factor(x)) `levels<-`(x, labels) else labels[column$code]
}

# `x` in the spelling that `known` has, where it has one. A `name` has the changes reported.
spelt_as <- function(x, known, name = NULL) {
  if (!is_text(x) || !is_text(known) || length(known) == 0) {
    return(x)
  }
  known <- unique(as.character(known[!is.na(known)]))
  spellings <- if (is.factor(x)) levels(x) else unique(x)
  found <- match(label_key(spellings), label_key(known))
  changed <- !is.na(found) & !is.na(spellings) & !spellings %in% known
  labels <- replace(spellings, changed, known[found[changed]])
  if (!is.null(name)) {
    report_spellings(c(labels[changed], spellings[changed]), rep(labels[changed], 2), name)
  }
  if (is.factor(x)) `levels<-`(x, labels) else replace(x, TRUE, labels[match(x, spellings)])
}

# New data in the spellings that a model was fitted to. `levels` has those of each column.
with_known_labels <- function(newdata, levels) {
  for (name in intersect(names(levels), names(newdata))) {
    newdata[[name]] <- spelt_as(newdata[[name]], levels[[name]])
  }
  newdata
}

# check_choice() among labels that came from the user's data.
check_label <- function(x, labels, several = FALSE, arg = arg_name(x)) {
  check_given(x, arg)
  check_choice(spelt_as(x, labels), labels, several, arg)
}

report_spellings <- function(spellings, labels, what) {
  for (label in utils::head(unique(labels[nzchar(labels)]), 10)) {
    own <- unique(as_utf8(spellings[labels == label]))
    if (length(own) > 1) inform_user("Reading {.val {own}} as one {what}, {.val {label}}.")
  }
}

# What is left of a key without accents, hyphens, leading zeros, a plural or an abbreviation.
label_stem <- function(key) {
  accented <- intToUtf8(c(0xe0:0xe5, 0xe7:0xef, 0xf1:0xf6, 0xf8:0xfd))
  stem <- chartr(accented, "aaaaaaceeeeiiiinoooooouuuuy", key)
  stem <- gsub("(?<=\\d)[-_/ ]+(?=\\d)", "-", stem, perl = TRUE)
  stem <- gsub("(?<=\\p{L})[-_.' ]+(?=[\\p{L}\\d])|(?<![\\d.])0+(?=\\d)", "", stem, perl = TRUE)
  stem <- sub("(?<=\\p{L}{3})s$", "", sub("lves$", "lf", stem), perl = TRUE)
  short <- c(female = "f", male = "m", ye = "y", yes = "y", no = "n")
  unname(ifelse(stem %in% names(short), short[stem], stem))
}

# A rare label that is one letter of a long word from a common one takes that one's `stem`.
without_typos <- function(stem, key, uses) {
  words <- which(grepl("^\\p{L}{5,20}( \\p{L}{3,20}){0,2}$", key, perl = TRUE))
  if (!length(words) %in% 2:100) {
    return(stem)
  }
  rare <- uses[words] <= 2 & outer(4 * uses[words], uses[words], `<=`)
  pairs <- which(rare & utils::adist(key[words]) == 1, arr.ind = TRUE)
  replace(stem, words[pairs[, 1]], stem[words[pairs[, 2]]])
}

# Such labels may be one or two, so they are left as they are. Among thousands, some look alike by
# chance.
doubt_lookalikes <- function(column, key, name, rows) {
  first <- which(!duplicated(key) & !is.na(key) & tabulate(column$code, length(key)) > 0)
  if (length(first) > 1000) {
    return()
  }
  uses <- tabulate(column$code, length(key))
  stem <- without_typos(label_stem(key[first]), key[first], uses[first])
  for (shared in utils::head(unique(stem[duplicated(stem)]), 3)) {
    alike <- first[stem == shared]
    rarest <- alike[which.min(uses[alike])]
    doubt_sheet(c(
      "In {.field {name}}, {.val {column$values[alike]}} look alike, but are kept apart.",
      i = "If they are the same, correct {rows_text(rows[which(column$code == rarest)])}."
    ), "predation_lookalikes", paste(column$values[rarest], "alike"))
  }
}

# A factor with one level for each label, spelt as it most often is. Blanks become NA.
merge_spellings <- function(x, what) {
  column <- distinct_values(x)
  spellings <- column$values
  if (!is.factor(x)) {
    spellings <- spellings[!is.na(spellings)]
    sortable <- if (is.character(spellings)) as_utf8(spellings) else unclass(spellings)
    spellings <- spellings[order(sortable, method = "radix")]
  }
  spelling <- match(column$values, spellings)
  key <- label_key(spellings)
  keys <- unique(key[nzchar(key)])
  if (is.character(x)) keys <- sort(keys, method = "radix")
  labels <- preferred_spellings(spellings, key, spelling[column$code])[match(keys, key)]
  shared <- key %in% key[duplicated(key)] & nzchar(key)
  report_spellings(spellings[shared], labels[match(key[shared], keys)], what)
  structure(match(key, keys)[spelling][column$code], levels = labels, class = "factor")
}

# For each spelling, the most used one that has its `key`. `used` has each row's spelling.
preferred_spellings <- function(spellings, key, used) {
  tidied <- squish(spellings)
  preferred <- order(-tabulate(used, length(key)), tidied != key)
  tidied[preferred][match(key, key[preferred])]
}

# A column as its `values`, and each row's `code` among them. A factor's values are its levels.
distinct_values <- function(x) {
  if (is.factor(x)) {
    return(list(values = levels(x), code = as.integer(x)))
  }
  if (!typeof(x) %in% c("logical", "integer", "double")) x <- as.character(x)
  values <- x[!duplicated(as.vector(x))]
  list(values = values, code = match(x, values))
}

check_labels <- function(x, arg) {
  if (!is.character(x) || length(x) == 0 || anyNA(x) || !all(nzchar(x))) {
    stop_input("{.arg {arg}} must hold names, not {describe(x)}.")
  }
  as_utf8(unname(x))
}

text_column <- function(x, column) {
  values <- .subset2(x, column)
  if (is.null(values)) {
    return(NA_character_)
  }
  if (!is.atomic(values) || !is.null(dim(values))) {
    stop_input("Column {.field {column}} must hold text, not {describe(values)}.")
  }
  text <- squish(values)
  replace(text, !nzchar(text), NA)
}

# The same, with one spelling for each label.
label_column <- function(x, column) read_labels(text_column(x, column), column)

is_blank <- function(x) {
  if (is_text(x)) {
    by_distinct(x, label_key) %in% c("", "na", "n/a", "-")
  } else {
    is.na(x)
  }
}

is_ditto <- function(x) {
  by_distinct(x, label_key) %in% c("", "\"", "\"\"", "''", "\u201d", "\u3003", "ditto")
}

# Labels of any type as text, with NA for blanks.
label_text <- function(x, name) {
  labels <- plain_text(read_labels(x, name))
  replace(labels, is_blank(labels), NA)
}
