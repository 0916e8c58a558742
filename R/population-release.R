# break_even() of a fitted community.

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
fitted_break_even.predation_population_fit <- function(fit, reduce, release, species, herd, level) {
  fit <- current_fit(fit)
  check_links(fit)
  spec <- fit$spec
  level <- check_level(level)
  check_given(reduce, "reduce")
  check_given(release, "release")
  reduce <- check_numbers(unlist(reduce), 0, 1, arg = "reduce")
  if (!is_named_among(reduce, hunters(spec))) {
    stop_input("{.arg reduce} must name the predators controlled, from {.field {hunters(spec)}}.")
  }
  release <- check_choice(release, hunters(spec), TRUE)
  if (any(release %in% names(reduce))) {
    stop_input("{.field {release}} cannot be both reduced and released.")
  }
  shared <- Filter(function(name) all(release %in% predators_of(name, spec)), spec$species)
  if (length(shared) == 0) stop_input("{.field {release}} share no prey.")
  species <- check_choice(species %||% shared[1], shared, arg = "species")
  index <- chosen_herds(fit, herd, "herd", several = FALSE)

  before <- fitted_state(locate_herd(fit, index), spec)
  after <- before
  for (name in names(reduce)) after <- with_more(after, name, 1 - reduce[[name]])
  links <- Filter(function(link) link_hunter(link, spec) %in% release, links_on(species, spec))
  baseline <- state_growth(before, species)
  growth_with <- released_growth(after, species, hazard_terms(links))
  still_helps <- function(rise) growth_with(rise) > baseline
  even <- expm1(
    bisect(function(x) still_helps(expm1(x)), 0 * baseline, 0 * baseline + log(1001), 25)$low
  )
  even <- ifelse(still_helps(1000), Inf, ifelse(still_helps(0), even, 0))

  killed <- function(state) {
    state <- state_after(state, held = setdiff(spec$species, release))
    state_values(state, sum_of(lapply(links, yearly_kills, species)))
  }
  expected <- if (any(release %in% spec$species)) killed(after) / killed(before) - 1
  middle <- stats::median(even)
  grid <- seq(0, max(1, 2 * middle[is.finite(middle)]), length.out = 21)
  curve <- new_table(release = grid, lambda = vapply(grid, function(rise) {
    stats::median(baseline) + stats::median(growth_with(rise) - baseline)
  }, 0))
  limits <- central_interval(even, level)
  unconverged <- convergence_text(fit, index)
  warn_unconverged(unconverged)
  new_result(list(
    table = new_table(
      release = paste(release, collapse = " and "), estimate = middle, conf.low = limits[1],
      conf.high = limits[2], lambda.baseline = stats::median(baseline),
      lambda.control = curve$lambda[1], !!!expected_release(expected, even, level)
    ),
    draws = even, expected = expected, curve = curve, level = level, certain = FALSE,
    scenario = paste0(
      toString(paste(format_share(reduce), "fewer", names(reduce))), ", for ", species
    ),
    cautions = c(fit_cautions(fit, index), unconverged),
    mortality = paste("mortality from", paste(release, collapse = " and ")), digits = 0,
    notes = c(
      "These are medians, for an ordinary year at the mean numbers of the data.",
      kill_doubt_texts(before$unit)
    )
  ), "break_even")
}
# nolint end

# The prey's growth, as a function of the proportional rise in some of its `hazards`.
released_growth <- function(state, species, hazards) {
  usual <- lapply(setNames(nm = hazards), state_values, state = state)
  function(rise) {
    state$given[hazards] <- lapply(usual, `*`, 1 + rise)
    state_growth(state, species)
  }
}

expected_release <- function(expected, even, level) {
  if (!is.null(expected)) {
    limits <- column_quantiles(expected, c(1, 1 - level, 1 + level) / 2)
    c(
      setNames(as.list(limits), paste0("expected", c("", ".low", ".high"))),
      p.cancelled = mean(expected >= even)
    )
  }
}
