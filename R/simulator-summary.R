#' @rdname simulate.predation_simulator
#' @export
summary.predation_simulation <- function(object, burn_in = NULL, ...) {
  check_no_dots(...)
  parts <- simulator_parts(object$model)
  skipped <- if (is.null(burn_in)) object$burn_in else burn_in_steps(burn_in, parts, object$steps)
  if (is.null(object$records) && skipped != object$burn_in) {
    stop_input("Only summaries were kept, so {.arg burn_in} must be set in {.fn simulate}.")
  }
  columns <- object$summary %||% summary_columns(
    summarise_records(object$records, summary_plan(parts), object$steps, skipped),
    object$outcomes, parts, object$start
  )
  list2DF(c(list(replicate = seq_len(object$nsim)), columns))
}

summary_kinds <- c(
  "mean", "sd", "cv", "min", "max", "slope", "intercept", "r.squared", "correlation"
)

# What src/simulator-trajectory.h is to track, and the measures that it is to report.
summary_plan <- function(parts) {
  reported <- which(!parts$tracked %in% parts$unreported)
  kinds <- c(
    lapply(reported, function(k) if (k <= parts$ranged) 1:5 else 1:2),
    lapply(parts$pairs$line, function(line) if (line) 6:8 else 9L)
  )
  subjects <- rep(c(parts$tracked[reported], parts$pairs$name), lengths(kinds))
  list(
    columns = length(parts$columns), column = match(parts$tracked, parts$columns) - 1L,
    ranged = parts$ranged, x = match(parts$pairs$x, parts$tracked) - 1L,
    y = match(parts$pairs$y, parts$tracked) - 1L, kind = unlist(kinds) - 1L,
    of = rep(c(reported, seq_along(parts$pairs$line)), lengths(kinds)) - 1L,
    name = paste(subjects, summary_kinds[unlist(kinds)], sep = ".")
  )
}

summarise_records <- function(records, plan, steps, burn_in) {
  .Call(C_summarise_runs, list(
    records = records, plan = replace(plan, "columns", ncol(records)), times = steps + 1L,
    runs = nrow(records) %/% (steps + 1L),
    burn_in = as.integer(burn_in)
  ))$summary
}

# Names the plan's measures, and adds the extinctions and events.
summary_columns <- function(measures, outcomes, parts, start = 0) {
  events <- lapply(seq_along(parts$events), function(k) outcomes[, k])
  extinctions <- lapply(length(events) + 1:2, function(k) {
    time <- outcomes[, k] + (parts$origin + start)
    replace(time, !is.finite(time), NA)
  })
  names <- c(summary_plan(parts)$name, "prey.extinct", "predators.extinct", names(parts$events))
  setNames(c(measures, extinctions, events), names)
}

# Extinctions become the share of replicates in which they happened.
as_measures <- function(summaries) {
  gone <- endsWith(names(summaries), ".extinct")
  summaries[gone] <- lapply(summaries[gone], function(time) as.double(!is.na(time)))
  summaries
}

known_mean <- function(x) if (all(is.na(x))) NA_real_ else mean(x, na.rm = TRUE)

#' @export
glance.predation_simulation <- function(x, ...) {
  list2DF(lapply(as_measures(summary(x, ...)[-1]), known_mean))
}
