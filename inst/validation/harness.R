# Runs seeded studies, and counts how often an interval holds the truth or a test rejects it.
library(predation)

covers <- function(table, truth) table$conf.low <= truth & truth <= table$conf.high

# `study()` makes and analyses one data set. It returns `covered` for each interval, `p` for each
# true null hypothesis, or both.
design <- function(result, name, study, studies = 1000) {
  list(list(result = result, design = name, study = study, studies = studies))
}

# A study that the package refuses prints nothing, and counts for nothing.
run_study <- function(seed, study) {
  set.seed(seed, kind = "Mersenne-Twister")
  warned <- FALSE
  outcome <- withCallingHandlers(
    tryCatch(suppressMessages(study()), predation_error = function(error) NULL),
    predation_warning = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  if (!is.null(outcome)) c(outcome, warned = warned)
}

on_workers <- function(x, f, ...) {
  force(f)
  without_bars <- function(...) withr::with_options(list(cli.progress_show_after = Inf), f(...))
  future.apply::future_lapply(
    x, without_bars, ...,
    future.packages = "predation", future.seed = NULL, future.globals = FALSE
  )
}

# The worst of a design's intervals and tests, among the studies that gave no warning: those are the
# ones that a user would believe.
run_design <- function(design) {
  outcomes <- Filter(Negate(is.null), on_workers(seq_len(design$studies), run_study, design$study))
  warned <- vapply(outcomes, `[[`, logical(1), "warned")
  worst <- function(part, failed) {
    values <- do.call(rbind, lapply(outcomes[!warned], `[[`, part))
    if (is.null(values)) NA else max(colMeans(failed(values), na.rm = TRUE), na.rm = TRUE)
  }
  row <- data.frame(
    result = design$result, design = design$design, studies = length(outcomes),
    covered = round(100 * (1 - worst("covered", `!`)), 1),
    rejected = round(100 * worst("p", function(p) p <= 0.05), 1), warned = round(100 * mean(warned))
  )
  # Some designs also give each estimate over its truth.
  ratios <- unlist(lapply(outcomes, `[[`, "ratio"))
  if (length(ratios) > 0) row$bias <- round(100 * (mean(ratios) - 1), 1)
  message(paste(row, collapse = " | "))
  row
}

# The largest gaps between a table of `ours` and JAGS's `draws`: iterations by chains by its rows.
jags_gaps <- function(name, ours, draws) {
  sd <- apply(draws, 3, sd)
  data.frame(
    data = name, quantities = nrow(ours),
    mean.gap = round(max(abs(ours$estimate - apply(draws, 3, mean)) / sd), 3),
    sd.gap = round(100 * max(abs(ours$std.error / sd - 1)), 1),
    jags.ess = round(min(apply(draws, 3, posterior::ess_bulk)))
  )
}
