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

summarise_records <- function(records, plan, steps, burn_in) {
  .Call(C_summarise_runs, list(
    records = records, plan = replace(plan, "columns", ncol(records)), times = steps + 1L,
    runs = nrow(records) %/% (steps + 1L),
    burn_in = as.integer(burn_in)
  ))$summary
}

# Names the columns of src/simulator-trajectory.h, and adds what follows from them.
summary_columns <- function(values, outcomes, parts, start = 0) {
  count <- length(parts$tracked)
  columns <- list()
  for (k in which(!parts$tracked %in% parts$unreported)) {
    own <- list(mean = values[, k], sd = values[, count + k])
    if (k <= parts$ranged) {
      own$cv <- own$sd / replace(own$mean, own$mean == 0, NA)
      own[c("min", "max")] <- list(values[, 2 * count + k], values[, 2 * count + parts$ranged + k])
    }
    columns[paste(parts$tracked[k], names(own), sep = ".")] <- own
  }
  for (k in seq_len(NROW(parts$pairs))) {
    at <- 2 * (count + parts$ranged) + 3 * k
    own <- if (parts$pairs$line[k]) {
      list(
        slope = values[, at - 2], intercept = values[, at - 1], r.squared = pmin(values[, at]^2, 1)
      )
    } else {
      list(correlation = values[, at])
    }
    columns[paste(parts$pairs$name[k], names(own), sep = ".")] <- own
  }
  events <- seq_along(parts$events)
  gone <- outcomes[, length(events) + 1:2, drop = FALSE] + parts$origin + start
  gone[is.infinite(gone)] <- NA
  c(
    columns, list(prey.extinct = gone[, 1], predators.extinct = gone[, 2]),
    lapply(setNames(events, names(parts$events)), function(k) outcomes[, k])
  )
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
