# Finds the rows of a table that sum up its other rows.

total_word <- "(sub[- ]?)?totals?|tot|ttl|gesamt|summe|totaal|totale|totalt"

# "total" is sure to be one; "sum" and "mean" may be summer or a kind of winter; and "all" covers
# words such as "both" and "Total Creek", which only the sums can confirm.
total_kinds <- function(text) {
  kind <- rep(NA_character_, length(text))
  words <- "tot|ttl|gesamt|sum|mean|av[eg]|\\ball|overall|both|combined|pooled|annual|whole|entire"
  likely <- which(grepl(words, text, ignore.case = TRUE, perl = TRUE, useBytes = TRUE))
  if (length(likely) == 0) {
    return(kind)
  }
  key <- gsub("^[-*=([ ]+|[]*:=) ]+$", "", label_key(text[likely]))
  has_total <- grepl(paste0("\\b(", total_word, ")\\b"), key)
  rest <- gsub(paste0("\\b(", total_word, "|grand|for|of)\\b|[(),:]"), "", key)
  rest <- gsub("^[- ]+|[- ]+$", "", rest)
  own_label <- if (any(has_total & nzchar(rest))) rest %in% label_key(text) else FALSE
  plain_total <- grepl("^([-/\\d]*|all( .*)?|year(ly)?|annual|overall)$", rest, perl = TRUE)
  everything <- "^((all|both|whole|entire)( \\w+){0,2}|combined|pooled|overall|annual|sum .*)$"
  kind[likely[has_total | grepl(everything, key)]] <- "all"
  kind[likely[key %in% c("sum", "sums", "summary")]] <- "sum"
  kind[likely[grepl("^([-/\\d]+ )?(mean|average|avg)( [-/\\d]+)?$", key, perl = TRUE)]] <- "mean"
  kind[likely[has_total & (plain_total | own_label)]] <- "total"
  kind
}

# Returns the `rows`, their `labels`, and whether each `adds` up. `numbers` is a list of the columns
# as numbers, or NULL where they are not; it is worked out only if some row is suspect.
find_totals <- function(columns, numbers) {
  suspects <- suspect_rows(columns)
  found <- new_table(row = integer(), label = character(), adds = logical())
  if (length(suspects) == 0) {
    return(found)
  }
  sheet <- summed_sheet(columns, numbers)
  sure <- Filter(function(x) x$kind == "total" && !x$describes, suspects)
  sheet$plain[unlist(lapply(sure, `[[`, "rows"))] <- FALSE
  for (suspect in suspects) {
    judged <- judge_totals(suspect, sheet)
    sheet$plain[judged$row] <- FALSE
    label <- as.character(columns[[suspect$column]][judged$row])
    found <- rbind(
      found, new_table(!!!judged, label = label),
      statistics_below(columns[[suspect$column]], judged$row)
    )
  }
  found <- take_rows(found, !duplicated(found$row))
  take_rows(found, order(found$row))
}

# "Max" may be a wolf and "SE" a region, but not when only such words follow a total or a mean.
statistics_below <- function(labels, totals) {
  rows <- seq_along(labels)[-seq_len(max(totals, 1))]
  words <- "^(min(imum)?|max(imum)?|median|mean|average|s[de]|st\\w*.? ?(dev|err)\\w*|range|cv|n)$"
  if (length(totals) > 0 && length(rows) %in% 1:8 && all(grepl(words, label_key(labels[rows])))) {
    new_table(row = rows, adds = TRUE, label = as.character(labels[rows]))
  }
}

