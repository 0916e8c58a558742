# The parameters of a fitted population model, and their priors.

prior_kinds <- c("constant", "normal", "lognormal", "beta", "exponential")

prior_table <- function(prior) {
  prior <- as_vital_rates(prior, "prior")
  if (!is.null(prior$correlation) && any(prior$correlation[upper.tri(prior$correlation)] != 0)) {
    stop_input(c(
      "The rates in {.arg prior} must be independent, but these are correlated.",
      i = "Pass {.code tidy(prior)} to use their means and SDs alone."
    ))
  }
  if (!is.null(prior$control)) {
    stop_input("{.arg prior} describes an ordinary year, so it cannot be under a control scenario.")
  }
  prior$table
}

# One parameter. `role` is "rate", "effect", "sd", "herd sd" or "spread". A row of `prior` with the
# term's name replaces the default, which is normal about 0 for an effect and otherwise exponential,
# with the given `scale`.
new_parameter <- function(term, role, prior, rate = NA_character_, scale = 1, link = "none") {
  row <- match(term, prior$name)
  shape <- if (!is.na(row)) {
    prior_shape(take_rows(prior, row))
  } else if (role == "effect") {
    list(kind = "normal", a = 0, b = scale)
  } else {
    list(kind = "exponential", a = scale, b = scale / 4)
  }
  positive <- role %in% c("sd", "herd sd", "spread")
  if (positive && (shape$kind == "normal" || min(
    shape$a * (shape$kind == "constant"), shape$low
  ) < 0)) {
    stop_input("{.field {term}} cannot be negative: give it a lognormal prior, or an SD of 0.")
  }
  if (shape$kind == "constant" && link != "none") shape$a <- links[[link]]$to(shape$a)
  list(
    term = term, role = role, rate = rate, kind = shape$kind, a = shape$a, b = shape$b,
    low = shape$low %||% 0, span = shape$span %||% 1, link = link, default = is.na(row)
  )
}

prior_shape <- function(row) {
  if (is_beta(row)) {
    range <- beta_range(row)
    span <- range$high - range$low
    mean <- (row$mean - range$low) / span
    size <- mean * (1 - mean) / (row$sd / span)^2 - 1
    return(
      list(kind = "beta", a = mean * size, b = (1 - mean) * size, low = range$low, span = span)
    )
  }
  if (row$distribution == "lognormal") {
    variance <- log1p((row$sd / row$mean)^2)
    return(list(kind = "lognormal", a = log(row$mean) - variance / 2, b = sqrt(variance)))
  }
  list(kind = row$distribution, a = row$mean, b = row$sd)
}

links <- list(
  logit = list(to = stats::qlogis, from = "plogis"), log = list(to = log, from = "exp"),
  identity = list(to = identity, from = "(")
)

# A fixed rate has no distribution to go by, so its place in the life cycle decides.
rate_link <- function(name, spec) {
  row <- take_rows(spec$prior, match(name, spec$prior$name))
  if (row$distribution != "constant") {
    return(if (is_beta(row)) {
      "logit"
    } else {
      if (row$distribution == "lognormal") "log" else "identity"
    })
  }
  if (row$mean <= 0) stop_input("{.field {name}} is fixed at {row$mean}, so nothing can act on it.")
  surviving <- spec$model$elements[!spec$newborn[spec$model$to]]
  if (row$mean < 1 && name %in% all.vars(as.expression(surviving))) "logit" else "log"
}

# The expression for a rate, from that for its value on the link scale.
from_link <- function(expr, parameter) {
  value <- call(links[[parameter$link]]$from, expr)
  if (parameter$span == 1 && parameter$low == 0) {
    return(value)
  }
  call("+", parameter$low, call("*", parameter$span, value))
}

# Where each parameter's coordinate lies under its prior, and about how widely.
prior_coordinates <- function(parameters) {
  beta <- parameters$kind == "beta"
  normal <- parameters$kind %in% c("normal", "lognormal")
  centre <- ifelse(normal, parameters$a, 0)
  spread <- ifelse(normal, parameters$b, 1)
  centre[beta] <- log(parameters$a[beta] / parameters$b[beta])
  spread[beta] <- sqrt(1 / parameters$a[beta] + 1 / parameters$b[beta])
  list(centre = centre, spread = spread)
}

# What the tape gets for each parameter in an ordinary year, before any data are seen.
prior_values <- function(parameters) {
  values <- parameters$a
  raised <- parameters$kind == "lognormal" & parameters$link == "none"
  values[raised] <- exp(values[raised] + parameters$b[raised]^2 / 2)
  beta <- which(parameters$kind == "beta")
  share <- values[beta] / (values[beta] + parameters$b[beta])
  values[beta] <- ifelse(
    parameters$link[beta] == "none", parameters$low[beta] + parameters$span[beta] * share,
    stats::qlogis(share)
  )
  replace(values, parameters$role == "effect", 0)
}

# The prior's distribution function, quantile function or density, by `prefix`, in reported units.
prior_function <- function(parameter, prefix, x) {
  a <- parameter$a
  b <- parameter$b
  call <- function(name, ...) get(paste0(prefix, name), asNamespace("stats"))(...)
  share <- function() call("beta", (x - parameter$low) / parameter$span, a, b)
  switch(parameter$kind,
    normal = call("norm", x, a, b),
    lognormal = call("lnorm", x, a, b),
    exponential = call("exp", x, 1 / a),
    beta = switch(prefix,
      q = parameter$low + parameter$span * call("beta", x, a, b),
      p = share(),
      d = share() / parameter$span
    )
  )
}
