# Reads who died, and of what, from the columns of a collar sheet.

check_censored <- function(censored) {
  if (!is.null(censored) && !is.atomic(censored)) {
    stop_input("{.arg censored} must hold fates, not {describe(censored)}.")
  }
  censored
}

reads_like_no_death <- function(labels) reads_like_alive(labels) | reads_like_lost(labels)

reads_like_alive <- function(labels) {
  grepl(paste0(
    "\\b(alive|surviv)|\\bon.?(the )?air\\b|^(live|living|active|ok|normal|not dead|heard|seen|",
    "visual|observed|located|re-?captured?|re-?collared|released)$"
  ), label_key(labels))
}

# Contact was lost, for the day or for good.
reads_like_lost <- function(labels) {
  finding <- "(heard|hear|found|find|located?|seen|detect(ed)?|observed|checked|flown|searched)"
  grepl(paste0(
    "\\bcensor|^(fail(ed|ure)?|lost|missing|missed|mia|dropped|shed|silent|quiet|inaudible)$|",
    "^(dn[fhl]|cn[fl]|n[./]?[fhs]|ltfu?|cens|unheard|undetected|unlocated|unseen|absent)$|",
    "^(slipped|battery|blow.?off|translocated|relocated|dispers(ed|al))$|lost to follow|",
    "\\b(left|out of|outside)( the)?( study)? (area|range)$|",
    "^(?!.*\\b(dead|mort|carcass|kill|body|cause))",
    ".*(\\b(not|never|unable to|failed to)|n'?t)[-_ ]?(be )?", finding, "\\b|",
    "^no[-_ ]?(sig|signal|contact|fix|data|location|detection|flight|check|sign)s?\\b|",
    "\\b(collar|signal|transmitter|battery|contact)\\b.*\\b(fail|drop|off|slip|lost|loss|shed|",
    "dead|died|remov|malf)|\\b(fail|drop|slip|lost|shed|remov)\\w*\\b.*\\b(collar|signal|contact)|",
    "\\boff.?(the )?air\\b|drop.?off|malfunction|emigrat|end of study|study end"
  ), label_key(labels), perl = TRUE)
}

reads_like_unknown <- function(labels) {
  label_key(labels) %in% c("?", "??", "-", "na", "n/a", "unk", "unkn", "unknown")
}

# `cause` is 0 for an animal that did not die, and NA where the sheet does not say.
collar_causes <- function(fates, censored) {
  keys <- label_key(levels(fates))
  censored_keys <- label_key(censored)
  living <- keys %in% censored_keys
  causes <- levels(fates)[!living]
  if ("alive" %in% keys[!living]) {
    stop_input("{.val alive} would be a cause of death: add it to {.arg censored}.")
  }
  cause <- match(levels(fates), causes, nomatch = 0L)[fates]
  if ("" %in% censored_keys) cause[is.na(cause)] <- 0L
  # Nobody need be alive, but any other label that matches nothing is likely to be a slip.
  unmatched <- censored[!censored_keys %in% c(keys, "", "alive", "0", "false")]
  if (length(unmatched) > 0) {
    warn_user(c(
      "In {.arg censored}, {.val {unmatched}} match{?es/} no fate.",
      i = "These count as deaths: {some_of(causes, 20)}."
    ))
  } else if (length(censored) > 0 && !any(living) && !any(cause %in% c(0L, NA))) {
    inform_user("No fate is {.or {.val {censored}}}, so every row is read as a death.")
  }
  seen <- tabulate(fates, length(keys)) > 0
  warn_undead(levels(fates)[seen & !living], "add {?it/them} to {.arg censored} in {.fn collar}")
  list(cause = cause, causes = causes)
}

warn_undead <- function(causes, advice) {
  doubtful <- causes[reads_like_no_death(causes)]
  if (length(doubtful) > 0) {
    warn_user(c(
      "{.val {doubtful}} {?is/are} being counted as {?a cause/causes} of death.",
      i = paste0("{cli::qty(doubtful)}If those animals did not die, ", advice, ".")
    ), "predation_doubtful_cause")
  }
}

is_death_date <- function(dead) {
  if (is.null(dead) || is.logical(dead)) {
    return(FALSE)
  }
  if (is.numeric(dead)) {
    return(any(!is.na(dead)) && all(dead > 1e4, na.rm = TRUE))
  }
  looks_like_dates(dead)
}

# TRUE for the dead, FALSE for the living, and NA for a blank.
read_status <- function(status, censored) {
  status <- merge_spellings(status, "status")
  key <- label_key(levels(status))
  dead <- grepl("^(1|true|t|y|yes|d|dead|died|death|deceased|mort|mortality|killed)$", key)
  living <- key %in% c(label_key(censored), "0", "false", "f", "n", "no", "a") |
    reads_like_no_death(key)
  dead[key %in% label_key(censored)] <- FALSE
  if (any(!dead & !living)) {
    stop_input(c(
      "{.arg dead} has {.val {levels(status)[!dead & !living]}}, which could mean dead or alive.",
      x = "See {rows_text(which((!dead & !living)[status]))}.",
      i = "List the statuses of the living in {.arg censored}, or give a test, as in
        {.code dead = status == \"found dead\"}."
    ))
  }
  replace(dead[status], is.na(status) & "" %in% label_key(censored), FALSE)
}

causes_of_the_dead <- function(fates, dead) {
  labels <- c(levels(fates), "unknown")
  vague <- reads_like_unknown(labels)
  unknown <- which(label_key(labels) == "unknown")[1]
  label <- replace(as.integer(fates), is.na(fates) | vague[fates], unknown)
  used <- sort(unique(label[which(dead)]))
  if ("alive" %in% label_key(labels[used])) {
    stop_input("In {rows_text(which(dead & label_key(labels)[label] == 'alive'))} the animal is
      {.arg dead}, but its fate is {.val alive}.")
  }
  warn_undead(labels[used], "correct {.arg dead}")
  noted <- which(!dead & label %in% setdiff(used, unknown) & nlevels(fates) > 1)
  if (length(noted) > 0) {
    inform_user("Ignoring the cause in {rows_text(noted)}, where the animal is not {.arg dead}.")
  }
  list(cause = ifelse(dead, match(label, used), 0L), causes = labels[used])
}
