# Removals: which stages each hunt takes, and how well its numbers are known. MODEL.md, "Unsure
# data".
#
# spec$removals  for each hunt, named by its stages, the expression for its numbers
# spec$hunts     for each, its `stages`, and any expression for its `se` or `cv`

read_removals <- function(formulas, cycle) {
  hunts <- lapply(formulas, function(formula) {
    c(list(stages = hunted_stages_of(formula, cycle)), read_estimated(formula[[3]]))
  })
  names(hunts) <- vapply(hunts, function(hunt) paste(hunt$stages, collapse = " + "), "")
  check_distinct(names(hunts), "stage in `removals`")
  numbers <- lapply(hunts, `[[`, "numbers")
  twice <- Filter(is.name, numbers[duplicated(numbers)])
  for (column in unique(twice)) {
    doubt_taken_twice(
      as.character(column), names(Filter(function(x) identical(x, column), numbers))
    )
  }
  list(removals = numbers, hunts = lapply(hunts, function(hunt) hunt[names(hunt) != "numbers"]))
}

doubt_taken_twice <- function(column, stages) {
  doubt_sheet(c(
    "All of {.field {column}} is taken from each of {stages}.",
    i = "To share it among them, write {.code {paste(stages, collapse = ' + ')} ~ {column}}."
  ), "predation_taken_twice")
}

# The left side is a sum of stages, or of `where` quantities that are such sums.
hunted_stages_of <- function(formula, cycle) {
  left <- written_out(formula[[2]], cycle$derived)
  stages <- all.vars(left, unique = FALSE)
  if (!all(all.names(left) %in% c("+", "(", cycle$stages)) || !is_plain_sum(left)) {
    stop_input(c(
      "{.arg removals} come from the stages ({some_of(cycle$stages)}), not
        {expression_name(formula[[2]])}.",
      i = "Write a stage or a sum of stages on the left, and the column on the right, as in
        {.code yearling + cow ~ antlerless}."
    ))
  }
  if (length(unique(cycle$group[match(stages, cycle$stages)])) > 1 && is_community(cycle)) {
    stop_input("One removal cannot be shared among species, as {.code {deparse1(left)}} is.")
  }
  check_distinct(stages, "stage of one removal")
}

is_plain_sum <- function(expr) {
  is.name(expr) || (rlang::is_call(expr, c("+", "(")) && all(vapply(expr[-1], is_plain_sum, TRUE)))
}

# With each of the `derived` quantities replaced by what it is made of.
written_out <- function(expr, derived) {
  derived <- order_derived(reached_definitions(all.vars(expr), derived), character())
  for (name in rev(names(derived))) expr <- do.call(substitute, list(expr, derived[name]))
  expr
}

read_estimated <- function(right) {
  if (!rlang::is_call(right, "estimated")) {
    if ("estimated" %in% called_names(right)) {
      stop_input(c(
        "In {.code {deparse1(right)}}, {.fn estimated} must be the whole of the right side.",
        i = "Put the arithmetic inside it, as in {.code estimated(1.1 * shot, se = 1.1 * shot_se)}."
      ))
    }
    return(list(numbers = right))
  }
  match_usage(right, "estimated(numbers, se)") %||%
    match_usage(right, "estimated(numbers, cv = )") %||%
    stop_input("{.code {deparse1(right)}} needs its error, as {.code se =} or {.code cv =}.")
}

# Fits of format 2 have one stage to each hunt.
spec_hunts <- function(spec) {
  spec[["hunts"]] %||% lapply(setNames(nm = names(spec$removals)), function(x) list(stages = x))
}

shared_hunts <- function(spec) Filter(function(hunt) length(hunt$stages) > 1, spec_hunts(spec))

# All that the removals read from the sheet.
removal_expressions <- function(spec) {
  errors <- lapply(unname(spec_hunts(spec)), function(hunt) hunt[["se"]] %||% hunt[["cv"]])
  c(spec$removals, without_nulls(errors))
}

