# How much of each kind of data the next years bring: as lately, or as a design says.
#
# An effort has, for one stream in one herd, its `kind`; the `years` in which it is observed; the
# second argument that C gets, `known`; and for a composition the `animals` classified.

stream_kind <- function(stream, unit, spec) {
  size <- c(stream[["size_name"]], "")[1]
  if (startsWith(stream$family, "collar") || has_word(size, c("collar", "radio"))) {
    "collars"
  } else if (is_classification(stream, spec)) {
    "classified"
  } else if (is_count_stream(stream, unit, spec)) {
    "counts"
  } else {
    "other"
  }
}

has_trials <- function(stream) {
  identical(stream_family(stream)$effort, "trials") && stream$size_known
}

is_classification <- function(stream, spec) {
  of_living <- is_composition(stream) && !is_of_harvest(stream, spec)
  of_living || stream$family == "ratio" || has_trials(stream)
}

is_count_stream <- function(stream, unit, spec) {
  plain <- is.null(stream_family(stream)$effort) && is.null(stream[["per"]]) && ncol(stream$y) == 1
  plain && follows_stages(stream, unit, spec) && length(stream_links(stream, spec)) == 0 &&
    !is_of_harvest(stream, spec)
}

# What a design calls each stream: its first column.
stream_stems <- function(spec) {
  without_survey(vapply(spec$streams, function(stream) all.vars(stream$y)[1], ""))
}

# A row for each column that a design may have, and each `stream` whose `part` it sets. A number
# of collars is so many `times` the stream's own size.
design_columns <- function(unit, spec) {
  table <- bind_tables(Map(function(stream, stem, k) {
    if (is_scorable(stream)) new_table(!!!stream_columns(stream, stem, unit, spec), stream = k)
  }, unit$streams, stream_stems(spec), seq_along(unit$streams)))
  if (is.null(table)) stop_input("Marked animals and minimum counts alone cannot be simulated.")
  take_rows(table, order(!table$general))
}

stream_columns <- function(stream, stem, unit, spec) {
  kind <- stream_kind(stream, unit, spec)
  watched <- !is.null(stream_family(stream)$effort) && stream$size_known
  normal <- stream$family == "normal" && !is.null(stream[["known"]])
  sized <- watched || is_composition(stream) || stream$family == "ratio"
  erring <- stream$family == "lognormal" && !is.null(stream[["known"]])
  own_size <- without_survey(c(stream[["size_name"]], "")[1])
  column <- function(name, part, wanted, general = FALSE, times = 1) {
    if (wanted) new_table(name = name, part = part, general = general, times = times)
  }
  rbind(
    column("collars", "size", kind == "collars" && sized, TRUE, stream[["period"]] %||% 1),
    column("classified", "size", kind == "classified", TRUE),
    column("classified_every", "every", kind == "classified", TRUE),
    column("count_cv", "cv", kind == "counts" && erring, TRUE),
    column("count_every", "every", kind == "counts", TRUE),
    column(own_size, "size", (watched || normal) && own_size %in% names(unit$data)),
    column(paste0(stem, "_size"), "size", sized),
    column(paste0(stem, "_cv"), "cv", erring),
    column(paste0(stem, "_every"), "every", TRUE)
  )
}

# The designs as a table of numbers, with their `design` names and any `cost`.
read_designs <- function(designs, columns, arg) {
  if (is.list(designs) && !is.object(designs) && all(lengths(designs) == 1)) {
    designs <- list2DF(designs, nrow = 1)
  }
  designs <- check_table(designs, arg = arg)
  known <- unique(c(columns$name, "design", "cost"))
  names(designs) <- spelt_as(sub("^[Nn]ame$", "design", names(designs)), known)
  check_distinct(names(designs), paste0("column of `", arg, "`"))
  for (name in setdiff(names(designs), known)) {
    stop_input(c(
      "{.arg {arg}} has {.field {name}}, but this fit has no such data to set.",
      i = did_you_mean(name, known), i = "It may have {some_of(known, 40)}.",
      i = "For a new kind of data, first give the fit its formula, and blank columns."
    ))
  }
  for (name in setdiff(names(designs), "design")) {
    designs[[name]] <- design_numbers(designs[[name]], name, columns$part[columns$name == name][1])
  }
  labels <- plain_text(designs[["design"]] %||% paste("design", seq_len(nrow(designs))))
  if (any(is_blank(labels))) stop_input("A design in {.arg {arg}} has no name.")
  designs$design <- check_distinct(labels, "name of a design")
  designs
}

design_numbers <- function(x, name, part) {
  x <- numbers_from_text(x, name)
  if (identical(part, "every")) {
    return(check_whole(replace(x, x %in% Inf, 0), 0, 1000, missing_ok = TRUE, arg = name))
  }
  is_cost <- name == "cost"
  x <- check_numbers(x, 0, if (is_cost) 1e15 else 1e7, missing_ok = !is_cost, arg = name)
  if (identical(part, "cv") && any(x > 1.5 | x == 0, na.rm = TRUE)) {
    stop_input("{.field {name}} must be above 0 and at most 1.5. For a CV of 10%, give 0.1.")
  }
  if (identical(part, "size") && any(x > 0 & x < 1, na.rm = TRUE)) {
    stop_input("{.field {name}} is a number of animals or days, and cannot be under 1.")
  }
  x
}

