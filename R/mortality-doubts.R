# What a fit's collars cannot support, as notes and warnings.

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
  if (length(late) > 0) {
    paste0(
      "Watched only from ",
      some_of(paste0(time_text(fit, fit$first_entry[late]), in_group(fit$keys, late))),
      ", so earlier deaths could not be seen. To set years side by side, use split_histories()."
    )
  }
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
  group <- which(!is.na(first_zero))
  zero <- first_zero[group]
  early <- fit$steps$time[zero] < fit$last_exit[group] - fit$tolerance
  if (any(early)) {
    note <- paste0("Survival falls to 0 ", some_of(paste0(
      "at time ", time_text(fit, fit$steps$time[zero[early]]), in_group(fit$keys, group[early]),
      " (", fit$steps$at_risk[zero[early]], " at risk)"
    ), 4), ", so later animals count for nothing.")
    warn_user(c("{note}", i = "Set a later {.arg start}, or a larger {.arg min_risk}."))
    note
  }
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
  doubtful <- sudden & censored[ended] > 5
  if (any(doubtful)) {
    thin <- ended[doubtful]
    animals <- round(at_risk / before)[doubtful]
    note <- paste0(
      "A survival of 0 rests on only ",
      some_of(paste0(count_of(animals, "animal"), in_group(fit$keys, thin))),
      ", still at risk after the rest were last seen alive."
    )
    warn_user(c("{note}", i = "Report an earlier time, or set {.arg min_risk}."))
    note
  }
}

warn_gaps <- function(fit, sets) {
  if (length(sets$gap_group) > 0) {
    note <- paste0("Nobody is at risk ", some_of(paste0(
      "from ", time_text(fit, sets$gap_from), " to ", time_text(fit, sets$gap_to),
      in_group(fit$keys, sets$gap_group)
    ), 4), ".")
    warn_user(c("{note}", i = "No death could be seen then, so survival may be overstated."))
    note
  }
}