# A hunt as it was written down; blank in a year with no row.
reported_hunt <- function(label, unit, spec) {
  replace(data_numbers(spec$removals[[label]], unit$data, spec), is.na(unit$rows$row), NA)
}

removed_column <- function(stage) paste(".removed", stage, recycle0 = TRUE)

is_removed_column <- function(names) startsWith(as.character(names), ".removed ")

# Adds `exact`, the removals that are known for one stage; and the other hunts, to `unsure`. The
# first year's numbers are those left after its removals, so there `exact` is 0.
with_removals <- function(unit, spec) {
  exact <- matrix(0, length(spec$stages), nrow(unit$rows), dimnames = list(spec$stages, NULL))
  for (label in names(spec$removals)) {
    hunt <- read_hunt(label, unit, spec)
    stages <- spec$hunts[[label]]$stages
    unsure <- hunt$blank | hunt$cv > 0 | length(stages) > 1
    if (length(stages) == 1) exact[stages, ] <- replace(hunt$number, unsure, 0)
    if (any(unsure)) {
      rows <- lognormal_rows(hunt$number, hunt$cv, known = unsure * or_zero(hunt$number))
      column <- new_unsure(label, rows, hunt$blank, TRUE, match(stages, spec$stages))
      unit$unsure <- c(unit$unsure, list(c(column, list(doubts = hunt$doubts))))
    }
  }
  for (stage in intersect(spec$stages, names(spec$removals))) {
    unit$data[[removed_column(stage)]] <- exact[stage, ]
  }
  exact[, !duplicated(unit$rows$herd)] <- 0
  unit$exact <- unit$removals <- exact
  unit
}

# Each row's `number`, its `cv`, and whether it is `blank` and so to be estimated.
read_hunt <- function(label, unit, spec) {
  number <- reported_hunt(label, unit, spec)
  name <- expression_name(spec$removals[[label]])
  hunt <- spec$hunts[[label]]
  refuse_years(unit, is.infinite(number), "The removals of {.field {label}} are not finite.")
  # The first year's hunt matters only to what is observed before it.
  matters <- duplicated(unit$rows$herd) | uses_removed(spec)
  releases <- any(number < 0, na.rm = TRUE)
  blank <- is.na(number) & matters & !(releases & is.na(unit$rows$row))
  if (releases) {
    refuse_years(
      unit, number < 0 & (length(hunt$stages) > 1 | length(hunt) > 1),
      "{.field {name}} is negative, which is a release.",
      "A release must be a known number, for one stage. If this is a code for missing,
        make it blank."
    )
    refuse_years(
      unit, number < 0 & any(blank) & sum(number > 0, na.rm = TRUE) > sum(number < 0, na.rm = TRUE),
      "{.field {name}} is negative, which is a release; but its blanks can be estimated only for a
        hunt.", "If that is a code for missing, make it blank. Give releases a column of their own."
    )
    refuse_years(
      unit, blank, "{.field {name}} is blank, and has releases, which cannot be estimated.",
      "Write 0 for a year with none."
    )
  }
  known <- stats::ave(!is.na(number), unit$rows$herd, FUN = any)
  refuse_years(
    unit, blank & !known, "{.field {name}} is blank in every year, so it cannot be estimated.",
    "If nothing was taken, write 0."
  )
  number[is.na(number) & !blank] <- 0
  c(list(number = number, blank = blank), hunt_errors(number, name, hunt, unit, spec))
}

