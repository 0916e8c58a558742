# What a fit's collars cannot support, as notes and warnings.

# A note that lists `items`, each with the one of `groups` that it is in. NULL if there are none.
group_note <- function(before, items, keys, groups, after, most = 8) {
  if (length(groups) > 0) {
    paste0(before, some_of(paste0(items, in_group(keys, groups)), most), after)
  }
}

# Warns of a note, if there is one, and hands it on for the result.
warn_note <- function(note, advice = NULL, class = NULL) {
  if (!is.null(note)) warn_user(c("{note}", i = advice), class)
  note
}

warn_crowded_groups <- function(groups) {
  measured <- names(Filter(function(x) is.numeric(x) && length(unique(x)) > 10, groups$keys))
  if (length(measured) > 0 && length(groups$index) < 3 * nrow(groups$keys)) {
    warn_user(c(
      "{.field {measured}} make{?s/} {nrow(groups$keys)} groups of {length(groups$index)} rows.",
      i = "To ask whether a measurement changes the risk, use {.fn cause_hazards}."
    ))
  }
}

late_start_note <- function(fit) {
  late <- which(fit$first_entry - fit$origin > 0.1 * (max(fit$last_exit) - fit$origin))
  group_note(
    "Watched only from ", time_text(fit, fit$first_entry[late]), fit$keys, late,
    ", so earlier deaths could not be seen. To set years side by side, use split_histories()."
  )
}

sparse_note <- function(fit) {
  passed_over <- sum(fit$steps$deaths[, fit$steps$at_risk < fit$min_risk])
  if (passed_over > 0) {
    note <- paste0(
      "Passed over, with fewer than ", fit$min_risk, " at risk: ", count_of(passed_over, "death"),
      "."
    )
    inform_user("{note}")
    note
  }
}

warn_collapse <- function(fit, first_zero) {
  time <- fit$steps$time[first_zero]
  at_risk <- fit$steps$at_risk[first_zero]
  early <- which(time < fit$last_exit - fit$tolerance)
  when <- paste0("at time ", time_text(fit, time[early]), in_group(fit$keys, early))
  note <- if (length(early) > 0) {
    falls <- some_of(paste0(when, " (", at_risk[early], " at risk)"), 4)
    paste0("Survival falls to 0 ", falls, ", so later animals count for nothing.")
  }
  warn_note(note, "Set a later {.arg start}, or a larger {.arg min_risk}.")
}

# Survival ends at 0 whenever the last animals die, however many were last seen alive.
warn_last_few <- function(fit, first_zero) {
  ended <- which(!is.na(first_zero))
  last <- fit$steps$step_start[ended + 1]
  at_risk <- fit$steps$at_risk[last]
  only_step <- last - fit$steps$step_start[ended] == 1
  before <- ifelse(only_step, 1, fit$estimate[1, pmax(last - 1, 1)])
  at_the_end <- fit$steps$time[last] >= fit$last_exit[ended] - fit$tolerance
  sudden <- at_the_end & before > 0.2 & at_risk < 5
  censored <- tabulate(fit$records$group[fit$records$cause == 0], length(first_zero))
  doubtful <- which(sudden & censored[ended] > 5)
  animals <- round(at_risk / before)[doubtful]
  note <- group_note(
    "A survival of 0 rests on only ", count_of(animals, "animal"), fit$keys, ended[doubtful],
    ", still at risk after the rest were last seen alive."
  )
  warn_note(note, "Report an earlier time, or set {.arg min_risk}.")
}

warn_gaps <- function(fit, sets) {
  spans <- paste("from", time_text(fit, sets$gap_from), "to", time_text(fit, sets$gap_to))
  note <- group_note("Nobody is at risk ", spans, fit$keys, sets$gap_group, ".", most = 4)
  warn_note(note, "No death could be seen then, so survival may be overstated.")
}
