# Prepares vital rates for src/matrix-sampler.c. Indices count from 0.

rate_families <- c(constant = 0L, beta = 1L, stretched_beta = 1L, lognormal = 2L, normal = 3L)
excess_choices <- c("rescale", "drop", "keep")

rate_sampler <- function(rates, seed, excess = "rescale") {
  table <- rates$table
  group <- as.integer(in_order(mortality_group(table)))
  root <- if (!is.null(rates$correlation)) correlation_root(rates$correlation, table$name)
  c(rate_distributions(table), list(
    name = table$name, seed = seed, correlate = triplets(root), control = triplets(rates$control),
    group = replace(group, is.na(group), 0L) - 1L, groups = max(0L, group, na.rm = TRUE),
    excess = match(excess, excess_choices) - 1L, lasting = triplets(NULL)
  ))
}

# The diagonal is always listed, since no entries at all would mean the identity.
triplets <- function(x) {
  if (is.null(x)) {
    return(list(row = integer(), column = integer(), weight = double()))
  }
  at <- unname(which(abs(x) > 1e-15 | row(x) == col(x), arr.ind = TRUE))
  list(row = at[, 1] - 1L, column = at[, 2] - 1L, weight = x[at])
}

rate_distributions <- function(table) {
  family <- unname(rate_families[table$distribution])
  location <- table$mean
  scale <- table$sd
  lognormal <- table$distribution == "lognormal"
  scale[lognormal] <- sqrt(log1p((table$sd / table$mean)[lognormal]^2))
  location[lognormal] <- log(table$mean[lognormal]) - scale[lognormal]^2 / 2

  range <- beta_range(table)
  beta <- is_beta(table)
  location[beta] <- range$low[beta]
  scale[beta] <- (range$high - range$low)[beta]
  tables <- vector("list", length(beta))
  tables[beta] <- beta_tables(
    ((table$mean - location) / scale)[beta], (table$sd / scale)[beta], scale[beta], table$name[beta]
  )
  list(family = family, location = location, scale = scale, tables = tables)
}

beta_tables <- function(mean, sd, width, name) {
  size <- mean * (1 - mean) / sd^2 - 1
  shapes <- list(shape1 = mean * size, shape2 = (1 - mean) * size)
  # qbeta() cannot be trusted outside these shapes, and no field estimate comes near them.
  usual <- shapes$shape1 >= 1e-3 & shapes$shape2 >= 1e-3 & size <= 1e12
  for (i in which(!usual | is.na(usual))) {
    stop_input(c(
      "{.field {name[i]}} is too extreme to draw: its beta has shapes
        {signif(c(shapes$shape1[i], shapes$shape2[i]), 3)}.",
      i = "Its SD is tiny (use 0), or so large that nearly every draw is at an end of its range."
    ))
  }

  tolerance <- pmax(pmin(1e-6 * sd, 1e-7 / pmax(width, 1)), 1e-14)
  # qbeta() warns when a quantile underflows to 0, which is the value wanted.
  suppressWarnings(.Call(C_beta_tables, c(shapes, list(tolerance = tolerance)))$tables)
}

# Each rate's value at the given normal scores, a column a rate.
rate_quantiles <- function(table, scores) {
  .Call(
    C_rate_quantiles, list(sampler = rate_sampler(list(table = table), 0L), scores = scores)
  )$values
}

# The `values` of each rate, for each draw and year with draws fastest; and the `excess`, which
# counts those whose mortalities passed 1.
drawn_rates <- function(sampler, first, draws, years = 1L) {
  drawn <- .Call(C_draw_rates, list(sampler = sampler, first = first, draws = draws, years = years))
  list(values = setNames(drawn$values, sampler$name), excess = drawn$excess[1])
}

# The same values, with a column a rate.
draw_rates <- function(sampler, first, draws, years = 1L) {
  values <- as.double(unlist(drawn_rates(sampler, first, draws, years)$values, use.names = FALSE))
  matrix(values, as.double(draws) * years, dimnames = list(NULL, sampler$name))
}

trouble_kinds <- c("excess", "negative", "not_finite")

# Says what was done about matrices that were not valid as drawn.
trouble_notes <- function(trouble, total, excess, unit = "draws") {
  share <- paste0(
    "In ", format_count(trouble), " of ", format_count(total), " ", unit, " (",
    format_signif(100 * trouble / total, 2), "%), "
  )
  treatment <- c(
    rescale = "they were scaled down to sum to 1.", drop = "those draws were left out.",
    keep = "they were used as drawn."
  )
  paste0(share, c(
    paste("a stage's mortalities summed past 1;", treatment[[excess]]),
    "a matrix element was negative; it was set to 0.",
    "a matrix element was not a finite number; those draws were left out."
  ))[trouble > 0]
}

warn_trouble <- function(notes) {
  if (length(notes) > 0) {
    warn_user(
      c("Some draws were not valid as drawn.", bullets(notes, "!")), "predation_invalid_draws"
    )
  }
}
