uncertain_inputs <- c("prey", "recruitment", "female_share", "other_mortality", "harvest", "kills")
harvest_series <- c(
  "recruitment", "recruitment_slope", "female_share", "other_mortality", "harvest", "harvest_rate",
  "predators"
)

#' A harvested population under predation
#'
#' A simulator that balances recruits against hunting, predation and other deaths, as Serrouya et
#' al. (2015) did for moose.
#'
#' \deqn{N_{t+1} = N_t + \phi N_t (c_0 + c_1 \log N_t) - m N_t - (1 - \kappa_H) H_t
#'   - (1 - \kappa_P) f(N_t, P_t) P_t}
#' Predators follow the numerical response to this year's prey, or with a `lag` to last year's. For
#' ratio dependence, use a ratio-dependent functional response. A compensation \eqn{\kappa} is the
#' share of the deaths that would have happened anyway; `"density"` makes it
#' \eqn{\min(N_t/capacity, 1)}.
#'
#' The inputs from `recruitment` to `predators` may be one number or a series, starting in `start`.
#' **The last value of a series holds from then on.** Uncertain inputs are multiplied by lognormal
#' factors with a mean of 1. A rate that then leaves its range is forced into it, and counted.
#'
#' @param prey Numeric. The number of animals in the first year.
#' @param recruitment,recruitment_slope Numeric. \eqn{c_0} and \eqn{c_1}: young that survive to be
#'   counted, per adult female. `recruitment` may be a result of [annual_recruitment()], for its
#'   mean.
#' @param female_share Numeric. \eqn{\phi}, the share of the population that is adult females.
#' @param other_mortality Numeric. \eqn{m}, the yearly share that dies of other causes. Or a
#'   result of [cause_mortality()], [heisey_fuller()] or [annual_survival()].
#' @param modelled Character. The causes in such a result that the model supplies itself, such as
#'   `c("wolf", "hunter")`, and that are therefore left out of `other_mortality`.
#' @param harvest,harvest_rate Numeric. The harvest \eqn{H}, as animals or as a share of them; if
#'   both, the sum.
#' @param predators Numeric. Counts of predators, used in place of the numerical response in the
#'   years in which they are not `NA`.
#' @param functional A [functional_response()] for one class of prey, or a fit of one.
#' @param numerical A [numerical_response()] that gives a number of predators, or a fit of one. It
#'   is not needed if every year has a count.
#' @param lag Logical. Do predators follow last year's prey?
#' @param predation_compensation,hunting_compensation `"none"`, `"full"`, `"density"`, or a number
#'   from 0 to 1.
#' @param capacity Numeric. The number of prey at which `"density"` compensation is full.
#' @param uncertainty,variation Named numbers: coefficients of variation between replicates, and
#'   between years, for any of `prey` (at the start), `recruitment`, `female_share`,
#'   `other_mortality`, `harvest` and `kills`.
#' @param gaps What fills the years in which `predators` is `NA`: the numerical `"response"`; or
#'   `"interpolate"`, for straight lines between counts, with the nearest count before and after
#'   them. The default is the response, with a warning if there are gaps between counts.
#' @inheritParams stage_predation_model
#' @return A simulator, for [simulate()][simulate.predation_simulator], which by default runs to the
#'   end of the longest series, or for 25 years if there is none. Its runs also have `recruits`,
#'   `other_deaths` and `harvest`. `kills` and `harvest` include deaths that were compensated.
#' @source Serrouya, R., McLellan, B. N. & Boutin, S. (2015) Testing predator-prey theory using
#'   broad-scale manipulations and independent validation. *Journal of Animal Ecology* 84,
#'   1600-1609.
#' @seealso [serrouya_2015()], [rank_hypotheses()] and [sustainable_harvest()].
#' @examples
#' # 3,000 moose in 2,000 square km. Half are cows, with 45 calves per 100, and 3% die of other
#' # causes. Hunters take 250 for two years, and 60 from then on. The first number is known to about
#' # 10%, and recruitment varies by about 20% between years.
#' wolves <- messier_1994(area = 2000)
#' moose <- harvest_model(
#'   prey = 3000, recruitment = 0.45, female_share = 0.5, other_mortality = 0.03,
#'   functional = wolves$functional, numerical = wolves$numerical, harvest = c(250, 250, 60),
#'   uncertainty = c(prey = 0.1), variation = c(recruitment = 0.2), start = 2025
#' )
#' plot(simulate(moose, nsim = 500, seed = 1, years = 15))
#' @export
harvest_model <- function(prey, recruitment, female_share, other_mortality, functional,
                          numerical = NULL, recruitment_slope = 0, harvest = 0, harvest_rate = 0,
                          predators = NA, lag = FALSE, predation_compensation = "none",
                          hunting_compensation = "none",
                          capacity = NULL, uncertainty = NULL, variation = NULL, start = 0,
                          extinct_below = 1, gaps = NULL, management = NULL, modelled = NULL) {
  prey <- check_number(prey, 0, 1e50)
  check_given(recruitment, "recruitment")
  check_given(other_mortality, "other_mortality")
  predators <- check_numbers(predators, 0, 1e50, missing_ok = TRUE)
  gaps <- check_gaps(gaps, predators, is.null(numerical))
  numerical <- check_following(
    numerical, counted_predators(list(predators = predators, gaps = gaps))
  )
  compensation <- list(
    predation_compensation = check_compensation(predation_compensation, "predation_compensation"),
    hunting_compensation = check_compensation(hunting_compensation, "hunting_compensation")
  )
  if ("density" %in% compensation && is.null(capacity)) {
    stop_input("Compensation that grows with density needs {.arg capacity}.")
  }
  if (!"density" %in% compensation && !is.null(capacity)) {
    inform_user(
      "{.arg capacity} sets only {.val density} compensation; it does not limit the prey."
    )
  }
  if (is.numeric(lag) && length(lag) == 1 && lag %in% 0:1) lag <- lag == 1
  new_dynamics(c(list(
    prey = prey, recruitment = recruitment_input(recruitment),
    recruitment_slope = check_numbers(recruitment_slope, -1e6, 1e6),
    female_share = check_numbers(female_share, 0, 1),
    other_mortality = mortality_input(other_mortality, modelled),
    harvest = check_numbers(harvest, 0, 1e50), harvest_rate = check_numbers(harvest_rate, 0, 1),
    predators = predators, gaps = gaps,
    functional = check_single_class(as_response(functional, "functional")), numerical = numerical,
    lag = check_flag(lag),
    capacity = if (!is.null(capacity)) check_number(capacity, 0, open = TRUE),
    uncertainty = check_variation(uncertainty, uncertain_inputs, "uncertainty"),
    variation = check_variation(variation, uncertain_inputs[-1], "variation"),
    start = check_start_year(start), extinct_below = check_start(prey, extinct_below)
  ), compensation), "harvest_model", management)
}