# For each stream of the `plan`'s herd, its effort in these `years`; NULL if it has none.
planned_efforts <- function(plan, years, design, columns) {
  Map(function(stream, k) {
    own <- take_rows(columns, columns$stream == k & columns$name %in% names(design))
    values <- as.double(unlist(design[own$name])) * own$times
    asked <- lapply(split(values[!is.na(values)], own$part[!is.na(values)]), utils::tail, 1)
    if (is_scorable(stream)) stream_effort(stream, plan, years, asked)
  }, plan$unit$streams, seq_along(plan$unit$streams))
}

stream_effort <- function(stream, plan, years, asked) {
  unit <- plan$unit
  seen <- which(is_observed(stream))
  own <- seen[unit$rows$herd[seen] == plan$herd]
  every <- survey_gap(unit$rows$year[own], plan$last, asked)
  unsized <- length(seen) == 0 && !any(c("size", "cv") %in% names(asked))
  if (unsized || every == 0 || isTRUE(asked$size == 0)) {
    return(NULL)
  }
  recent <- utils::tail(if (length(own) > 0) own else seen, recent_years)
  c(survey_size(stream, recent, asked), list(
    kind = stream_kind(stream, unit, plan$spec), every = every,
    years = years[(max(years) - years) %% every == 0]
  ))
}

# The years between surveys: as asked, or as among the last five `watched`. 0 if they had lapsed.
survey_gap <- function(watched, last, asked) {
  usual <- if (length(watched) > 1) round(stats::median(diff(utils::tail(watched, 5)))) else 1
  lapsed <- max(watched, -Inf) < last - max(4, 2 * usual)
  asked[["every"]] %||% if (lapsed && length(asked) == 0) 0 else usual
}

survey_size <- function(stream, recent, asked) {
  if (is_composition(stream)) {
    usual <- stats::median(rowSums(stream$y[recent, , drop = FALSE]))
    return(list(animals = round(asked[["size"]] %||% usual)))
  }
  known <- if (!is.null(asked[["cv"]])) {
    sqrt(log1p(asked$cv^2))
  } else if (!is.null(asked[["size"]])) {
    asked$size / (stream[["period"]] %||% 1)
  } else if (!is.null(stream[["known"]])) {
    or_zero(stats::median(stream$known[recent], na.rm = TRUE))
  }
  list(known = if (has_trials(stream)) round(known) else known)
}

effort_size <- function(effort) effort[["animals"]] %||% effort[["known"]] %||% NA

# "deaths, 30 collars; count, CV 10%, every 2 years"
effort_words <- function(efforts, unit, spec) {
  words <- Map(function(effort, stream, stem) {
    size <- effort_size(effort)
    amount <- if (stream$family == "lognormal") {
      if (isTRUE(size > 0)) paste("CV", format_percent(sqrt(expm1(size^2))))
    } else if (stream$family == "kill_counts") {
      paste(format_size(size * stream$period), "days")
    } else if (stream$family == "normal") {
      if (isTRUE(size > 0)) paste("SE", format_signif(size, 3))
    } else if (!is.na(size)) {
      paste(format_size(size), if (identical(effort$kind, "collars")) "collars" else "animals")
    }
    every <- plain_text(effort$every)
    often <- if (isTRUE(effort$every > 1)) paste("every", every, "years") else "yearly"
    if (!is.null(effort)) paste0(stem, " (", toString(c(amount, often)), ")")
  }, efforts, unit$streams, stream_stems(spec))
  if (length(unlist(words)) > 0) toString(unlist(words)) else "nothing"
}

excess_effort_notes <- function(efforts, names, plans) {
  animals <- vapply(plans, function(plan) stats::median(starting_animals(plan)), 0)
  # Those classified may include males that a model of females leaves out.
  is_excess <- function(effort, animals) {
    most <- animals * c(collars = 1, classified = 2)[c(effort$kind, "none")[1]]
    isTRUE(effort_size(effort) > most)
  }
  over <- vapply(efforts, function(herds) {
    any(unlist(Map(function(own, animals) lapply(own, is_excess, animals), herds, animals)))
  }, logical(1))
  sprintf(
    "In %s, more animals are collared or classified than the herd has, which cannot be done.",
    quoted_text(names[over])
  )[any(over)]
}

# Over all the years: the collar-years, animals classified and counts, and each stream's surveys.
effort_amounts <- function(efforts, unit, spec) {
  kept <- lengths(efforts) > 0
  times <- vapply(efforts[kept], function(effort) length(effort$years), 0)
  kinds <- vapply(efforts[kept], `[[`, "", "kind")
  sizes <- times * vapply(efforts[kept], effort_size, 0)
  # Deaths by cause share their collars.
  shared <- duplicated(lapply(unit$streams[kept], `[[`, "size_name"), incomparables = list(NULL))
  stems <- stream_stems(spec)
  c(
    collars = sum(sizes[kinds == "collars" & !shared], na.rm = TRUE),
    classified = sum(sizes[kinds == "classified" & !shared]),
    counts = sum(times[kinds == "counts"]),
    vapply(setNames(nm = unique(stems)), function(stem) sum(times[stems[kept] == stem]), 0)
  )
}
