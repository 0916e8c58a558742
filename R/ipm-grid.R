ipm_schemes <- c("integrated", "moment", "point")

# A species' nodes on both axes, and the share of its founders in each cell, reserve fastest.
consumer_grid <- function(level, arguments) {
  p <- level$values
  n <- arguments$nodes
  least <- arguments$least_mass
  if (arguments$scheme != "integrated") {
    structure <- least + 0:(n - 1) * (p[["structure_max"]] - least) / (n - 1)
    reserve <- least + 0:(n - 1) * (p[["reserve_max"]] - least) / (n - 1)
    founders <- outer(reserve <= p[["start_reserve_max"]], structure <= p[["start_structure_max"]])
  } else {
    structure <- graded_nodes(least, p[["structure_max"]], n, function(s) structure_density(s, p))
    reserve <- graded_nodes(least, p[["reserve_max"]], n, function(r) reserve_density(r, p))
    founders <- outer(
      lengths_below(reserve, p[["start_reserve_max"]]),
      lengths_below(structure, p[["start_structure_max"]])
    )
  }
  list(
    parameters = unname(p), structure = structure, reserve = reserve,
    founders = as.vector(founders / sum(founders))
  )
}

# Adults stay within a few kg of the mass at which they matured, so that is where nodes count most.
# The young, and the nearly starved, are the other places where rates change fast.
structure_density <- function(s, p) {
  span <- p[["structure_max"]]
  1 + 4 / (1 + ((s - p[["maturity_mass"]]) / (0.05 * span))^2) + exp(-s / (0.15 * span))
}

reserve_density <- function(r, p) 1 + exp(-r / (0.3 * p[["reserve_max"]]))

# Nodes from `low` to `high` that crowd together where `density` is high.
graded_nodes <- function(low, high, n, density) {
  fine <- seq(low, high, length.out = 4001)
  cumulative <- c(0, cumsum(density((fine[-1] + fine[-4001]) / 2)))
  stats::approx(cumulative, fine, seq(0, cumulative[4001], length.out = n), rule = 2)$y
}

cell_edges <- function(nodes) {
  c(nodes[1], (nodes[-1] + nodes[-length(nodes)]) / 2, nodes[length(nodes)])
}

# How much of each node's cell lies below a mass.
lengths_below <- function(nodes, mass) diff(pmin(cell_edges(nodes), mass))

check_consumer_grid <- function(level, least) {
  p <- level$values
  refuse <- function(bad, problem) {
    if (any(bad)) {
      stop_input(c(
        "The parameters of {.val {level$species}} do not fit together.",
        x = "{problem[bad][1]}"
      ))
    }
  }
  limits <- p[c("structure_max", "reserve_max")]
  starts <- p[c("start_structure_max", "start_reserve_max")]
  refuse(limits <= 2 * least, paste(names(limits), "must be well above `least_mass`."))
  refuse(
    starts <= least | starts > limits,
    paste(names(starts), "must lie on the grid, above its least mass.")
  )
  refuse(
    p[["maturity_mass"]] >= limits[1],
    "maturity_mass must be below structure_max, or none can breed."
  )
  intercepts <- p[outer(c("growth_var_", "offspring_var_"), c("structure", "reserve"), paste0)]
  slopes <- p[c("growth_var_slope", "offspring_var_slope")]
  refuse(
    intercepts < exp(-slopes * least),
    paste(names(intercepts), "makes a negative variance for small animals; 1 is safe.")
  )
  widest <- sqrt(intercepts - exp(-slopes * rep(limits, each = 2)))
  refuse(
    widest > rep(limits, each = 2),
    paste(names(intercepts), "gives an SD wider than the whole grid.")
  )
}
