# How often each collar tried for a fix.

# Adds each animal's usual `interval` in seconds, and the `schedules`: the `seconds` spent at each
# interval. The schedule is the running median of the gaps between attempts. Where a file lists no
# failed fixes, they are the ones missing from it.
with_schedules <- function(tracks) {
  fixes <- tabulate(tracks$animal, length(tracks$tried))
  lists_failures <- tracks$tried > fixes
  before <- cumsum(fixes) - fixes
  attempts <- as.double(tracks$attempts)
  tracks$interval <- rep(NA_real_, length(fixes))
  schedules <- list()
  for (k in which(fixes > 1)) {
    own <- before[k] + seq_len(fixes[k])
    gap <- diff(tracks$seconds[own])
    tries <- if (lists_failures[k]) diff(attempts[own]) else 1
    width <- min(25, length(gap) - 1 + length(gap) %% 2)
    schedule <- as.vector(stats::runmed(gap / tries, width, endrule = "constant"))
    if (!lists_failures[k]) {
      attempts[own] <- cumsum(c(1, pmax(round(gap / schedule), 1)))
      tracks$tried[k] <- attempts[own[fixes[k]]]
    }
    tracks$interval[k] <- stats::median(schedule)
    # A hundred of them tell the shares of time well enough.
    some <- schedule[round(seq(1, length(schedule), length.out = 100))]
    schedules[[length(schedules) + 1]] <- cbind(interval = some, seconds = some * length(gap) / 100)
  }
  tracks$attempts <- attempts
  tracks$schedules <- do.call(rbind, schedules)
  tracks
}

# The intervals, in hours, that the fastest and the slowest twentieth of the time lie beyond.
schedule_range <- function(schedules) {
  schedules <- schedules[order(schedules[, "interval"]), , drop = FALSE]
  share <- cumsum(proportions(schedules[, "seconds"]))
  schedules[findInterval(c(0.05, 0.95), share) + 1, "interval"] / 3600
}

schedule_note <- function(tracks) {
  hours <- if (!is.null(tracks$schedules)) schedule_range(tracks$schedules)
  if (isTRUE(hours[2] > 1.4 * hours[1])) {
    note <- paste0(
      "The schedule varies from a fix every ", format_signif(hours[1], 2), " hours to one every ",
      format_signif(hours[2], 2), ". A slower one makes fewer and smaller clusters, and so too ",
      "few kills."
    )
    advice <- "Thin the fixes to one schedule, or analyse each apart."
    warn_user(c("{note}", i = advice), "predation_schedules")
    note
  }
}

check_max_gap <- function(tracks, max_gap) {
  hours <- if (!is.null(tracks$schedules)) schedule_range(tracks$schedules)[2]
  if (isTRUE(24 * max_gap < 1.99 * hours)) {
    stop_input(
      "{.arg max_gap} is in days, and must span a failed fix: these come every
        {format_signif(hours, 2)} hours."
    )
  }
}
