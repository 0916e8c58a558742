# Program MARK's input files: records that end in a semicolon, and comments between /* and */.

mark_comment <- "(?s)/\\*.*?\\*/"

is_mark_file <- function(path) {
  if (file_format(path) != "text") {
    return(FALSE)
  }
  start <- read_bytes(path, 2e4)
  start <- rawToChar(start[start > 0 & start < 128])
  start <- gsub(mark_comment, " ", start, perl = TRUE)
  record <- "^\\s*([01]{2}[01.]*(\\s+-?[\\d.]+)+|known fate group\\s*=\\s*\\d+)\\s*;"
  grepl(record, start, ignore.case = TRUE, perl = TRUE) ||
    (fold_case(tools::file_ext(path)) == "inp" && grepl(";", start, fixed = TRUE))
}

read_mark_file <- function(path, encoding, groups, covariates) {
  check_file_size(file.size(path))
  records <- mark_records(decode_text(read_bytes(path), encoding))
  if (!is.null(groups)) groups <- check_distinct(check_labels(groups, "groups"), "group")
  if (!is.null(covariates)) covariates <- check_labels(covariates, "covariates")
  if (grepl("^(nest survival|recovery matrix)", fold_case(records$text[1]))) {
    stop_input("This MARK file holds {.val {records$text[1]}}, and not encounter histories.")
  }
  if (grepl("^known fate", fold_case(records$text[1]))) {
    return(mark_summary(records, groups))
  }
  history <- sub(" .*", "", records$text)
  refuse_records(records, nchar(history) != nchar(history[1]), "a history of another length")
  numbers <- mark_numbers(records, sub("^\\S+ ?", "", records$text))
  columns <- mark_columns(numbers, history, groups, covariates)
  counts <- t(numbers[, seq_along(columns$groups), drop = FALSE])
  refuse_records(records, colSums(counts != round(counts)) > 0, "a count that is not whole")
  seen <- which(counts != 0, arr.ind = TRUE)
  measured <- lapply(length(columns$groups) + seq_along(columns$covariates), function(k) {
    numbers[seen[, 2], k]
  })
  table <- new_table(
    history = history[seen[, 2]], group = if (nrow(counts) > 1) columns$groups[seen[, 1]],
    count = counts[seen], !!!setNames(measured, columns$covariates),
    comment = if (!all(is.na(records$comment))) records$comment[seen[, 2]]
  )
  check_distinct(names(table), "column")
  table
}

# Each record's `text`, the `line` on which it ends, and the last `comment` on that line.
mark_records <- function(text) {
  Encoding(text) <- "UTF-8"
  lines <- strsplit(gsub("\x1a", "", text, fixed = TRUE), "\r\n?|\n")[[1]]
  comment <- squish(captured(lines, "^.*/\\*(.*?)\\*/")[, 1])
  # A comment's line breaks stay, so that lines keep their numbers.
  inside <- "(?:/\\*|\\G(?!^)(?<!\\*/)(\\n))(?:(?!\\*/)[^\\n])*(?:\\*/)?"
  text <- gsub_bytes(inside, " \\1", paste(lines, collapse = "\n"))
  pieces <- strsplit(paste0(text, " "), ";", fixed = TRUE, useBytes = TRUE)[[1]]
  breaks <- nchar(gsub("[^\n]", "", pieces, useBytes = TRUE), "bytes")
  records <- new_table(text = squish(pieces), line = cumsum(breaks) + 1)
  records$comment <- comment[records$line]
  if (records$text[nrow(records)] != "") {
    stop_input("The last record has no semicolon: {quoted_text(records$text[nrow(records)])}.")
  }
  if (all(records$text == "")) stop_input("The file has no records.")
  take_rows(records, records$text != "")
}

refuse_records <- function(records, bad, problem) {
  if (any(bad)) {
    stop_input(c(
      "The MARK file has {problem} on {cli::qty(sum(bad))}line{?s} {some_of(records$line[bad])}.",
      x = "{quoted_text(records$text[bad], 1)}", i = "Each record must end in a semicolon."
    ))
  }
}

# A row a record.
mark_numbers <- function(records, text) {
  fields <- strsplit(text, " ", fixed = TRUE)
  width <- which.max(c(tabulate(lengths(fields)), 0))
  refuse_records(records, lengths(fields) != width, "too many or too few numbers")
  numbers <- matrix(plain_numbers(unlist(fields)), ncol = width, byrow = TRUE)
  refuse_records(records, rowSums(!is.finite(numbers)) > 0, "text among its numbers")
  numbers
}

# The file does not say where the groups' counts end and the covariates begin.
mark_columns <- function(numbers, history, groups, covariates) {
  width <- ncol(numbers)
  count <- if (!is.null(groups)) {
    length(groups)
  } else if (!is.null(covariates)) {
    width - length(covariates)
  } else {
    evident_groups(numbers, history)
  }
  covariates <- covariates %||% sprintf("covariate%d", seq_len(max(width - count, 0)))
  if (count < 1 || count + length(covariates) != width) {
    stop_input("Each history has {width} number{?s}: one for each of {.arg groups}, and then one for
      each of {.arg covariates}.")
  }
  list(groups = groups %||% paste("group", seq_len(count)), covariates = covariates)
}

evident_groups <- function(numbers, history) {
  if (ncol(numbers) == 1) {
    return(1)
  }
  # With a record for each animal, one group's column has a 1. Otherwise each history comes once.
  animals <- Reduce(`+`, asplit(abs(numbers), 2), accumulate = TRUE)
  single <- which(vapply(animals, function(x) all(x == 1), logical(1)))
  summed <- !anyDuplicated(history) && all(numbers == round(numbers))
  if (length(single) == 0 && !summed) {
    stop_input(c(
      "Each history has {ncol(numbers)} numbers, which may be groups' counts or covariates.",
      i = "Name them, as in {.code groups = c(\"female\", \"male\"), covariates = \"mass\"}."
    ), "predation_ambiguous")
  }
  count <- c(single, ncol(numbers))[1]
  inform_user(
    "Reading the numbers as the counts of {count} group{?s}, and {ncol(numbers) - count}
      covariate{?s}. To name them, or to change that, set {.arg groups} and {.arg covariates} in
      {.fn read_field_data}."
  )
  count
}

# "known fate group=1;", then the number at risk and the deaths in each interval. Each interval's
# animals become histories of their own, which gives the same survival.
mark_summary <- function(records, groups) {
  opens <- grepl("^known fate", fold_case(records$text))
  group <- cumsum(opens)[!opens]
  if (length(group) == 0 || !length(groups) %in% c(0, sum(opens))) {
    stop_input("The file has {sum(opens)} group{?s}. Each needs records, and any name in
      {.arg groups}.")
  }
  records <- take_rows(records, !opens)
  numbers <- mark_numbers(records, records$text)
  bad <- ncol(numbers) != 2 | numbers[, ncol(numbers)] > numbers[, 1] | rowSums(numbers < 0) > 0
  refuse_records(records, bad, "something other than the number at risk and its deaths")
  interval <- rep(sequence(tabulate(group)), each = 2)
  check_memory(4 * length(interval) * max(interval), "These histories", "Use fewer intervals.")
  names <- groups %||% paste("group", seq_len(sum(opens)))
  table <- new_table(
    history = paste0(
      strrep("00", interval - 1), c("10", "11"), strrep("00", max(interval) - interval)
    ),
    group = if (sum(opens) > 1) rep(names[group], each = 2),
    count = c(rbind(numbers[, 1] - numbers[, 2], numbers[, 2]))
  )
  take_rows(table, table$count > 0)
}
