# Where a response's a and h are both free, the sampler moves in the share of the prey that a
# predator kills at the usual numbers, and in how sated it is there. See src/population-bends.h.

bend_programs <- function(unit, spec) {
  do.call(c, c(list(list()), lapply(unname(spec[["links"]]), function(link) {
    classes <- names(link$classes)
    sets <- if (link$type == "multi_prey") list(classes) else as.list(classes)
    bends <- without_nulls(lapply(sets, link_bend, link, unit, spec))
    moved <- Reduce(`+`, lapply(bends, function(bend) abs(bend$direction)), 0)
    if (all(moved <= 1)) bends
  })))
}

# NULL unless the coordinates of a and h are their logs.
link_bend <- function(classes, link, unit, spec) {
  parameters <- with_held_free_rates(unit)
  marks <- function(symbol, class, kinds = c("lognormal", "gamma")) {
    own <- link$parameters$symbol == symbol & link$parameters$class %in% class
    as.double(parameters$term %in% link$parameters$name[own] & parameters$kind %in% kinds)
  }
  weights <- lapply(classes, function(class) marks("a", class) + marks("h", class))
  if (any(vapply(weights, sum, 0) < 2)) {
    return(NULL)
  }
  usual <- usual_animals(link, unit)
  power <- function(symbol, otherwise) link_prior(link, spec, symbol, classes, "mean", otherwise)
  offsets <- power("q", 1) * log(usual$prey[classes])
  if (is_ratio(link$type)) offsets <- offsets - log(usual$predators)
  if (any(marks("m", classes, "normal") > 0)) {
    weights[[1]] <- weights[[1]] - log(usual$predators) * marks("m", classes, "normal")
  } else {
    offsets <- offsets - power("m", 0) * log(usual$predators)
  }
  if (any(marks("c", classes) > 0)) {
    weights <- c(weights, list(marks("c", classes)))
    offsets <- c(offsets, log(usual$predators))
  }
  list(
    offset = unname(offsets), weight = do.call(cbind, weights),
    direction = marks("a", classes) - marks("h", classes)
  )
}

# The sampler's coordinates for these of the parameters, which have a column a chain.
unbent <- function(x, bends) {
  for (bend in bends) {
    x <- x - outer(bend$direction, log1p(colSums(exp(bend$offset + crossprod(bend$weight, x)))))
  }
  x
}