# A list of sets of rows, each with one `kind` of label in one `column`.
suspect_rows <- function(columns) {
  notes <- "method|type|note|comment|remark|descri|coverage|status|severity"
  suspects <- lapply(which(vapply(columns, is_text, logical(1))), function(k) {
    column <- distinct_values(as.character(columns[[k]]))
    kind <- total_kinds(column$values)
    # A row of totals with no label has its blank among the first columns.
    if (k <= 4) kind[column$values %in% c("", NA)] <- "blank"
    lapply(unique(kind[!is.na(kind)]), function(own) {
      list(
        column = k, kind = own, rows = which((kind %in% own)[column$code]),
        describes = grepl(notes, fold_case(names(columns)[k]))
      )
    })
  })
  suspects <- Filter(function(x) {
    x$kind != "blank" || (!x$describes && length(x$rows) <= length(columns[[1]]) / 2)
  }, do.call(c, unname(suspects)))
  kinds <- vapply(suspects, `[[`, "", "kind")
  suspects[order(match(kinds, c("total", "sum", "mean", "all", "blank")))]
}

# The `amounts` that could be summed, the `keys` by which they could be, and the `plain` rows.
summed_sheet <- function(columns, numbers) {
  dating <- is_year_name(names(columns)) | fold_case(names(columns)) %in% c("month", "day")
  summed <- !vapply(numbers, is.null, logical(1)) & !dating
  rows <- length(columns[[1]])
  amounts <- matrix(as.double(unlist(numbers[summed], use.names = FALSE)), rows)
  amounts[!is.finite(amounts)] <- 0
  years <- which(is_year_name(names(columns)))[1]
  list(
    amounts = amounts, columns = columns, keys = which(!summed), plain = rep(TRUE, rows),
    year = if (!is.na(years)) year_of_rows(columns[[years]])
  )
}

# The suspect's rows that are totals, and whether each adds up.
judge_totals <- function(suspect, sheet) {
  rows <- suspect$rows
  sheet$plain[rows] <- FALSE
  none <- list(row = integer(), adds = logical())
  unlikely <- suspect$kind %in% c("blank", if (length(rows) > 1000) "all")
  if (!any(sheet$plain) || (unlikely && !sums_repeat(rows, sheet))) {
    return(none)
  }
  # The only row of its year has nothing to be the total of.
  if (!is.null(sheet$year)) {
    rows <- rows[is.na(sheet$year[rows]) | sheet$year[rows] %in% sheet$year[sheet$plain]]
  }
  if (length(rows) == 0) {
    return(none)
  }
  agreements <- agreeing_cells(rows, suspect, sheet)
  own <- sheet$amounts[rows, , drop = FALSE]
  shown <- vapply(agreements, shows_totals, logical(1), own, suspect$kind == "blank")
  if (!any(shown) && !is_sure_total(suspect, rows, sheet)) {
    return(none)
  }
  adds <- rowSums(Reduce(`|`, agreements) & own != 0) > 0 | rowSums(own != 0) == 0
  list(row = rows, adds = adds)
}

# A "total" needs no sums to confirm it, and nor does a lone "sum" or "mean" under the table.
is_sure_total <- function(suspect, rows, sheet) {
  footer <- length(suspect$rows) == 1 && rows[1] > max(which(sheet$plain))
  suspect$kind %in% c("total", if (footer) c("sum", "mean")) && !suspect$describes
}

# Small counts add up by chance, but not in the same columns of nearly every row that has the label.
shows_totals <- function(agrees, own, every_row) {
  filled <- colSums(own != 0) > 0
  summed <- colMeans(agrees) >= (if (every_row) 1 else 0.75) & filled
  evidence <- abs(own[agrees & rep(summed, each = nrow(own)) & own != 0])
  if (all(summed == filled)) {
    return(length(evidence) >= 2 || any(evidence >= 10))
  }
  sum(summed) >= sum(filled) / 2 && sum(log10(evidence + 1)) >= 2.5
}

# A quick test: subtotals count everything once more, and a grand total twice.
sums_repeat <- function(rows, sheet) {
  own <- colSums(sheet$amounts[rows, , drop = FALSE])
  ratio <- own / drop(crossprod(sheet$amounts, sheet$plain))
  any(abs(ratio - 1) < 1e-9 | abs(ratio - 2) < 1e-9, na.rm = TRUE)
}

