# Turns kills and availability, in one table or two, into cells: classes within sorted strata.

selection_columns <- c(
  "class", "used", "available", "estimate", "conf.low", "conf.high", "std.error", "n.used",
  "n.available", "p.value", "panel", "frequency", "alpha"
)

selection_cells <- function(formula, data, available, availability) {
  env <- environment(formula)
  right <- split_at_bar(rlang::f_rhs(formula))
  class_term <- single_term(right$main, "kills ~ class | year")
  left <- rlang::f_lhs(formula)
  separate <- !is.null(availability)
  check_given(data, "data")
  counted <- NULL
  if (inherits(data, "predation_result")) {
    counted <- kills_of_result(data, class_term, right$by, availability, env)
    data <- counted$table
    left <- quote(kills)
  }
  if (is.null(left) && !separate) {
    stop_input(
      "With a row for each carcass, give the living prey as a table in {.arg availability}."
    )
  }
  labels <- function(table) {
    columns <- c(
      list(class = column_values(class_term, table, env)), term_columns(right$by, table, env)
    )
    columns <- Map(read_labels, columns, names(columns))
    find_groups(columns[-1], seq_len(nrow(table)), selection_columns)
    blank <- which(by_distinct(columns$class, label_key) == "")
    if (length(blank) > 0) {
      stop_input(c(
        "The class is missing in {rows_text(blank)}.",
        i = if (blank[1] > 1) ditto_advice
      ))
    }
    columns
  }
  data <- living <- field_table(data, list(formula, available))
  used <- if (is.null(left)) {
    rep(1, nrow(data))
  } else {
    read_counts(column_values(left, data, env), expression_name(left), whole = FALSE, max = 1e100)
  }
  columns <- killed <- labels(data)
  estimated <- !is.null(counted[["size"]])
  if (estimated) used <- effective_kills(used, counted$size, killed)
  if (separate) {
    living <- field_table(availability, list(formula, available))
    living <- in_every_stratum(living, data, all.vars(right$by))
    columns <- labels(living)
    columns <- Map(join_columns, columns, Map(spelt_as, killed, columns, names(columns)))
  }
  available <- argument_column(available, living) %||% living[["abundance"]]
  if (is.null(available)) stop_input("{.arg available} must name the column of living prey.")
  available <- read_counts(available, "available", whole = FALSE, max = 1e100)
  if (separate) {
    used <- c(double(nrow(living)), used)
    available <- c(available, double(nrow(data)))
  }
  cells <- sum_cells(columns, used, available, seq_len(nrow(living)))
  c(cells, list(data = stratum_table(data, killed[-1]), estimated = estimated))
}

# A result's kills of the classes that `availability` lists.
kills_of_result <- function(x, class_term, strata, availability, env) {
  counted <- kills_by_group(x, c(class_term, strata))
  if (is.null(availability)) stop_input("Give the living prey as a table in {.arg availability}.")
  classes <- column_values(class_term, counted$table, env)
  living <- column_values(class_term, check_table(availability), env)
  listed <- label_key(classes) %in% label_key(living)
  if (!any(listed)) stop_input("{.arg availability} has none of {quoted_text(classes, 10)}.")
  if (!all(listed)) {
    doubt_sheet(
      "Leaving out the kills of {quoted_text(classes[!listed], 10)}, which {.arg availability} does
        not list.", "predation_left_out"
    )
  }
  list(table = take_rows(counted$table, listed), size = counted$size[listed])
}

# Estimated kills tell less than as many counted ones. Each stratum is scaled to the number that
# would give its shares r as much variance, sum r (1 - r) / sum var(r), rounded down.
effective_kills <- function(kills, size, labels) {
  stratum <- joining_keys(list2DF(unname(labels[-1]), nrow = length(kills)))
  for (rows in split(seq_along(kills), stratum)) {
    total <- sum(kills[rows])
    if (total == 0) next
    own <- rowsum(cbind(kills, kills * size)[rows, , drop = FALSE], label_key(labels$class[rows]))
    share <- own[, 1] / total
    variance <- sum(own[, 2] * (1 - share)^2 + (sum(own[, 2]) - own[, 2]) * share^2) / total^2
    count <- if (variance > 0) sum(share * (1 - share)) / variance else total^2 / sum(own[, 2])
    kills[rows] <- kills[rows] / total * max(floor(min(count, total) + 1e-8), 1)
  }
  kills
}

# Living prey that were not counted apart for each pack, say, were there for each of them.
in_every_stratum <- function(living, kills, strata) {
  strata <- intersect(strata, names(kills))
  lacking <- setdiff(strata, names(living))
  if (length(lacking) == 0) {
    return(living)
  }
  inform_user("{.arg availability} has no {.field {lacking}}, so the same prey serve for each.")
  key <- function(table, columns) joining_keys(table[columns])
  cells <- take_rows(kills[strata], !duplicated(key(kills, strata)))
  shared <- setdiff(strata, lacking)
  pairs <- which(outer(key(living, shared), key(cells, shared), `==`), arr.ind = TRUE)
  if (nrow(pairs) == 0) stop_input("The kills and {.arg availability} share no {.field {shared}}.")
  number_rows(user_rows(pairs[, 1]))
  cbind(take_rows(living, pairs[, 1]), take_rows(cells[lacking], pairs[, 2]))
}

# What frequency_dependence() may want as covariates: the columns with one value in each stratum.
stratum_table <- function(data, strata) {
  stratum <- joining_keys(list2DF(strata, nrow = nrow(data)))
  first <- match(stratum, stratum)
  steady <- Filter(function(x) is_column(x) && identical(unname(x), unname(x[first])), data)
  steady[names(strata)] <- strata
  take_rows(steady, if (length(strata) > 0) unique(first) else 0)
}

join_columns <- function(a, b) {
  # 2011-12 in one table is 2011 in the other.
  same <- match(joining_keys(new_table(b)), joining_keys(new_table(a)))
  if (!anyNA(same) && (spans_years(a) || spans_years(b))) b <- a[same]
  if (is.factor(a) || is.factor(b)) {
    both <- c(plain_text(a), plain_text(b))
    return(factor(both, unique(c(levels(a), levels(b), both))))
  }
  if (identical(oldClass(a), oldClass(b))) c(a, b) else c(plain_text(a), plain_text(b))
}

sum_cells <- function(columns, used, available, living_rows) {
  strata <- find_groups(columns[-1], seq_along(used))
  class <- columns$class
  if (is_text(class)) {
    merged <- merge_spellings(if (is.factor(class)) class else in_order(class), "class")
    class <- if (is.factor(class)) merged else as.character(merged)
  }
  rank <- if (is.character(class)) match(class, class) else class
  cell <- find_groups(list(stratum = strata$index, class = rank), seq_along(used))$index
  counted <- living_rows[available[living_rows] > 0]
  copied <- counted[duplicated(paste(cell, available)[counted])]
  if (length(copied) > 0) {
    doubt_sheet(c(
      "The same availability comes again for a class and stratum, in {rows_text(copied)}, and is
        added up. If those are the same animals, the shares of prey are wrong.",
      i = "Give the living prey once, as a table in {.arg availability}."
    ), "predation_repeated_availability")
  } else if (anyDuplicated(cell[living_rows])) {
    inform_user("Adding up the rows that share a class and stratum, availability included.")
  }
  first <- match(seq_len(max(cell)), cell)
  sums <- rowsum(cbind(used, available), cell)
  list(
    keys = strata$keys, stratum = strata$index[first], class = class[first],
    used = unname(sums[, 1]), available = unname(sums[, 2])
  )
}
