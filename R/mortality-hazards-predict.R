# Cumulative incidence from cause-specific hazards.

# For each time, the column sums of `values` over the records then at risk.
risk_sums <- function(records, values, times) {
  passed <- function(edge) {
    sorted <- order(edge)
    sums <- rbind(0, apply(values[sorted, , drop = FALSE], 2, cumsum))
    sums[findInterval(times, edge[sorted], left.open = TRUE) + 1, , drop = FALSE]
  }
  passed(records$entry) - passed(records$exit)
}

# Each cause's steps at the mean covariates: the `hazard`, its `variance`, and the `mean` covariates
# of those at risk. By Efron's method the D animals that die at one time, of whatever cause, leave
# the risk set one by one, so the d that die of this cause give
#   hazard = (d / D) sum_j 1 / (R - (j / D) R_dead), j = 0, ..., D - 1.
# `dying` is the hazard to which those D were exposed, as they were not all there to the end.
baseline_hazards <- function(fit, times) {
  centred <- sweep(fit$x, 2, colMeans(fit$x))
  dead <- which(fit$records$cause > 0)
  dead <- dead[order(fit$records$exit[dead])]
  step <- match(fit$records$exit[dead], times)
  tied <- tabulate(step, length(times))
  gone <- (sequence(tied) - 1) / tied[step]
  by_step <- function(x) cell_sums(x, step, length(times))
  Map(function(own, cause) {
    known <- !is.na(own$coefficients)
    beta <- replace(own$coefficients, !known, 0)
    risk <- exp(drop(centred %*% beta))
    weighted <- risk * cbind(1, centred)
    at_risk <- risk_sums(fit$records, weighted, times)
    of_the_dead <- by_step(weighted[dead, , drop = FALSE])
    left <- at_risk[step, , drop = FALSE] - gone * of_the_dead[step, , drop = FALSE]
    inverse <- 1 / pmax(left[, 1], 1e-150)
    share <- drop(by_step(1 * (fit$records$cause[dead] == cause))) / tied
    all_causes <- drop(by_step(inverse))
    usable <- known & (!own$endless | !is.null(own$unclustered))
    list(
      beta = beta, risk = risk, hazard = share * all_causes,
      dying = share * drop(by_step((1 - gone) * inverse)),
      variance = share * drop(by_step(inverse^2)),
      mean = by_step(left[, -1, drop = FALSE] * inverse^2) / all_causes,
      covariance = replace(own$unclustered %||% own$covariance, !outer(usable, usable, `&`), 0)
    )
  }, fit$fits, seq_along(fit$fits))
}

death_times <- function(fit) sort(unique(fit$records$exit[fit$records$cause > 0]))

# Each state's estimate and variance after the first `steps` deaths, for the centred covariates `x`.
# `extra` has a further covariance for each cause, of its log baseline and its coefficients.
incidence_for <- function(baselines, x, steps, extra) {
  used <- seq_len(steps)
  risk <- vapply(baselines, function(own) exp(sum(own$beta * x)), 0)
  jumps <- matrix(
    unlist(Map(function(own, r) r * own$hazard[used], baselines, risk)), steps, length(risk)
  )
  total <- rowSums(jumps)
  after <- exp(-cumsum(total))
  # A step's deaths are shared in proportion to the hazards: cause k gains `per_hazard` times h_k.
  per_hazard <- c(1, after)[used] * ifelse(total > 0, -expm1(-total) / total, 1)
  gained <- jumps * per_hazard
  shares <- jumps / pmax(total, 1e-300)
  estimate <- c(exp(-sum(total)), colSums(gained))
  variance <- vapply(seq_along(estimate), function(state) {
    # How the state moves with each step of any hazard, and further with that of its own cause.
    by_any <- rep(-estimate[1], steps)
    if (state > 1) {
      later <- estimate[state] - cumsum(gained[, state - 1])
      by_any <- shares[, state - 1] * (after - per_hazard) - later
    }
    sum(vapply(seq_along(baselines), function(k) {
      own <- baselines[[k]]
      effect <- by_any + (k == state - 1) * per_hazard
      slope <- colSums(effect * jumps[, k] * -sweep(own$mean[used, , drop = FALSE], 2, x))
      with_baseline <- c(sum(effect * jumps[, k]), slope)
      sum((effect * risk[k])^2 * own$variance[used]) + sum(slope * (own$covariance %*% slope)) +
        sum(with_baseline * (extra[[k]] %*% with_baseline))
    }, 0))
  }, 0)
  list(estimate = estimate, variance = pmax(variance, 0))
}