# Which cells of the rows are the sum, or mean, of a set of plain rows. There is a matrix for each
# kind of set: those just above, those just below, all of them, or those that share other labels.
agreeing_cells <- function(rows, suspect, sheet) {
  marked <- !sheet$plain
  keys <- lapply(sheet$columns[setdiff(sheet$keys, suspect$column)], function(x) match(x, x))
  jointly <- Reduce(function(a, b) {
    both <- a * as.double(length(b)) + b
    match(both, both)
  }, keys)
  sets <- c(list(cumsum(marked) - marked, cumsum(marked), 0 * marked, jointly), keys)
  own <- sheet$amounts[rows, , drop = FALSE]
  amounts <- sheet$amounts * sheet$plain
  lapply(without_nulls(sets), function(set) {
    set <- match(set, unique(set[rows]), nomatch = length(rows) + 1)
    over_set <- function(x) rowsum(x, set)[set[rows], , drop = FALSE]
    members <- drop(over_set(1 * sheet$plain))
    sums <- over_set(amounts)
    if (suspect$kind == "mean") {
      abs(sums / pmax(members, 1) - own) <= 0.051 & over_set(amounts^2) * members > sums^2 * 1.0001
    } else {
      abs(sums - own) <= 1e-6 * abs(own) & (members > 1 | suspect$kind == "total")
    }
  })
}

# Warns of a data frame's rows of totals, and returns them.
set_aside_totals <- function(data) {
  columns <- Filter(function(x) is.atomic(x) && is.null(dim(x)), as.list(data))
  totals <- find_totals(columns, lapply(columns, function(x) if (is.numeric(x)) x))
  if (nrow(totals) > 0) warn_totals(totals, rows_text) else doubt_hidden_totals(columns)
  totals$row
}

# `where` turns rows into words.
warn_totals <- function(totals, where) {
  labels <- totals$label[!is_blank(totals$label)]
  labels <- if (length(labels) > 0) paste0(" (", quoted_text(labels), ")") else ""
  doubt_sheet(c(
    "Set aside {where(totals$row)}, as totals of other rows{labels}.",
    "!" = if (!all(totals$adds)) {
      "The other rows do not add up to {where(totals$row[!totals$adds])}: check them."
    },
    i = "To keep such a row as data, give it another label."
  ), "predation_totals")
}

# A row under any label may be the sum of the whole table, or of its year or herd. That can happen
# by chance, so it stays. Totals are added by hand, which longer tables are not.
doubt_hidden_totals <- function(columns) {
  if (length(columns) == 0 || length(columns[[1]]) > 5000) {
    return()
  }
  sheet <- summed_sheet(columns, lapply(columns, function(x) if (is.numeric(x)) x))
  blocks <- c(list(!sheet$plain), columns[utils::head(sheet$keys, 3)])
  for (block in blocks[ncol(sheet$amounts) > 0]) {
    rows <- summing_rows(sheet$amounts, match(block, unique(block)))
    if (length(rows) > 0) {
      return(doubt_sheet(c(
        "The numbers in {rows_text(rows)} are the sums of other rows, but are being used as data.",
        i = "If they are totals, leave them out, or label them {.val Total}."
      ), "predation_totals"))
    }
  }
}

# The largest row of each block, if in every block it is the sum of two or more others.
summing_rows <- function(amounts, block) {
  sorted <- order(block, -rowSums(amounts))
  largest <- sorted[!duplicated(block[sorted])]
  own <- amounts[largest, , drop = FALSE]
  parts <- rowsum(1 * (amounts > 0), block) - 1
  agrees <- abs(rowsum(amounts, block) - 2 * own) <= 1e-9 * own & parts >= 2
  full <- tabulate(block) > 2
  everywhere <- colMeans(agrees[full, , drop = FALSE]) == 1
  evidence <- own[full, everywhere %in% TRUE]
  if (mean(full) >= 0.5 && mean(everywhere) >= 0.5 && sum(log10(evidence)) >= 2.5 &&
    length(evidence) > 1) {
    sort(largest[full])
  }
}
