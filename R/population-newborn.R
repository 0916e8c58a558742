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

# The first group always has one. A marked cohort, which only survives, has none.
newborn_stages <- function(spec) {
  links <- stage_links(spec)
  unlist(lapply(seq_len(max(spec$group)), function(group) {
    candidates <- which(spec$group == group & links$can_gain)
    if (length(candidates) == 0) {
      return(if (group == 1) 1L)
    }
    sets <- lapply(candidates, with_twins, links, spec$stages)
    evidence <- vapply(sets, newborn_evidence, double(5), links, youth(spec$stages))
    sets[[do.call(order, matrix_columns(-t(evidence), NULL))[1]]]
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
    any(as.character(operator_chain(expr, "*")$operands) %in% spec$prior$name[!bounded])
  }, logical(1))
  typical <- or_zero(typical_elements(spec))
  rates <- vapply(model$elements, function(expr) toString(sort(all.vars(expr))), "")
  links <- list(
    linked = by_stages(TRUE, FALSE), typical = by_stages(typical, 0), rates = by_stages(rates, ""),
    open = by_stages(open | typical > 1 + 1e-9, FALSE)
  )
  on_cycle <- vapply(seq_len(count), function(stage) {
    reached <- is.finite(link_distances(t(links$linked), stage))
    any((links$linked[stage, ] & reached)[-stage])
  }, logical(1))
  c(links, list(can_gain = on_cycle | diag(links$open)))
}

# With a stage go those that are born alike, such as the other sex or another range's calves.
with_twins <- function(stage, links, stages) {
  named <- youth(stages) == 2
  passing <- !diag(links$linked) & !links$linked[stage, ]
  alike <- colSums(t(links$rates) != links$rates[stage, ]) == 0
  born_of_others <- named & rowSums(links$linked[, !named, drop = FALSE]) > 0
  union(stage, which((passing & alike) | (named[stage] & born_of_others)))
}

# The signs that the `born` stages are the newborn, strongest first: a name; that the rest can be
# survivals; and that the stage in which animals stay longest feeds one in which they do not stay.
newborn_evidence <- function(born, links, youth) {
  stage <- born[1]
  staying <- diag(links$typical)
  longest <- which.max(staying)
  c(
    youth[stage], all(colSums(links$typical[-born, , drop = FALSE]) <= 1 + 1e-9),
    -sum(links$open[-born, ]),
    staying[longest] > 0 && stage != longest && links$linked[stage, longest], staying[stage] == 0
  )
}

newborn_note <- function(spec) {
  if (length(spec$stages) > 1) {
    paste0("Births go into ", some_of(spec$stages[spec$newborn]), "; other stages are survivors.")
  }
}
