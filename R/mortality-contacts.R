# Reads a log of checks: what each one found, and over which stretches an animal was in contact.

# These may say why an animal was not found, or how it died.
unclear_statuses <- c("weather", "removed", "nd", "n.d", "other")

# Each check's `cause`: 0 for alive, NA if nothing was learnt, or its place among the `causes`.
check_findings <- function(status, alive, unheard) {
  status <- droplevels(merge_spellings(status, "status"))
  labels <- levels(status)
  living <- label_key(labels) %in% label_key(alive)
  silent <- label_key(labels) %in% label_key(unheard) | (is_blank(labels) & !living)
  lost <- !living & !silent & reads_like_lost(labels)
  found <- !living & !silent & !lost & reads_like_alive(labels)
  dead <- !living & !silent & !lost & !found
  unmatched <- alive[!label_key(alive) %in% c(label_key(labels), "alive")]
  if (length(unmatched) > 0) warn_user("In {.arg alive}, {.val {unmatched}} match{?es/} no status.")
  if (any(found)) inform_user("Taking {.val {labels[found]}} to mean alive.")
  if (any(lost)) inform_user("Taking {.val {labels[lost]}} to mean that nothing was learnt.")
  if (any(dead)) inform_user("Taking {.val {labels[dead]}} as {?a death/deaths}.")
  doubtful <- labels[dead & (reads_like_unknown(labels) | label_key(labels) %in% unclear_statuses)]
  if (length(doubtful) > 0) {
    warn_user(c(
      "{.val {doubtful}} {?is/are} being counted as {?a cause/causes} of death, in
        {rows_text(which(status %in% doubtful))}.",
      i = "If they were not found dead, list that status in {.arg alive} or {.arg unheard}."
    ), "predation_doubtful_cause")
  }
  cause <- ifelse(dead, cumsum(dead), ifelse(silent | lost, NA_integer_, 0L))
  list(cause = cause[status], causes = labels[dead])
}

# Of `rows`, which are in order of animal and time, those up to the first that found it dead.
contacts_in_life <- function(id, cause, rows) {
  living <- rows[cause[rows] == 0]
  if (length(living) == 0) stop_input("No check found an animal {.arg alive}.")
  unseen <- unique(id[!id %in% id[living]])
  if (length(unseen) > 0) {
    warn_user(c(
      "Leaving out {some_of(unseen)}: never checked alive.",
      i = "Add each animal's capture as its first check."
    ))
  }
  rows <- rows[!id[rows] %in% unseen]
  deaths <- which(cause[rows] > 0)
  death <- deaths[match(id[rows], id[rows[deaths]])]
  later <- seq_along(rows) > death & !is.na(death)
  revived <- rows[unique(death[later & cause[rows] == 0])]
  if (length(revived) > 0) {
    stop_input(c(
      "{some_of(id[revived])} {cli::qty(length(revived))}{?is/are} alive after being dead, in
        {rows_text(revived)}: see {rows_text(rows[later & cause[rows] == 0])}.",
      i = "If that status is no death, list it in {.arg alive} or {.arg unheard}."
    ))
  }
  rows[!later]
}

# The cause for each of the checks at `rows`. A mortality signal leaves that to a later visit.
settled_causes <- function(id, found, rows, checks) {
  signal <- "^(dead|death|died|d|m|mort(ality)?( signal| mode)?|inactive|unk\\w*|\\?)$"
  told <- checks[found$cause[checks] %in% which(!grepl(signal, label_key(found$causes)))]
  later <- found$cause[told][match(id[rows], id[told])]
  ifelse(found$cause[rows] > 0 & !is.na(later), later, found$cause[rows])
}

# The time since each of `rows`' animal was last checked; NA at its first.
time_since_last <- function(id, time, rows) {
  replace(c(NA, diff(time[rows])), !duplicated(id[rows]), NA)
}

# `checks` has every check in order, and `contacts` those that learnt something.
doubt_silences <- function(id, times, cause, contacts, checks) {
  gaps <- time_since_last(id, times$entry, checks)
  usual <- stats::median(gaps[which(gaps > 0 & !cause[checks] %in% seq_along(cause))])
  longest <- if (!times$dated) {
    4 * usual
  } else if (is.na(usual)) {
    366
  } else {
    min(max(4 * usual, 60), max(1.5 * usual, 366))
  }
  silence <- time_since_last(id, times$entry, contacts)
  back <- which(cause[contacts] == 0 & silence > max(longest, 366) & times$dated)
  if (length(back) > 0) {
    doubt_sheet(c(
      "{some_of(unique(id[contacts[back]]))} went unheard for {some_of(round(silence[back]))} days,
        between {rows_text(contacts[sort(c(back - 1, back))])}, and that counts as time at risk.",
      i = "Is a date mistyped? To leave such silences out, set {.arg max_gap}."
    ), "predation_long_silence")
  }
  late <- which(cause[contacts] > 0 & silence > longest)
  if (length(late) > 0) {
    doubt_sheet(c(
      "{some_of(id[contacts[late]])} {cli::qty(length(late))}{?was/were} found dead after a silence
        of {some_of(format_signif(silence[late]))}{if (times$dated) ' days' else ''}, in
        {rows_text(contacts[late])}, and {cli::qty(length(late))}{?is/are} taken to be at risk while
        lost.",
      i = "Lost animals are found if they die, but not if they live. To censor at the last contact,
        set {.code max_gap = {signif(longest, 3)}}."
    ), "predation_long_silence")
  }
}

# Each stretch's `first` check, its `last_alive` one, and its `last`. A stretch ends at a silence
# of over `longest`.
check_spans <- function(id, time, cause, contacts, longest) {
  silence <- time_since_last(id, time, contacts)
  opens <- is.na(silence) | silence > longest
  unwatched <- opens & cause[contacts] > 0
  breaks <- sum(opens & !is.na(silence))
  if (breaks > 0) {
    inform_user(c(
      "Censoring at the last contact before {count_of(breaks, 'silence')} over {.arg max_gap}.",
      i = if (any(unwatched)) {
        "That leaves out {count_of(sum(unwatched), 'death')}, in {rows_text(contacts[unwatched])}."
      }
    ))
  }
  cut <- tapply(opens[!is.na(silence)], cause[contacts][!is.na(silence)] > 0, mean)
  if (length(cut) == 2 && sum(cause[contacts] > 0) >= 10 && cut[1] > max(0.05, 2 * cut[2])) {
    warn_user(c(
      "{.arg max_gap} cuts {format_percent(cut[[1]])} of the gaps that animals lived through, but
        {format_percent(cut[[2]])} of those in which they died. That understates survival.",
      i = "If the dead are easier to hear than the living, make it several times the usual gap."
    ))
  }
  stretch <- cumsum(opens)[!unwatched]
  contacts <- contacts[!unwatched]
  last <- which(!duplicated(stretch, fromLast = TRUE))
  list(
    first = contacts[!duplicated(stretch)], last = contacts[last],
    last_alive = contacts[last - (cause[contacts[last]] > 0)]
  )
}
