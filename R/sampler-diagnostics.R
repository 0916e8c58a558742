# Whether chains have converged, by the rules of Vehtari et al. (2021).

most_rhat <- 1.01
least_ess <- 400
most_divergent <- 0.01

# `values` has a column a quantity, with the chains laid end to end.
chain_diagnostics <- function(values, chains) {
  measures <- vapply(seq_len(ncol(values)), function(k) {
    x <- matrix(values[, k], ncol = chains)
    # posterior warns when it caps the ESS of draws that are better than independent.
    suppressWarnings(c(posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x)))
  }, double(3))
  new_table(
    term = as.character(colnames(values)), rhat = measures[1, ], ess = measures[2, ],
    ess.tail = measures[3, ]
  )
}

# What stands in the way of trusting the draws, in words; nothing if all is well.
convergence_faults <- function(diagnostics, divergent) {
  worst <- function(x) diagnostics$term[which.max(replace(x, is.na(x), Inf))]
  ess <- pmin(diagnostics$ess, diagnostics$ess.tail)
  c(
    if (!isTRUE(all(diagnostics$rhat < most_rhat))) {
      paste0(
        "the chains disagree about ", worst(diagnostics$rhat), " (R-hat ",
        format_fixed(max(replace(diagnostics$rhat, is.na(diagnostics$rhat), Inf))),
        "; it should be under ", format_fixed(most_rhat, 2),
        ")"
      )
    },
    if (!isTRUE(all(ess > least_ess))) {
      paste0(
        "there are too few independent draws of ", worst(-ess), " (",
        format_fixed(min(or_zero(ess)), 0),
        "; there should be over ", format_count(least_ess), ")"
      )
    },
    if (divergent >= most_divergent) {
      paste0(
        format_percent(divergent, 1), " of the sampler's moves diverged (it should be under ",
        format_percent(most_divergent), ")"
      )
    }
  )
}