# A missing error is taken as the other years' median CV.
hunt_errors <- function(number, name, hunt, unit, spec) {
  written <- hunt[["se"]] %||% hunt[["cv"]]
  if (is.null(written)) {
    return(list(cv = double(length(number))))
  }
  taken <- (number > 0) %in% TRUE
  cv <- data_numbers(written, unit$data, spec) / if (is.null(hunt[["se"]])) 1 else number
  cv[!taken] <- 0
  refuse_years(unit, cv < 0 | is.infinite(cv), "The error of {.field {name}} is impossible.")
  blank <- is.na(cv)
  refuse_years(unit, blank & all(blank[taken]), "{.field {name}} has no error in any year.")
  usual <- stats::median(cv[taken], na.rm = TRUE)
  if (isTRUE(usual > 1.5)) {
    stop_input(c(
      "The error of {.field {name}} is typically {slip_number(100 * usual)}% of it.",
      i = "For a CV of 9%, give 0.09. For a variance, give its square root."
    ))
  }
  tiny <- !is.null(hunt[["se"]]) && isTRUE(usual < 0.02) && all(cv * number < 1, na.rm = TRUE)
  list(cv = replace(cv, blank, usual), doubts = rbind(
    row_doubts(
      "blank_error", unit, blank, name, "has no error in", ", so there it has the other years' CV."
    ),
    new_doubts("error_scale", herd = which(tiny & usual > 0), column = name, paste(
      "The error of", name, "is always under one animal. If these are CVs, write `cv =` for `se =`."
    ))
  ))
}

unsure_hunts <- function(unit) Filter(function(column) length(column$stages) > 0, unit[["unsure"]])

# Rules change, so a hunt's CV grows by this for each further year from the nearest reported one.
hunt_drift <- 0.25

# A blank hunt takes about the share that other years' did. Shares are of the numbers that the
# counts suggest, and not of those that are sampled: a steady quota would otherwise be read as a
# steady herd.
with_guessed_hunts <- function(unit, spec) {
  for (name in names(unsure_hunts(unit))) {
    hunt <- unit$unsure[[name]]
    number <- reported_hunt(hunt$label, unit, spec)
    animals <- colSums(unit$rough[hunt$stages, , drop = FALSE])
    for (herd in unique(unit$rows$herd[hunt$rows$blank])) {
      rows <- herd_rows(unit, herd)
      size <- exp(smoothed(log(animals[rows])))
      guess <- bridged(number[rows] / size, prior_cv = 0.5)
      mean <- pmax(guess$mean * size, 0.5)
      usual <- (guess$sd * size / mean)^2 + 1 / mean
      drift <- hunt_drift^2 * pmax(guess$distance - 1, 0)
      # The drift goes on from year to year, as a random walk does.
      before <- function(x) previous(x, x[1])
      together <- guess$correlation * sqrt(usual * before(usual)) + pmin(drift, before(drift))
      correlation <- together / sqrt((usual + drift) * before(usual + drift))
      guessed <- lognormal_rows(
        mean, pmin(sqrt(usual + drift), most_blank_cv),
        pmin(correlation, 0.95) * (seq_along(rows) > 1)
      )
      blank <- hunt$rows$blank[rows]
      hunt$rows[rows[blank], names(guessed)] <- guessed[blank, ]
    }
    unit$unsure[[name]] <- hunt
  }
  typical <- lapply(unit[["unsure"]], function(column) rbind(unsure_means(column)))
  with_mean_removals(unit, stage_rows(unit$rough), typical)
}

# Over about seven years, so that one count's error does not pass into the hunt.
smoothed <- function(x) {
  if (length(x) < 4) x else stats::lowess(x, f = min(7 / length(x), 1), iter = 0, delta = 0)$y
}

# Undoes the unsure hunts, from the last to the first, given draws by rows of the stages' `numbers`
# and of what was `taken`. Returns each hunt's `shares` and its mean `parts`, in these `rows`.
undone_hunts <- function(unit, numbers, taken, rows = TRUE) {
  undone <- list(shares = list(), parts = list())
  hunted <- unique(unlist(lapply(unsure_hunts(unit), `[[`, "stages")))
  numbers[hunted] <- lapply(numbers[hunted], function(x) x[, rows, drop = FALSE])
  for (name in rev(names(unsure_hunts(unit)))) {
    stages <- unit$unsure[[name]]$stages
    odds <- taken[[name]][, rows, drop = FALSE] / Reduce(`+`, numbers[stages])
    parts <- 0 * unit$exact[, rows, drop = FALSE]
    for (stage in stages) {
      parts[stage, ] <- colMeans(numbers[[stage]] * odds) * duplicated(unit$rows$herd)[rows]
      numbers[[stage]] <- numbers[[stage]] * (1 + odds)
    }
    undone$shares[[name]] <- odds / (1 + odds)
    undone$parts[[name]] <- parts
  }
  undone
}