check_gaps <- function(gaps, predators, without_response) {
  if (!is.null(gaps)) {
    return(check_choice(check_string(gaps), c("response", "interpolate"), arg = "gaps"))
  }
  counted <- which(!is.na(predators))
  if (!any(diff(counted) > 1) || without_response) {
    return(NULL)
  }
  warn_user(c(
    "In the years between counts, predators follow the numerical response, whatever the counts.",
    i = "Set {.code gaps = \"interpolate\"} to join the counts, or {.code \"response\"} to confirm."
  ))
  "response"
}

counted_predators <- function(arguments) {
  counts <- arguments$predators
  known <- which(!is.na(counts))
  if (!identical(arguments[["gaps"]], "interpolate") || length(known) == 0) {
    return(counts)
  }
  stats::approx(c(0, known), counts[c(known[1], known)], seq_along(counts), rule = 2)$y
}

check_following <- function(numerical, counts) {
  if (is.null(numerical)) {
    if (anyNA(counts)) {
      stop_input(c(
        "Years with no count of {.arg predators} need a {.arg numerical} response.",
        i = if (!all(is.na(counts))) "Or set {.code gaps = \"interpolate\"}."
      ))
    }
    return(NULL)
  }
  numerical <- as_response(numerical, "numerical")
  if (is_growth(numerical$type)) {
    stop_input("{.arg numerical} must give a number of predators, not a growth rate.")
  }
  numerical
}

check_compensation <- function(x, arg) {
  if (is.numeric(x)) {
    return(check_number(x, 0, 1, arg = arg))
  }
  list(none = 0, full = 1, density = "density")[[check_choice(
    x, c("none", "full", "density"),
    arg = arg
  )]]
}

check_variation <- function(x, inputs, arg) {
  if (!is.null(x)) {
    x <- check_numbers(x, 0, 10, arg = arg)
    check_choice(check_distinct(names(x), "input"), inputs, TRUE, paste0("names(", arg, ")"))
  }
  x
}

harvest_values <- function(arguments) {
  log_sds <- function(cv, suffix) {
    sds <- sqrt(log1p(c(cv, setNames(double(6), uncertain_inputs))[uncertain_inputs]^2))
    setNames(as.list(sds), paste0(uncertain_inputs, suffix))
  }
  compensation <- arguments[c("predation_compensation", "hunting_compensation")]
  arguments$predators <- counted_predators(arguments)
  series <- arguments[setdiff(harvest_series, action_columns$name)]
  years <- seq_len(max(lengths(series)))
  c(
    log_sds(arguments$uncertainty, "_uncertainty"), log_sds(arguments$variation, "_variation"),
    list(lag = arguments$lag, capacity = arguments$capacity %||% Inf),
    lapply(compensation, function(x) if (is.numeric(x)) x else -1),
    lapply(series, function(x) x[pmin(years, length(x))])
  )
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
simulator_parts.predation_harvest_model <- function(model) {
  arguments <- model$arguments
  longest <- max(lengths(arguments[harvest_series]))
  parts <- dynamics_parts(
    model, harvest_values,
    title = "Harvested prey", years = if (longest > 1) longest else 25,
    noisy = any(c(arguments$uncertainty, arguments$variation) > 0),
    own_columns = c("recruits", "other_deaths", "harvest"), own_tracked = "harvest",
    forced = "A rate was forced into its range"
  )
  # 0.1.0 listed the start among this model's parameters.
  at <- match("extinct_below", names(parts$parameters)) - 1
  parts$parameters <- append(parts$parameters, arguments["start"], at)
  parts
}
# nolint end
