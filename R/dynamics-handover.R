# Field estimates as the inputs of simulators. A number that comes from a fit carries `ratios`, as a
# fitted response does, for simulate(uncertainty = TRUE).

with_ratios <- function(estimate, se, label) {
  spread <- sqrt(log1p((se / estimate)^2))
  scores <- stats::qnorm(random_uniforms(500, 1, 1L, label))
  structure(estimate, ratios = if (isTRUE(spread > 0)) exp(spread * (scores - spread / 2)))
}

# check_numbers() for a value that may carry ratios.
check_estimate <- function(x, min, max, arg) {
  structure(check_numbers(x, min, max, arg = arg), ratios = attr(x, "ratios"))
}

# One herd's mean yearly rate, or `of` it.
herd_estimate <- function(result, arg, of = identity) {
  herd <- glance(result)
  if (nrow(herd) != 1 || is.na(herd$mean)) {
    stop_input("{.arg {arg}} must be the yearly rates of one herd, with three years or more.")
  }
  with_ratios(of(herd$mean), herd$sd.raw / sqrt(herd$nobs), arg)
}

recruitment_input <- function(x) {
  if (inherits(x, "predation_annual_recruitment")) {
    x <- herd_estimate(x, "recruitment")
  }
  check_estimate(x, -1e6, 1e6, "recruitment")
}

# `modelled` names the causes that the model supplies itself.
mortality_input <- function(x, modelled) {
  by_cause <- inherits(x, c("predation_cause_mortality", "predation_heisey_fuller"))
  if (!is.null(modelled) && !by_cause) {
    stop_input(
      "{.arg modelled} needs an {.arg other_mortality} from {.fn cause_mortality} or
        {.fn heisey_fuller}."
    )
  }
  if (inherits(x, "predation_annual_survival")) {
    x <- herd_estimate(x, "other_mortality", function(survival) 1 - survival)
    inform_user(
      "Yearly survival counts every death, so the model's kills and harvest come on top of those."
    )
  }
  check_estimate(if (by_cause) other_causes(x, modelled) else x, 0, 1, "other_mortality")
}

other_causes <- function(fit, modelled) {
  if (is.null(modelled)) {
    stop_input(c(
      "Name in {.arg modelled} the causes that the model supplies, so that none is counted twice.",
      i = "The collars' causes are {.val {fit$causes}}. For none, give {.code character()}."
    ))
  }
  if (length(modelled) > 0) modelled <- check_label(modelled, fit$causes, TRUE, "modelled")
  days <- if (is.null(fit$duration)) max(fit$last_exit) - fit$origin else sum(fit$duration)
  if (nrow(fit$keys) != 1 || abs(days - 365) > 14) {
    stop_input(c(
      "{.arg other_mortality} must be a fit to one group of animals, over one year.",
      i = "{.fn split_histories} pools a longer study into one year."
    ))
  }
  others <- setdiff(fit$causes, modelled)
  estimates <- coef(fit)
  at <- match(others, c("alive", fit$causes))
  with_ratios(sum(estimates[at]), sqrt(sum(vcov(fit)[at, at])), "other_mortality")
}

# Chesson's alpha for each class, averaged over the strata, whatever index was reported.
selection_input <- function(selection, stages) {
  table <- tidy(selection)
  if (!setequal(table$class, stages)) {
    stop_input(
      "The classes of {.arg selection} ({some_of(unique(table$class))}) must be the stages:
        {some_of(stages)}."
    )
  }
  ratio <- table$used / table$available
  alpha <- ratio / stats::ave(ratio, selection$stratum, FUN = sum)
  means <- tapply(alpha, table$class, mean, na.rm = TRUE)[stages]
  if (anyNA(means)) stop_input("No stratum of {.arg selection} has an index for every class.")
  as.list(means / sum(means))
}

# A function of k, which gives the changes for the kth draw; NULL if nothing was fitted.
dynamics_draws <- function(arguments) {
  values <- c(arguments, arguments$functional$parameters, arguments$numerical$parameters)
  ratios <- c(
    without_nulls(lapply(arguments, attr, "ratios")), arguments$functional$ratios,
    arguments$numerical$ratios
  )
  if (length(ratios) > 0) {
    function(k) {
      lapply(setNames(nm = names(ratios)), function(name) {
        drawn <- c(values[[name]]) * ratios[[name]][(k - 1) %% nrow(ratios[[name]]) + 1, ]
        if (name == "other_mortality") pmin(drawn, 1) else drawn
      })
    }
  }
}