with_mean_removals <- function(unit, numbers, taken) {
  parts <- undone_hunts(unit, numbers, taken)$parts
  for (name in names(parts)) unit$unsure[[name]]$parts <- parts[[name]]
  unit$removals <- Reduce(`+`, parts, unit$exact)
  unit
}

# Fits of format 2 have no others.
exact_removals <- function(unit) unit[["exact"]] %||% unit$removals

removed_names <- function(spec) leaf_names("r", length(spec$stages))

# The same on the tape: .r1, .r2, ... are the net numbers removed from each stage.
removed_definitions <- function(unit, spec) {
  numbers <- lapply(spec$stages, as.name)
  definitions <- list()
  for (name in rev(names(unsure_hunts(unit)))) {
    stages <- unit$unsure[[name]]$stages
    times <- paste(".undo", name)
    definitions[[times]] <- bquote(1 + .(as.name(name)) / .(call("(", sum_of(numbers[stages]))))
    numbers[stages] <- lapply(numbers[stages], multiply, as.name(times))
  }
  removed <- Map(function(before, stage) {
    sum_of(c(
      if (!is.name(before)) call("-", before, as.name(stage)),
      intersect(removed_column(stage), names(unit$data))
    ))
  }, numbers, spec$stages)
  c(definitions, setNames(removed, removed_names(spec)))
}

# For each stage, what was removed in these `years` of a herd: draws by years.
removal_draws <- function(unit, spec, herd, draws, years) {
  rows <- herd_rows(unit, herd)[years]
  if (length(unsure_hunts(unit)) == 0) {
    return(lapply(stage_rows(unit$removals[, rows, drop = FALSE]), `[`, rep(1, length(draws)), TRUE,
      drop = FALSE
    ))
  }
  removed <- yearly_draws(unit, spec, herd, removed_names(spec), draws, years)
  unname(lapply(removed, `*`, rep(years > 1, each = length(draws))))
}

# One hunt's numbers, as draws by the unit's `rows`.
hunt_draws <- function(label, unit, spec, rows) {
  reported <- reported_hunt(label, unit, spec)[rows]
  taken <- matrix(reported, nrow(unit$draws), length(rows), byrow = TRUE)
  for (name in names(Filter(function(hunt) hunt$label == label, unsure_hunts(unit)))) {
    sampled <- unit$unsure[[name]]$rows$sd[rows] > 0
    taken[, sampled] <- unit$latent[[name]][, rows[sampled]]
  }
  taken
}

blank_hunt_doubts <- function(hunt, unit, spec) {
  name <- expression_name(spec$removals[[hunt$label]])
  blank <- hunt$rows$blank
  last <- blank & !duplicated(unit$rows$herd, fromLast = TRUE)
  written <- blank & !is.na(unit$rows$row)
  number <- reported_hunt(hunt$label, unit, spec)
  no_zeros <- !stats::ave(number %in% 0, unit$rows$herd, FUN = any) &
    stats::ave(written & !last, unit$rows$herd) > 1 / 3
  rbind(
    hunt$doubts,
    row_doubts(
      "blank_or_zero", unit, written & no_zeros, name, "has no zeros, and is blank in",
      ". Those hunts were estimated from the others: if nothing was taken, write 0."
    ),
    row_doubts("blank_hunt", unit, blank & !(written & no_zeros), name, "is blank in", "")
  )
}
