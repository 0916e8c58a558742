# Messages are cli templates. Text from users goes in through `{}` and is never pasted into one.

stop_input <- function(message, class = NULL, ..., .envir = parent.frame()) {
  class <- c(class, "predation_error")
  cli::cli_abort(message, class = class, ..., call = user_call(), .envir = .envir)
}

warn_user <- function(message, class = NULL, ..., .envir = parent.frame()) {
  cli::cli_warn(message, class = c(class, "predation_warning"), ..., .envir = .envir)
}

inform_user <- function(message, .envir = parent.frame()) {
  cli::cli_inform(message, class = "predation_message", .envir = .envir)
}

# The call the user made: the outermost of this package's functions among the callers.
user_call <- function() {
  parents <- sys.parents()
  package <- topenv()
  frame <- sys.nframe()
  outermost <- frame
  while (frame > 0) {
    if (identical(environment(sys.function(frame)), package)) outermost <- frame
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  sys.frame(outermost)
}

# Runs user-supplied code, and turns its failure into one of our errors.
with_user_code <- function(code, doing, advice = NULL) {
  tryCatch(code, error = function(error) {
    if (inherits(error, "predation_error")) stop(error)
    stop_input(c("Could not {doing}.", x = "{conditionMessage(error)}", advice))
  })
}

# Finished text as the lines of a message, with its braces made harmless.
bullets <- function(lines, mark) {
  setNames(gsub("([{}])", "\\1\\1", lines), rep(mark, length(lines)))
}

# "1, 2, 3 and 17 more", for naming the rows or animals at fault.
some_of <- function(x, most = 8) {
  shown <- paste(plain_text(utils::head(x, most)), collapse = ", ")
  if (length(x) > most) paste(shown, "and", format_count(length(x) - most), "more") else shown
}

rows_text <- function(rows) {
  paste(if (length(rows) == 1) "row" else "rows", some_of(user_rows(rows)))
}

# The first few of some cells, in quotes.
quoted_text <- function(x, most = 3) {
  some_of(encodeString(strtrim(as_utf8(unique(as.character(x))), 30), quote = "\""), most)
}

describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) encodeString(x, quote = '"') else format(x)
  } else if (is.atomic(x) && is.null(dim(x))) {
    paste0("a vector of ", length(x), " (", class(x)[1], ")")
  } else {
    paste("an object of class", class(x)[1])
  }
}

or_null <- function(code) tryCatch(suppressWarnings(code), error = function(error) NULL)

# For a released argument that has no part in this call.
warn_unused <- function(arg, reason) {
  warn_user("{.arg {arg}} {?is/are} not used: {reason}.", "predation_unused")
}

# For one number whose name may have been meant to choose what it applies to. The names that
# quantile() gives are no such thing.
warn_dropped_name <- function(x, arg, applies_to) {
  name <- if (is.numeric(x)) names(x)
  if (length(name) == 1 && grepl("[^0-9.%]", name)) {
    warn_user(
      "The name {.val {name}} in {.arg {arg}} is not used: that number is for {applies_to}.",
      "predation_unused"
    )
  }
}

warn_extrapolation <- function(notes) {
  if (length(notes) > 0) {
    warn_user(c(
      bullets(notes, ""),
      i = "If it was fitted to densities and these are numbers, convert it with
        {.code functional_response(fit, area = )} or {.code numerical_response(fit, area = )}."
    ), "predation_extrapolation")
  }
}
