# What each type of response is. `code` is its formula in src/response-curves.h.

response_codes <- c(
  "type2", "type3", "ratio", "beddington", "hassell_varley", "rogers", "multi_prey", "line",
  "asymptote", "log_line"
)

# `predators` says whether it needs their number. `third` is for a fitted parameter beside a and h:
# its working `form`, its `starts`, and its `scale`, from the mean predators and the scale of 1 / a.
response_type <- function(
  title, equation, code, parameters, defaults = NULL, third = NULL,
  predators = FALSE
) {
  as.list(environment())
}

functional_types <- list(
  type1 = response_type("Type I", "a N", "type2", "a"),
  type2 = response_type("Type II", "a N / (1 + a h N)", "type2", c("a", "h")),
  type3 = response_type(
    "Type III", "a N^q / (1 + a h N^q)", "type3", c("a", "h", "q"), list(q = 2)
  ),
  ratio1 = response_type("Ratio-dependent type I", "a N / P", "ratio", "a"),
  ratio2 = response_type("Ratio-dependent type II", "a N / (P + a h N)", "ratio", c("a", "h")),
  beddington = response_type(
    "Beddington-DeAngelis", "a N / (1 + a h N + c P)", "beddington", c("a", "h", "c"),
    predators = TRUE, third = list(
      form = "relative", starts = c(0, 0.5),
      scale = function(predators, search) search / predators
    )
  ),
  hassell_varley = response_type(
    "Hassell-Varley", "a N / (P^m + a h N)", "hassell_varley", c("a", "h", "m"),
    predators = TRUE, third = list(
      form = "plain", starts = c(0, 1, 2),
      scale = function(predators, search) 1
    )
  ),
  rogers = response_type(
    "Rogers'", "N (1 - exp(a (h kills - duration)))", "rogers", c("a", "h", "duration"),
    list(duration = 1)
  ),
  selective = response_type(
    "Selective ratio-dependent", "alpha a N / (P + alpha a h N), by class", "ratio",
    c("a", "h", "alpha")
  ),
  multi_prey = response_type(
    "Multi-prey type II", "a N / (1 + sum(a h N)), by class", "multi_prey", c("a", "h")
  )
)

numerical_types <- list(
  constant = response_type("Constant", "level", "line", "level"),
  linear = response_type(
    "Linear", "intercept + slope N", "line", c("intercept", "slope"), list(intercept = 0)
  ),
  asymptotic = response_type(
    "Asymptotic", "maximum (N - threshold) / (half_saturation + N)", "asymptote",
    c("maximum", "half_saturation", "threshold"), list(threshold = 0)
  ),
  growth_linear = response_type(
    "Linear growth", "intercept + slope kills", "line", c("intercept", "slope")
  ),
  growth_log = response_type(
    "Logarithmic growth", "intercept + slope log(kills)", "log_line", c("intercept", "slope")
  )
)

type_facts <- function(type) c(functional_types, numerical_types)[[type]]

is_functional <- function(type) type %in% names(functional_types)
is_growth <- function(type) type %in% c("growth_linear", "growth_log")
is_multi_class <- function(type) type %in% c("selective", "multi_prey")
is_ratio <- function(type) type %in% c("ratio1", "ratio2", "selective")
uses_predators <- function(type) {
  crowded <- Filter(function(facts) facts$predators, functional_types)
  is_ratio(type) | type %in% names(crowded)
}

type_code <- function(type) match(type_facts(type)$code, response_codes) - 1L

# A response as C reads it.
response_curve <- function(response) {
  p <- response$parameters
  classes <- max(lengths(p))
  values <- if (is_multi_class(response$type)) {
    c(rep_len(p$a * (p[["alpha"]] %||% 1), classes), rep_len(p$h, classes), 0)
  } else {
    c(unlist(p), 0, 0)[1:3]
  }
  list(type = type_code(response$type), classes = classes, parameters = unname(values))
}

# `x` has a column for each class, and so has the result.
response_values <- function(response, x, predators = 1) {
  x <- as.matrix(x)
  t(.Call(C_response_values, list(
    curve = response_curve(response), x = t(x) + 0,
    predators = rep_len(as.double(predators), nrow(x))
  ))$values)
}

# What turns the response's own rate into kills per predator per year.
yearly_factor <- function(response) {
  if (is.na(response$days)) {
    stop_input(c(
      "This fitted response does not know the unit of time of its kill rates.",
      i = "Give {.arg per} when fitting, or use {.code functional_response(fit, per = \"day\")}."
    ))
  }
  365 / response$days * response$season
}
