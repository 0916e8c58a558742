# Pieces of the methods that every fitted model has.

#' @importFrom stats coef confint logLik nobs predict vcov
NULL

new_loglik <- function(value, df, nobs) structure(value, df = df, nobs = nobs, class = "logLik")

block_diagonal <- function(blocks, names) {
  check_memory(8 * length(names)^2, "This covariance matrix", "Use fewer groups.")
  whole <- matrix(0, length(names), length(names), dimnames = list(names, names))
  done <- 0
  for (block in blocks) {
    at <- done + seq_len(nrow(block))
    whole[at, at] <- block
    done <- done + nrow(block)
  }
  whole
}

# Limits laid out as confint() returns them.
limits_matrix <- function(low, high, names, level, parm = NULL) {
  limits <- cbind(low, high)
  dimnames(limits) <- list(
    names, paste(format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, digits = 3), "%")
  )
  if (is.null(parm)) {
    return(limits)
  }
  if (is.numeric(parm)) parm <- names[check_numbers(parm, 1, length(names))]
  limits[check_choice(parm, unique(names), several = TRUE), , drop = FALSE]
}

r_squared <- function(y, fitted, weights = rep(1, length(y))) {
  total <- sum(weights * (y - stats::weighted.mean(y, weights))^2)
  if (total > 0) 1 - sum(weights * (y - fitted)^2) / total else NA_real_
}
