# The causes to report, and each record's code: 0 for censored, and one past the last cause for an
# unknown death that is to be shared out.

max_causes <- 50

# `merge` is from either_name().
cause_scheme <- function(histories, causes, merge, unknown, unknown_as, share_among = NULL) {
  labels <- histories$causes
  unknown_as <- check_choice(unknown_as, c("keep", "censor", "share"))
  is_unknown <- label_key(labels) %in% label_key(check_labels(unknown, "unknown"))
  set_aside <- unknown_as != "keep" & is_unknown
  if (unknown_as != "keep" && !any(set_aside)) {
    warn_user(c(
      "No cause is {.or {.val {unknown}}}, so {.arg unknown_as} does nothing.",
      i = "Name the unknown causes in {.arg unknown}. The causes are {some_of(labels, 20)}."
    ))
  }
  if (unknown_as == "keep" && !identical(unknown, "unknown")) {
    warn_unused("unknown", "unknown_as is \"keep\"")
  }
  target <- merged_labels(labels, merge$value, merge$arg)
  lumped <- character()
  if (!is.null(causes)) {
    causes <- check_distinct(check_labels(causes, "causes"), "cause")
    named <- match(label_key(target), label_key(causes))
    lumped <- labels[is.na(named) & !set_aside]
    report_unmatched_causes(causes[!label_key(causes) %in% c(label_key(target), "other")], lumped)
    target <- replace(
      causes[named], is.na(named), c(causes[label_key(causes) == "other"], "other")[1]
    )
  }
  names <- unique(c(causes, target[!set_aside]))
  if (length(names) > max_causes) {
    stop_input(c(
      "There are {length(names)} causes of death, and the limit is {max_causes}.",
      i = "Check the fate column, or name the ones to keep apart in {.arg causes}."
    ), class = "predation_too_large")
  }
  if ("alive" %in% names) stop_input("A cause of death cannot be named {.val alive}.")
  share <- unknown_as == "share" && any(set_aside)
  list(
    causes = names, share = share, unknown_as = unknown_as, set_aside = set_aside, lumped = lumped,
    receives = receiving_causes(share_among, names, unknown_as),
    code = replace(match(target, names), set_aside, if (share) length(names) + 1L else 0L)
  )
}

# With nothing left over, a name that matches no fate is a cause with no deaths, and no misspelling.
report_unmatched_causes <- function(unmatched, lumped) {
  if (length(lumped) > 0) inform_user("Counting {.val {lumped}} as {.val other} deaths.")
  if (length(unmatched) > 0) {
    (if (length(lumped) > 0) warn_user else inform_user)(
      "In {.arg causes}, {.val {unmatched}} match{?es/} no fate, and so {?has/have} no deaths."
    )
  }
}

receiving_causes <- function(share_among, causes, unknown_as) {
  if (is.null(share_among)) {
    return(rep(TRUE, length(causes)))
  }
  if (unknown_as != "share") stop_input("{.arg share_among} needs {.code unknown_as = \"share\"}.")
  named <- causes[match(label_key(check_labels(share_among, "share_among")), label_key(causes))]
  causes %in% check_choice(ifelse(is.na(named), share_among, named), causes, TRUE, "share_among")
}

merged_labels <- function(labels, merge, arg) {
  if (is.null(merge)) {
    return(labels)
  }
  if (!is.list(merge) || !rlang::is_named(merge)) {
    stop_input(
      "{.arg {arg}} must be a named list, as in {.code list(predation = c(\"wolf\", \"bear\"))}."
    )
  }
  members <- check_distinct(check_labels(unlist(merge), arg), paste0("cause in `", arg, "`"))
  absent <- members[!label_key(members) %in% label_key(labels)]
  if (length(absent) > 0) {
    warn_user("{.arg {arg}} names {.val {absent}}, but the causes are {some_of(labels, 20)}.")
  }
  merged <- rep(names(merge), lengths(merge))[match(label_key(labels), label_key(members))]
  ifelse(is.na(merged), labels, merged)
}

scheme_notes <- function(scheme, deaths_by_label) {
  count <- sum(deaths_by_label[scheme$set_aside])
  among <- if (all(scheme$receives)) "the known causes" else some_of(scheme$causes[scheme$receives])
  c(
    if (count > 0) {
      paste0(count_of(count, "death"), " of unknown cause: ", switch(scheme$unknown_as,
        censor = "censored, which overstates survival.",
        share = paste0("shared out in proportion to ", among, ".")
      ))
    },
    if (length(scheme$lumped) > 0) paste0("Other deaths are: ", some_of(scheme$lumped, 20), ".")
  )
}

# `deaths` has a row for each cause, then one for unknown deaths, and a column for each `group`.
check_shareable <- function(deaths, group, fit) {
  known <- colSums(deaths[which(fit$receives), , drop = FALSE])
  totals <- rowsum(cbind(known, deaths[nrow(deaths), ]), group)
  stuck <- sort(unique(group))[totals[, 2] > 0 & totals[, 1] == 0]
  if (length(stuck) > 0) {
    stop_input(c(
      "No death has a known cause{in_group(fit$keys, stuck[1])}, so the unknown ones cannot be
        shared.",
      i = "Use {.code unknown_as = \"keep\"}, or fewer groups."
    ))
  }
}

mortality_columns <- c(
  "time", "state", "estimate", "std.error", "conf.low", "conf.high", "n.risk", "period", "days",
  "deaths", "panel", "n.animals", "n.deaths", "part.year"
)

state_names <- function(fit) c("alive", fit$causes)
