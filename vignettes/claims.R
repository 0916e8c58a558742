# Sets a paper's results beside ours, and counts them. A vignette opens with the word CLAIMCOUNT,
# lays out each of the paper's tables with paper_table(), and ends with claims_table() of:
#
#   claim()        One result or several, published and computed.
#   worst_cell()   Many cells of a table, as one result.
#   unpublished()  Results that cannot be checked.
#   tabled()       Any of those that a table has shown: counted, but listed only if they miss.
#
# A result that misses must have a `why`, or the build stops. Each takes a short, specific sentence:
#
#   misprint()      The paper contradicts itself. Show how.
#   not_given()     A value or method that could explain the gap is not in the paper, or is in a
#                   part of it that was not available. Name it.
#   disagreement()  Any other miss.
#
# `why` is one reason for all of a claim's misses, or a vector with one for each result, and NA
# where no miss is expected.

claim_labels <- c(
  "reproduced", "calibrated", "reconstructed", "not reproduced", "needs unpublished data"
)

miss_reasons <- c(
  misprint = "Misprint in the paper",
  not_given = "Value or method not given",
  disagreement = "Real disagreement"
)

misprint <- function(sentence) c(misprint = sentence)
not_given <- function(sentence) c(not_given = sentence)
disagreement <- function(sentence) c(disagreement = sentence)

shown <- function(x) {
  if (!is.numeric(x)) {
    return(x)
  }
  vapply(signif(x, 4), format, "", big.mark = ",", scientific = 2, digits = 4)
}

# `basis` is the label if the computed value agrees: by default, if it is within 10%.
claim <- function(where, result, published, computed, basis = "reproduced",
                  agrees = abs(computed - published) <= within, within = 0.1 * abs(published),
                  why = NA) {
  data.frame(
    Where = where, Result = result, Published = shown(published), Computed = shown(computed),
    Label = ifelse(agrees, basis, "not reproduced"),
    reason = if (is.null(names(why))) "" else names(why), why = unname(why), tabled = FALSE,
    row.names = NULL
  )
}

# Several cells of a table as one result, judged by the cell that is furthest out.
worst_cell <- function(where, result, published, computed, ...) {
  worst <- which.max(abs(computed - published))
  if (length(published) > 1) result <- paste(result, "(worst cell)")
  claim(where, result, published[worst], computed[worst], ...)
}

unpublished <- function(where, result, published = "") {
  claim(where, result, published, "", "needs unpublished data", TRUE)
}

tabled <- function(...) {
  claims <- rbind(...)
  claims$tabled <- TRUE
  claims
}

# One of the paper's tables. `rows` is a data frame of the columns that need no comparing.
# `published` has the other columns, as printed. `computed` has the same shape, with NA where a cell
# needs unpublished data and "" where there is nothing to compute.
paper_table <- function(rows, published, computed, caption, between = "/") {
  cells <- as.matrix(published)
  computed <- trimws(as.matrix(computed))
  stopifnot(dim(computed) == dim(cells), nrow(rows) == nrow(cells))
  known <- !is.na(computed) & nzchar(computed)
  cells[known] <- paste0(cells[known], "&nbsp;", between, " <b>", computed[known], "</b>")
  unknown <- is.na(computed) & nzchar(cells)
  cells[unknown] <- paste0(cells[unknown], "&dagger;")
  key <- c("Published, then <b>computed</b>.", "&dagger;Needs unpublished data.")
  key <- key[c(any(known), any(unknown))]
  rows[[1]] <- once(rows[[1]])
  knitr::asis_output(html_table(cbind(rows, cells), paste(c(caption, key), collapse = " ")))
}

# Shows the results, and has knitr put their count in place of the word CLAIMCOUNT.
claims_table <- function(...) {
  claims <- rbind(...)
  stopifnot(claims$Label %in% claim_labels)
  missed <- claims$Label == "not reproduced"
  unexplained <- missed & (!claims$reason %in% names(miss_reasons) | claims$why %in% c(NA, ""))
  if (any(unexplained)) {
    stop("A miss needs a `why`: ", paste(claims$Result[unexplained], collapse = "; "))
  }

  count <- count_claims(claims$Label, claims$reason[missed])
  finish <- knitr::knit_hooks$get("document")
  knitr::knit_hooks$set(document = function(x) finish(gsub("CLAIMCOUNT", count, x, fixed = TRUE)))

  others <- claims[!missed & !claims$tabled, c("Where", "Result", "Published", "Computed", "Label")]
  others$Where <- once(others$Where)
  knitr::asis_output(paste0(
    list_misses(claims[missed, ]),
    html_table(others, "The other results, apart from those in the tables above.")
  ))
}

count_claims <- function(labels, reasons) {
  by_label <- table(factor(labels, claim_labels))
  by_reason <- table(factor(reasons, names(miss_reasons)))
  listed <- toString(paste(by_label, claim_labels))
  count <- sprintf("**Of %d results: %s.**", length(labels), listed)
  if (length(reasons) == 0) {
    return(count)
  }
  because <- toString(paste0(tolower(miss_reasons), " (", by_reason, ")"))
  paste0(count, " Reasons for those not reproduced: ", because, ".")
}

# Misses that share a sentence are listed together, under it.
list_misses <- function(misses) {
  if (nrow(misses) == 0) {
    return("")
  }
  misses <- misses[order(match(misses$reason, names(miss_reasons))), ]
  lines <- sprintf(
    "- %s. %s: published %s, computed %s.\n",
    misses$Where, misses$Result, misses$Published, misses$Computed
  )
  groups <- split(seq_along(lines), factor(misses$why, unique(misses$why)))
  blocks <- vapply(groups, function(own) {
    heading <- paste0("**", miss_reasons[misses$reason[own[1]]], ".** ", misses$why[own[1]])
    paste0(heading, "\n\n", paste(lines[own], collapse = ""), "\n")
  }, "")
  paste(blocks, collapse = "")
}

# Blanks a label that repeats the one above it.
once <- function(x) {
  x <- as.character(x)
  x[c(FALSE, x[-1] == x[-length(x)])] <- ""
  x
}

# kable() gives long rows fixed widths, and aligns each cell, which doubles the size of the HTML.
html_table <- function(table, caption) {
  row <- function(cells, tag) paste0("<tr>", paste0(tag, cells, collapse = ""), "\n")
  body <- apply(trimws(as.matrix(table)), 1, row, "<td>")
  html <- paste0(
    "<table style='font-size:90%;min-width:60%;text-align:left'>",
    "<caption>", caption, "</caption>\n",
    "<thead>", row(names(table), "<th>"), "<tbody>", paste(body, collapse = ""), "</table>"
  )
  html <- gsub("<(?![a-z/])", "&lt;", html, perl = TRUE)
  html <- gsub("\\^([^^ ]+)\\^", "<sup>\\1</sup>", html)
  html <- gsub("~([^~ ]+)~", "<sub>\\1</sub>", html)
  paste0("\n```{=html}\n", html, "\n```\n\n")
}
