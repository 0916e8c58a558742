ipm_schemes <- c("integrated", "moment", "point", "resolved")

# A species' nodes on both axes, and the share of its founders in each cell, reserve fastest.
consumer_grid <- function(level, arguments) {
  p <- level_values(level)
  n <- arguments$nodes
  least <- arguments$least_mass
  if (arguments$scheme %in% c("moment", "point")) {
    structure <- least + 0:(n - 1) * (p[["structure_max"]] - least) / (n - 1)
    reserve <- least + 0:(n - 1) * (p[["reserve_max"]] - least) / (n - 1)
    founders <- outer(reserve <= p[["start_reserve_max"]], structure <= p[["start_structure_max"]])
  } else {
    densities <- node_densities[[arguments$scheme]]
    graded <- function(axis, anchor = NULL) {
      graded_nodes(least, p[[paste0(axis, "_max")]], n, function(x) densities[[axis]](x, p), anchor)
    }
    # Otherwise the answer swings by 1% with where maturity falls between two nodes.
    structure <- graded("structure", if (arguments$scheme == "resolved") p[["maturity_mass"]])
    reserve <- graded("reserve")
    founders <- outer(
      lengths_below(reserve, p[["start_reserve_max"]]),
      lengths_below(structure, p[["start_structure_max"]])
    )
  }
  list(
    parameters = as.list(p), structure = structure, reserve = reserve,
    founders = as.vector(founders / sum(founders))
  )
}

bump <- function(x, centre, width) 1 / (1 + ((x - centre) / width)^2)

# How closely the nodes crowd at each mass. A scheme's grid is part of its saved states, so these
# cannot change.
node_densities <- list(
  integrated = list(
    structure = function(s, p) {
      span <- p[["structure_max"]]
      1 + 4 * bump(s, p[["maturity_mass"]], 0.05 * span) + exp(-s / (0.15 * span))
    },
    reserve = function(r, p) 1 + exp(-r / (0.3 * p[["reserve_max"]]))
  ),
  # The young live within a small part of a kg of starving, and an error in their survival is
  # magnified a hundredfold in the prey's numbers. So most nodes go to the least masses; the rest go
  # to the thresholds of maturity and of breeding.
  resolved = list(
    structure = function(s, p) {
      size <- s / max(p[["maturity_mass"]], 0.2 * p[["structure_max"]])
      0.3 + 0.7 * exp(-(pmax(size - 1, 0) / 0.15)^2) + bump(size, 1, 0.04) + 0.15 / (size + 0.03)
    },
    reserve = function(r, p) {
      share <- r / p[["reserve_max"]]
      1 / (share + 0.008) + 4 * bump(share, 0.5, 0.25)
    }
  )
)

# Nodes from `low` to `high` that crowd together where `density` is high. The inner node
# nearest to `anchor` is moved onto it, and the others stretch to suit.
graded_nodes <- function(low, high, n, density, anchor = NULL) {
  fine <- seq(low, high, length.out = 4001)
  cumulative <- c(0, cumsum(density((fine[-1] + fine[-4001]) / 2)))
  places <- seq(0, cumulative[4001], length.out = n)
  if (!is.null(anchor)) {
    place <- stats::approx(fine, cumulative, anchor, rule = 2)$y
    nearest <- which.min(abs(places - place))
    if (nearest > 1 && nearest < n) {
      places <- stats::approx(c(1, nearest, n), c(0, place, places[n]), seq_len(n))$y
    }
  }
  stats::approx(cumulative, fine, places, rule = 2)$y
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
  widest <- sqrt(pmax(intercepts - exp(-slopes * rep(limits, each = 2)), 0))
  refuse(
    widest > rep(limits, each = 2),
    paste(names(intercepts), "gives an SD wider than the whole grid.")
  )
}
