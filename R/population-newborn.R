# Works out which stages are born into. Births vary as Poisson counts, and survivors as binomial.

newborn_pattern <- paste0(
  "calf|calves|fawn|lamb|(^|[^a-z])(kid|pup|cub|kit|egg|yoy|fry)s?([^a-z]|$)|kitten|foal|chick|",
  "newborn|neonat|fledg|age_?0$"
)

# 2 for a name such as calf, 1 for one such as juvenile, and 0 for the rest, and for their mothers.
youth <- function(stages) {
  names <- fold_case(stages)
  young <- pmax(2 * grepl(newborn_pattern, names), grepl("young|juv", names))
  young * !grepl("with|mother|no_|adult", names)
}

# The first group always has one, unless immigrants renew it. A marked cohort, which only survives,
# has none.
newborn_stages <- function(spec) {
  links <- stage_links(spec)
  unlist(lapply(seq_len(max(spec$group)), function(group) {
    candidates <- which(spec$group == group & links$can_gain)
    if (length(candidates) == 0) {
      return(if (group == 1 && length(spec$model[["inflows"]]) == 0) 1L)
    }
    sets <- lapply(candidates, with_twins, links, spec$stages)
    evidence <- vapply(sets, newborn_evidence, double(4), links, youth(spec$stages))
    with_other_ranges(sets[[do.call(order, matrix_columns(-t(evidence), NULL))[1]]], links)
  }))
}

# Matrices of stages to by stages from: whether they are `linked`, the `typical` element, whether
# it is `open` to any size, and the `rates` in it. A stage `can_gain` if births could renew it.
stage_links <- function(spec) {
  model <- spec$model
  count <- length(spec$stages)
  by_stages <- function(values, empty) {
    replace(matrix(empty, count, count), cbind(model$to, model$from), values)
  }
  bounded <- is_beta(spec$prior) | (spec$prior$sd == 0 & spec$prior$mean <= 1)
  open <- vapply(model$elements, function(expr) {
    chain <- operator_chain(expr, c("*", "/"))
    factors <- chain$operands[c(TRUE, chain$operators == "*")]
    any(as.character(factors) %in% spec$prior$name[!bounded])
  }, logical(1))
  typical <- or_zero(typical_elements(spec))
  rates <- vapply(model$elements, function(expr) toString(sort(all.vars(expr))), "")
  links <- list(
    linked = by_stages(TRUE, FALSE), typical = by_stages(typical, 0), rates = by_stages(rates, ""),
    open = by_stages(open | typical > 1 + 1e-9, FALSE)
  )
  renewed <- vapply(seq_len(count), on_cycle, logical(1), links$linked)
  c(links, list(can_gain = renewed | diag(links$open)))
}

# Whether a stage leads back to itself by way of another.
on_cycle <- function(stage, linked) {
  reached <- is.finite(link_distances(t(linked), stage))
  any((linked[stage, ] & reached)[-stage])
}

# With a stage go those that are born alike, such as the other sex or another range's calves.
with_twins <- function(stage, links, stages) {
  named <- youth(stages) == 2
  rates <- apply(links$rates, 1, function(row) toString(sort(unique(row))))
  same_parents <- colSums(t(links$rates) != links$rates[stage, ]) == 0
  twin <- same_parents & !diag(links$linked) & !links$linked[stage, ]
  born_of_others <- named & rowSums(links$linked[, !named, drop = FALSE]) > 0
  # In a chain of ages with one survival, the rates alone would make twins of them all.
  distinct <- !any(links$rates[stage, links$linked[stage, ]] %in% links$rates[, stage][-stage])
  mirror <- distinct & rates == rates[stage] & is_mirror(stage, links)
  union(stage, which(twin | mirror | (named[stage] & born_of_others)))
}

# The stages that keep their animals as this one does, and are not joined to it.
is_mirror <- function(stage, links) {
  diag(links$rates) == links$rates[stage, stage] & !links$linked[stage, ] & !links$linked[, stage]
}

# The stages that would leave more than one survivor, or any number, if only the `born` are births.
impossible_survivals <- function(born, links) {
  sum(colSums(links$typical[-born, , drop = FALSE]) > 1 + 1e-9) + sum(links$open[-born, ])
}

# How much longer animals stay in the stages that feed this one. Adults stay, and newborn pass.
passing_score <- function(stage, links) {
  staying <- diag(links$typical)
  max(staying[setdiff(which(links$linked[stage, ]), stage)], 0) - staying[stage]
}

# The signs that the `born` stages are the newborn, strongest first.
newborn_evidence <- function(born, links, youth) {
  stage <- born[1]
  named <- youth[stage]
  c(named == 2, -impossible_survivals(born, links), passing_score(stage, links), named)
}

# Another range has a cycle of its own, and survivals that are impossible until it has births.
with_other_ranges <- function(born, links) {
  rest <- links$linked
  rest[born, ] <- FALSE
  stages <- seq_len(nrow(rest))
  scores <- vapply(stages, passing_score, 0, links)
  for (stage in stages[order(-scores)][seq_len(sum(scores > 0))]) {
    eases <- impossible_survivals(c(born, stage), links) < impossible_survivals(born, links)
    if (eases && on_cycle(stage, rest)) born <- c(born, stage)
  }
  born
}

newborn_note <- function(spec) {
  if (anyDuplicated(spec$group) && any(spec$newborn)) {
    paste0("Births go into ", some_of(spec$stages[spec$newborn]), "; other stages are survivors.")
  }
}
