# The table of a paper's results that ends each of its vignettes, and the count that opens it.

claim_labels <- c(
  "reproduced", "calibrated", "reconstructed", "not reproduced", "needs unpublished data"
)

shown <- function(x) {
  if (!is.numeric(x)) {
    return(x)
  }
  vapply(signif(x, 4), format, "", big.mark = ",", scientific = 2, digits = 4)
}

# `basis` is the label if the computed value agrees: by default, if it is within 10%.
claim <- function(where, result, published, computed, basis = "reproduced",
                  agrees = abs(computed - published) <= within, within = 0.1 * abs(published)) {
  data.frame(
    Where = where, Result = result, Published = shown(published), Computed = shown(computed),
    Label = ifelse(agrees, basis, "not reproduced"), row.names = NULL
  )
}

unpublished <- function(where, result, published = "") {
  claim(where, result, published, "", "needs unpublished data", TRUE)
}

# Shows the rows, and has knitr put their count in place of the word CLAIMCOUNT.
claims_table <- function(...) {
  claims <- rbind(...)
  stopifnot(claims$Label %in% claim_labels)
  counts <- table(factor(claims$Label, claim_labels))
  count <- paste0("**Of ", nrow(claims), " results: ", toString(paste(counts, claim_labels)), ".**")
  finish <- knitr::knit_hooks$get("document")
  knitr::knit_hooks$set(document = function(x) finish(gsub("CLAIMCOUNT", count, x, fixed = TRUE)))

  claims$Where[c(FALSE, claims$Where[-1] == claims$Where[-nrow(claims)])] <- ""
  knitr::kable(claims, align = "llrrl")
}
