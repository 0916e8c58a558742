# The presets use nothing but the public interface, as a user's own would, so they check their
# arguments themselves.

refuse_preset <- function(message, .envir = parent.frame()) {
  cli::cli_abort(message, class = "predation_error", call = NULL, .envir = .envir)
}

# The untouched default stands for its first choice.
preset_choice <- function(x, choices, arg = deparse1(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  plain <- is.atomic(x) && length(x) == 1 && mode(x) == mode(choices) && !is.object(x)
  if (!plain || !x %in% choices) {
    refuse_preset("{.arg {arg}} must be one of {.or {.val {choices}}}.")
  }
  unname(x)
}

preset_number <- function(x, positive = FALSE, arg = deparse1(substitute(x))) {
  number <- is.numeric(x) && length(x) == 1 && is.finite(x)
  if (!number || x < 0 || (positive && x == 0)) {
    refuse_preset("{.arg {arg}} must be one number {if (positive) 'above' else 'of at least'} 0.")
  }
  as.double(x)
}
