# The parameters of a fitted population model, and their priors.

# In the order of src/population-priors.h.
prior_kinds <- c("constant", "normal", "lognormal", "beta", "gamma", "exponential", "half_normal")

# One parameter. `role` is "rate", "effect", "shared sd", "sd", "correlation", "herd sd" or
# "spread". A row of `prior` with the term's name, or else with that of its `whole` factor, replaces
# the default. With the given `scale`, that is normal about 0 for an effect, and exponential for an
# SD. A correlation's is beta(2, 2), stretched from -1 to 1.
new_parameter <- function(term, role, prior, rate = NA_character_, scale = 1, link = "none",
                          whole = term) {
  given <- match(if (term %in% prior$name) term else whole, prior$name)
  row <- if (!is.na(given)) {
    take_rows(prior, given)
  } else if (role == "effect") {
    prior_row("normal", 0, scale)
  } else if (role == "correlation") {
    stretched_row(0, sqrt(1 / 5), -1, 1)
  } else {
    prior_row("exponential", scale, scale)
  }
  check_prior_range(row, term, role)
  shape <- prior_shape(row)
  if (shape$kind == "constant" && link != "none") shape$a <- links[[link]]$to(shape$a)
  list(
    term = term, role = role, rate = rate, kind = shape$kind, a = shape$a, b = shape$b,
    low = shape$low %||% 0, span = shape$span %||% 1, link = link, default = is.na(given)
  )
}

check_prior_range <- function(row, term, role) {
  fixed <- row$distribution == "constant"
  range <- if (fixed) row$mean else unlist(prior_range(row))
  if (role == "correlation" && any(outside(range, -1, 1, open = fixed))) {
    stop_input("{.field {term}} lies between -1 and 1: use a prior such as uniform(0, 1).")
  }
  if (range[1] < 0 && !role %in% c("rate", "effect", "correlation")) {
    stop_input("{.field {term}} cannot be negative: fix it, or use a prior such as half_normal().")
  }
}

# The numbers `a` and `b` of MODEL.md, "Parameters", from a mean and an SD.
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
  log_variance <- log1p((row$sd / row$mean)^2)
  shape <- switch(row$distribution,
    lognormal = c(log(row$mean) - log_variance / 2, sqrt(log_variance)),
    gamma = c((row$mean / row$sd)^2, row$mean / row$sd^2),
    exponential = row$mean * c(1, 1 / 4),
    half_normal = row$mean * sqrt(pi / 2) * c(1, 1 / 4),
    c(row$mean, row$sd)
  )
  list(kind = row$distribution, a = shape[1], b = shape[2])
}

is_uniform <- function(parameters) {
  parameters$kind == "beta" & abs(parameters$a - 1) + abs(parameters$b - 1) < 1e-6
}

links <- list(
  logit = list(to = stats::qlogis, from = "plogis"), log = list(to = log, from = "exp"),
  identity = list(to = identity, from = "(")
)

# A fixed rate has no distribution to go by, so its place in the life cycle decides.
rate_link <- function(name, spec) {
  row <- take_rows(spec$prior, match(name, spec$prior$name))
  if (row$distribution != "constant") {
    return(if (is_beta(row)) "logit" else if (is_positive(row)) "log" else "identity")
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
  a <- parameters$a
  b <- parameters$b
  normal <- parameters$kind %in% c("normal", "lognormal")
  centre <- ifelse(normal, a, 0)
  spread <- ifelse(normal, b, 1)
  beta <- parameters$kind == "beta"
  gamma <- parameters$kind == "gamma"
  centre[beta | gamma] <- log(a[beta | gamma] / b[beta | gamma])
  spread[beta] <- sqrt(1 / a[beta] + 1 / b[beta])
  spread[gamma] <- sqrt(1 / a[gamma])
  list(centre = centre, spread = spread)
}

# What the tape gets for each parameter in an ordinary year, before any data are seen.
prior_values <- function(parameters) {
  values <- vapply(seq_len(nrow(parameters)), function(k) {
    with_link <- parameters$link[k] != "none"
    a <- parameters$a[k]
    b <- parameters$b[k]
    switch(parameters$kind[k],
      # The mean of a wide one that the package chose lies far above its centre.
      lognormal = if (with_link) a else exp(a + b^2 / 2 * !parameters$default[k]),
      beta = if (with_link) log(a / b) else parameters$low[k] + parameters$span[k] * a / (a + b),
      gamma = if (with_link) log(a / b) else a / b,
      exponential = ,
      half_normal = if (with_link) log(a) else a,
      a
    )
  }, 0)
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
    gamma = call("gamma", x, a, b),
    exponential = call("exp", x, 1 / a),
    half_normal = switch(prefix,
      q = call("norm", (1 + x) / 2, 0, a),
      p = 2 * call("norm", x, 0, a) - 1,
      d = 2 * call("norm", x, 0, a)
    ),
    beta = switch(prefix,
      q = parameter$low + parameter$span * call("beta", x, a, b),
      p = share(),
      d = share() / parameter$span
    )
  )
}
