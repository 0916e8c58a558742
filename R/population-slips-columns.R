# The slips in one herd's removals, covariates and years, which are taken as known.

# `counts` has a series of counts for each group that has any; see stream_series().
column_slips <- function(unit, spec, rows, counts) {
  seen <- rows[!is.na(unit$rows$row[rows])]
  columns <- function(names) {
    lapply(unit$data[setdiff(names, c(spec$time, spec$by))], `[`, seen)
  }
  year <- unit$rows$year[seen]
  removals <- Filter(is.numeric, columns(all.vars(as.expression(spec$removals))))
  covariates <- columns(setdiff(driving_data(unit, spec), names(removals)))
  found <- bind_tables(c(
    list(new_doubts(), misplaced_year_slips(unit, spec, rows)),
    lapply(names(removals), removal_slips, lapply(removals, with_median), year),
    Map(covariate_slips, covariates, names(covariates), list(year))
  ))
  if (any(found$column %in% names(removals))) counts <- NULL
  bind_tables(c(list(found), lapply(counts, overharvest_slips, unit, spec)))
}

with_median <- function(x) or_zero(replace(x, is.na(x), stats::median(x, na.rm = TRUE)))

# One value far beyond the range of all the rest. One cull or release among zeros is no slip.
far_value <- function(x) {
  far <- seq_along(x) == which.max(abs(x - stats::median(x)))
  rest <- x[!far]
  if (sum(rest != 0) < 3 || length(rest) < 5) {
    return(far & FALSE)
  }
  width <- max(diff(range(rest)), abs(stats::median(rest)) / 2)
  far & max(x[far] - max(rest), min(rest) - x[far]) > 3.5 * width
}

covariate_slips <- function(x, name, year) {
  if (is.numeric(x)) {
    odd <- far_value(x)
    return(new_slips("odd_value", odd_value_text(name, x, odd, year), name, year[odd]))
  }
  counts <- table(plain_text(x))
  lone <- names(counts)[counts == 1]
  common <- names(counts)[counts > 2]
  mistyped <- lone[rowSums(utils::adist(lone, common) <= 2 & nchar(lone) > 2) > 0]
  odd <- plain_text(x) %in% mistyped & length(lone) == 1 & length(common) > 1
  new_slips("odd_value", sprintf(
    "%s is \"%s\" only in %d, and that is taken as a level of its own.", name, plain_text(x[odd]),
    year[odd]
  ), name, year[odd])
}

# Hunts vary greatly between years, but those of the several stages go together.
removal_slips <- function(name, removals, year) {
  x <- removals[[name]]
  if (sum(x != 0) > 2 && max(abs(x)) < 1) {
    return(new_slips("odd_value", paste(
      name, "is always under 1. Removals are numbers of animals, not shares."
    ), name))
  }
  others <- Reduce(`+`, removals[names(removals) != name], 0 * x)
  apart <- all(others >= 0) & x > 20 & stand_out((x + 5) / (others + 5), 4) & stand_out(x, 2)
  odd <- far_value(x) | (apart & sum(x > 0) > 4 & sum(others > 0) > 4)
  released <- x < 0 & sum(x < 0) <= 2 & sum(x > 0) >= 5 & !odd
  rbind(
    new_slips("odd_value", odd_value_text(name, x, odd, year), name, year[odd]),
    new_slips("odd_value", sprintf(
      "%s is %s in %d, among years of hunting. A negative number is a release.", name,
      format_signif(x[released], 6), year[released]
    ), name, year[released])
  )
}

# Removals that the herd could not have made good between two counts.
overharvest_slips <- function(counts, unit, spec) {
  if (nrow(counts$years) < 2 || length(counts$groups) > 1) {
    return(NULL)
  }
  years <- counts$years
  size <- years$implies + few_counted
  taken <- colSums(unit$removals[counts$stages, , drop = FALSE])
  limits <- jump_limit(counts, unit, spec)(diff(years$year))
  between <- Map(seq, utils::head(years$row, -1) + 1, years$row[-1])
  removed <- pmax(vapply(between, function(at) sum(taken[at]), 0), 0)
  needed <- log((size[-1] + removed) / utils::head(size, -1))
  over <- which(needed > limits & diff(log(size)) < limits / 2)
  if (length(over) > 0) {
    worst <- vapply(between[over], function(at) at[which.max(taken[at])], 0)
    own <- vapply(spec$hunts, function(x) any(x$stages %in% spec$stages[counts$stages]), TRUE)
    columns <- all.vars(as.expression(spec$removals[own]))
    new_slips("too_many", rep(paste0(
      "The removals (", some_of(columns), ") come to ", format_count(round(taken[worst[1]])),
      " in ", unit$rows$year[worst[1]], ", more than a herd of about ",
      slip_number(years$implies[over[1]]), " could make good",
      if (length(over) > 1) ", and likewise later", "."
    ), length(over)), columns, unit$rows$year[worst])
  }
}

# A row that lies where a missing year belongs, as the third of 2001, 2002, 2013, 2004.
misplaced_year_slips <- function(unit, spec, rows) {
  sheet <- take_rows(unit$rows, rows[order(unit$rows$row[rows], na.last = NA)])
  before <- previous(sheet$year, NA)
  after <- c(sheet$year[-1], NA)
  meant <- (before + after) / 2
  odd <- which(abs(after - before) == 2 & !meant %in% sheet$year)
  new_slips("misaligned", sprintf(
    "Row %d has the year %d, between %d and %d. Is it %d?", user_rows(sheet$row[odd]),
    sheet$year[odd], before[odd], after[odd], as.integer(meant[odd])
  ), spec$time, sheet$year[odd])
}

# A hunt against its own stages, at their long-run share of the largest count near it, after a
# year's growth. More than that is doubted, and twice that is refused.
heavy_hunts <- function(label, unit, spec, cycles) {
  own <- spec$stages %in% spec$hunts[[label]]$stages
  group <- spec$group %in% spec$group[own]
  unscaled <- length(setdiff(unit$vague, unit$indices)) > 0
  if (unscaled || any(unit$removals[group, ] < 0)) {
    return(NULL)
  }
  share <- function(numbers) sum(numbers[own, ]) / sum(numbers[group, ])
  size <- stats::ave(colSums(unit$rough[group, , drop = FALSE]), unit$rows$herd, FUN = function(x) {
    pmax(x, previous(x), previous(previous(x)))
  })
  growth <- max(cycles$lambda[spec$group[own]], 1)
  most <- growth * size * max(share(unit$rough), share(unit$initial))
  taken <- reported_hunt(label, unit, spec)
  judged <- duplicated(unit$rows$herd) & unit$counted[unit$rows$herd]
  name <- expression_name(spec$removals[[label]])
  said <- function(row) {
    paste0(
      name, " takes ", format_count(round(taken[row])), " from ", label,
      ", of which the counts and ",
      "the priors allow about ", format_count(signif(most[row], 2)), "."
    )
  }
  advice <- "Check that number, and that its formula names all the stages that it is taken from."
  impossible <- judged & taken > 2 * most + 20
  refuse_years(unit, impossible, "{said(which(impossible)[1])}", advice)
  over <- which(judged & taken > 1.1 * most + 20)
  if (length(over) > 0) {
    text <- paste("In", years_text(unit, over[1]), said(over[1]), advice)
    new_doubts("too_many", text, unit$rows$herd[over], unit$rows$year[over], name)
  }
}
