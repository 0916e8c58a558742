# Argument checks. Each returns the value in the type that the C code expects.

arg_name <- function(x) deparse1(eval.parent(substitute(substitute(x))))

check_given <- function(x, arg) {
  if (rlang::is_missing(rlang::maybe_missing(x))) stop_input("{.arg {arg}} is missing.")
}

limit_text <- function(x) if (abs(x) < 1e12) format_count(x) else format(x)

range_text <- function(min, max, open) {
  if (is.finite(min) && is.finite(max)) {
    paste0(" between ", limit_text(min), " and ", limit_text(max), if (open) ", ends excluded")
  } else if (is.finite(min)) {
    paste(if (open) " above" else " of at least", min)
  } else if (is.finite(max)) {
    paste(if (open) " below" else " of at most", max)
  } else {
    ""
  }
}

outside <- function(x, min, max, open) {
  !is.finite(x) | x < min | x > max | (open & (x == min | x == max))
}

check_number <- function(x, min = -Inf, max = Inf, open = FALSE, arg = arg_name(x)) {
  check_given(x, arg)
  if (!is.numeric(x) || length(x) != 1 || outside(x, min, max, open)) {
    stop_input("{.arg {arg}} must be one number{range_text(min, max, open)}, not {describe(x)}.")
  }
  as.double(x)
}

check_count <- function(x, min = 1, max = .Machine$integer.max, arg = arg_name(x)) {
  check_given(x, arg)
  if (!is.numeric(x) || length(x) != 1 || outside(x, min, max, FALSE) || x != round(x)) {
    stop_input(
      "{.arg {arg}} must be one whole number{range_text(min, max, FALSE)}, not {describe(x)}."
    )
  }
  as.integer(x)
}

# A numeric vector or column. Keeps names.
check_numbers <- function(x, min = -Inf, max = Inf, open = FALSE, missing_ok = FALSE,
                          arg = arg_name(x)) {
  check_given(x, arg)
  force(arg)
  if (is.logical(x) && all(is.na(x))) storage.mode(x) <- "double"
  if (!is.numeric(x) || length(x) == 0) {
    stop_input(c("{.arg {arg}} must hold numbers, not {describe(x)}.", i = text_in_numbers(x)))
  }
  bad <- which(outside(x, min, max, open) & !(missing_ok & is.na(x)))
  if (length(bad) > 0) {
    stop_input(c(
      "{.arg {arg}} must hold finite numbers{range_text(min, max, open)}.",
      x = "Found {some_of(x[bad])} in {rows_text(bad)}."
    ))
  }
  setNames(as.double(x), names(x))
}

check_whole <- function(x, min = -Inf, max = Inf, missing_ok = FALSE, arg = arg_name(x)) {
  force(arg)
  x <- check_numbers(x, min, max, missing_ok = missing_ok, arg = arg)
  broken <- which(x != round(x))
  if (length(broken) > 0) {
    stop_input(
      "{.arg {arg}} must hold whole numbers, but has {x[broken[1]]} in {rows_text(broken)}."
    )
  }
  x
}

text_in_numbers <- function(x) {
  if (!is_text(x)) {
    return(NULL)
  }
  rows <- which(!is.na(x) & is.na(suppressWarnings(as.numeric(as.character(x)))))
  if (length(rows) > 0) {
    bullets(paste0("There is text in ", rows_text(rows), ": ", quoted_text(x[rows]), "."), "")
  }
}

check_level <- function(level) check_number(level, 0, 1, open = TRUE, arg = "level")

check_flag <- function(x, arg = arg_name(x)) {
  if (!rlang::is_bool(x)) stop_input("{.arg {arg}} must be TRUE or FALSE, not {describe(x)}.")
  isTRUE(x)
}

check_string <- function(x, arg = arg_name(x)) {
  check_given(x, arg)
  if (!rlang::is_string(x) || !nzchar(x)) {
    stop_input("{.arg {arg}} must be one piece of text, not {describe(x)}.")
  }
  unname(x)
}

# As with match.arg(), the untouched default stands for its first choice.
check_choice <- function(x, choices, several = FALSE, arg = arg_name(x)) {
  check_given(x, arg)
  if (!several && identical(x, choices)) {
    return(choices[1])
  }
  force(arg)
  x <- encoded_as(x, choices)
  wrong <- if (is.character(x) && length(x) > 0 && (several || length(x) == 1)) {
    setdiff(x, choices)
  } else {
    list(x)
  }
  if (length(wrong) > 0) {
    stop_input("{.arg {arg}} must be one of {.or {.val {choices}}}, not {describe(wrong[[1]])}.")
  }
  unique(unname(x))
}

