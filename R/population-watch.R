# Watches a fit while it samples: the progress bar, the user's callback and the time limit.

new_watch <- function(time_limit, progress) {
  if (!identical(time_limit, Inf)) time_limit <- check_number(time_limit, 0, open = TRUE)
  if (!is.null(progress) && !is.function(progress)) {
    stop_input("{.arg progress} must be a function, not {describe(progress)}.")
  }
  list(
    began = seconds_now(), limit = time_limit, limited = is.finite(time_limit), progress = progress,
    unit = 1, units = 1
  )
}

seconds_now <- function() as.double(Sys.time())

# `share` is that of the present unit.
report_progress <- function(watch, share, text) {
  if (!is.null(watch$progress)) {
    if (watch$units > 1) text <- paste0(text, ": herd ", watch$unit, " of ", watch$units)
    with_user_code(watch$progress((watch$unit - 1 + share) / watch$units, text), "call `progress`")
  }
}

# Returns a function to call with the iterations done, of `total`. A second attempt may use only
# this unit's part of the time, so that later herds get their first.
watch_attempt <- function(watch, attempt, total, caller = parent.frame()) {
  text <- if (attempt == 1) "Sampling" else "Sampling again, more carefully"
  advance <- progress_bar(text, total, caller)
  allowed <- watch$limit * if (attempt == 1) 1 else watch$unit / watch$units
  done <- 0
  function(steps) {
    advance(steps)
    done <<- done + steps
    report_progress(watch, done / total, text)
    if (done < total && seconds_now() - watch$began > allowed) {
      stop_input(c(
        "Sampling was stopped by {.arg time_limit} after {count_of(watch$limit, 'second')},
          with {format_percent((watch$unit - 1 + done / total) / watch$units)} of it done.",
        i = "Allow more time, or fit fewer herds or fewer {.arg draws}."
      ), "predation_time_limit")
    }
  }
}