new_covariates <- function(fit, newdata) {
  design <- fit$design
  newdata <- with_known_labels(newdata, design$levels)
  frame <- with_user_code(
    stats::model.frame(design$terms, newdata, na.action = stats::na.pass, xlev = design$levels),
    "work out the covariates of `newdata`"
  )
  x <- with_user_code(stats::model.matrix(design$terms, frame, design$contrasts), "use `newdata`")
  x <- x[, -1, drop = FALSE]
  if (!identical(colnames(x), colnames(fit$x)) || !all(is.finite(x))) {
    stop_input(
      "{.arg newdata} must have every covariate, of the type that was fitted, with no blanks."
    )
  }
  ranges <- matrix(apply(fit$x, 2, range), 2)
  beyond <- colSums(abs(sweep(x, 2, colMeans(ranges))) > rep(diff(ranges), each = nrow(x))) > 0
  if (any(beyond)) {
    warn_user(
      "{.field {colnames(x)[beyond]}} {?is/are} far outside the fitted data.",
      "predation_extrapolation"
    )
  }
  x
}

#' @rdname hazard-methods
#' @export
predict.predation_cause_hazards <- function(object, newdata = NULL, times = NULL,
                                            level = object$level,
                                            ...) {
  check_no_dots(...)
  level <- check_level(level)
  records <- object$records
  if (!is.null(newdata)) newdata <- check_table(newdata)
  x <- if (is.null(newdata)) rbind(colMeans(object$x)) else new_covariates(object, newdata)
  at <- if (is.null(times)) max(records$exit) else report_times(object, times)
  if (max(at) > max(records$exit) + 1) {
    warn_user(
      "Nobody is at risk after {time_text(object, max(records$exit))}, so the last estimates are
        carried forward, which overstates survival.", "predation_past_follow_up"
    )
  }
  width <- length(object$causes) + 1
  check_memory(300 * width * nrow(x) * length(at), "These predictions", "Ask for fewer.")
  steps <- death_times(object)
  baselines <- baseline_hazards(object, steps)
  grid <- expand.grid(time = at, row = seq_len(nrow(x)))
  states_with <- function(extra) {
    states <- Map(function(row, time) {
      incidence_for(baselines, x[row, ] - colMeans(object$x), findInterval(time, steps), extra)
    }, grid$row, grid$time)
    gather <- function(part) unlist(lapply(states, `[[`, part), use.names = FALSE)
    list(estimate = gather("estimate"), se = sqrt(gather("variance")))
  }
  states <- states_with(lapply(object$fits, year_covariance))
  estimate <- states$estimate
  se <- widened <- states$se
  if (allows_for_years(object)) {
    widened <- pmax(states_with(lapply(object$fits, widened_year_covariance, level))$se, se)
  }
  state <- rep(state_names(object), nrow(grid))
  time <- rep(grid$time, each = width)
  cohort <- equivalent_cohort(records$entry, records$exit, time, function(time) 1 + 0 * time)
  table <- new_table(
    time = if (is.numeric(times) && object$dated) {
      time - object$origin
    } else {
      shown_times(time, object$dated)
    },
    state = state, estimate = estimate, std.error = se,
    !!!mortality_limits(estimate, widened, state == "alive", cohort, level, 2 * cohort)
  )
  # Where a ratio is 0 the delta method has nothing to work from, for that cause or for survival.
  endless <- c(FALSE, vapply(object$fits, function(own) any(own$endless), logical(1)))
  unseen <- matrix(rep_len(endless, nrow(table)) & (estimate < 1e-6) %in% TRUE, width)
  table[as.vector(unseen), 3:6] <- list(0, NA_real_, 0, NA_real_)
  table[state == "alive" & rep(colSums(unseen) > 0, each = width), 4:5] <- NA_real_
  table[time < object$origin, 3:6] <- NA_real_
  if (is.null(newdata)) table else beside(take_rows(newdata, rep(grid$row, each = width)), table)
}

#' @export
augment.predation_cause_hazards <- function(x, ...) {
  check_no_dots(...)
  records <- x$records
  steps <- death_times(x)
  first <- findInterval(records$entry, steps) + 1
  last <- findInterval(records$exit, steps) + 1
  expected <- Reduce(`+`, lapply(baseline_hazards(x, steps), function(own) {
    cumulative <- c(0, cumsum(own$hazard))
    spared <- (records$cause > 0) * c(0, own$hazard - own$dying)[last]
    own$risk * (cumulative[last] - cumulative[first] - spared)
  }))
  new_table(
    row = records$row, entry = shown_times(records$entry, x$dated),
    exit = shown_times(records$exit, x$dated),
    fate = fate_factor(records$cause, x$causes), .fitted = expected,
    .resid = (records$cause > 0) - expected
  )
}

plot_predicted_incidence <- function(fit, newdata) {
  times <- seq(fit$origin, max(fit$records$exit), length.out = 60)
  table <- predict(fit, newdata, shown_times(times, fit$dated))
  keys <- table[setdiff(names(table), mortality_columns)]
  table <- with_panels(table, keys)
  table <- table[table$state != "alive", ]
  new_plot(
    table,
    x = .data$time, y = .data$estimate, colour = .data$panel, fill = .data$panel,
    colours = nlevels(table$panel)
  ) +
    line_and_band(by_colour = TRUE) +
    ggplot2::facet_wrap(~ in_order(state)) +
    group_legend(keys) +
    mortality_axis(fit) +
    ggplot2::labs(y = paste0("Predicted share dead (", interval_name(fit$level), ")"))
}