# The same text may come in another encoding.
encoded_as <- function(x, choices) {
  if (is.character(x) && is.character(choices)) {
    same <- match(as_utf8(x), as_utf8(choices))
    x[!is.na(same)] <- choices[same[!is.na(same)]]
  }
  x
}

check_class <- function(x, class, made_by, arg = arg_name(x)) {
  check_given(x, arg)
  if (!inherits(x, class)) {
    stop_input("{.arg {arg}} must come from {.or {.fn {made_by}}}, not be {describe(x)}.")
  }
  x
}

is_square <- function(x) is.matrix(x) && is.numeric(x) && nrow(x) == ncol(x) && nrow(x) > 0

# Returns a plain data frame, whatever kind came in.
check_table <- function(x, columns = NULL, arg = arg_name(x), optional = NULL) {
  check_given(x, arg)
  force(arg)
  if (!is.data.frame(x)) stop_input("{.arg {arg}} must be a data frame, not {describe(x)}.")
  if (nrow(x) == 0) stop_input("{.arg {arg}} has no rows.")
  # A column that we name may be typed as "Mean" or "SD".
  typed <- match(setdiff(c(columns, optional), names(x)), fold_case(names(x)), nomatch = 0)
  if (any(typed > 0)) names(x)[typed] <- fold_case(names(x)[typed])
  if (!all(columns %in% names(x))) {
    stop_input(c(
      "{.arg {arg}} has no column named {.or {.field {setdiff(columns, names(x))}}}.",
      columns_text(x)
    ))
  }
  check_memory(100 * nrow(x), count_of(nrow(x), "row"), "Analyse the data in parts.")
  as.data.frame(x)
}

check_distinct <- function(x, what) {
  if (anyDuplicated(x)) {
    stop_input(
      "Each {what} may appear once, but {.val {unique(x[duplicated(x)])}} {?is/are} repeated."
    )
  }
  x
}

# For an argument that also keeps its released name: both come by name, the one that is taught
# first. Returns the `value`, and the `arg` that the user wrote, for messages.
either_name <- function(...) {
  both <- list(...)
  given <- without_nulls(both)
  if (length(given) > 1) {
    stop_input(
      "{.arg {names(both)[2]}} is another name for {.arg {names(both)[1]}}, so give only one of
        them."
    )
  }
  if (length(given) == 0) given <- both[1]
  list(value = given[[1]], arg = names(given))
}

# A misspelt argument must not vanish into `...`.
check_no_dots <- function(...) {
  if (...length() > 0) {
    given <- ...names() %||% rep("", ...length())
    given[is.na(given) | !nzchar(given)] <- "(unnamed)"
    stop_input("Unknown argument{?s}: {.arg {given}}.")
  }
}

# modelsummary sends its list of statistics to every glance().
check_glance_dots <- function(..., gof_map = NULL) check_no_dots(...)

# R's own functions pass options such as `digits` to print(), so there it is no error.
check_print_dots <- function(...) {
  if (...length() > 0) warn_unused(...names() %||% "...", "print() has one layout; see tidy()")
}

# A difference of dates counts in days, whatever unit R chose for it.
as_days <- function(x) if (inherits(x, "difftime")) as.double(x, units = "days") else x

check_memory <- function(bytes, job, advice) {
  limit <- check_number(getOption("predation.max_memory", 4e9), 0, arg = "predation.max_memory")
  if (bytes > limit) {
    stop_input(c(
      "{job} would need about {format_bytes(bytes)} of memory; the limit is {format_bytes(limit)}.",
      i = "{advice}",
      i = "If this computer has more, raise {.code options(predation.max_memory = )}."
    ), class = "predation_too_large")
  }
}

# The length that named vectors share, where those of length 1 are recycled.
common_length <- function(...) {
  sizes <- lengths(without_nulls(list(...)))
  if (!all(sizes %in% c(1, max(sizes)))) {
    stop_input(c(
      "{.arg {names(sizes)}} must have the same length, or length 1.",
      x = "Their lengths are {some_of(sizes)}."
    ))
  }
  max(sizes)
}
