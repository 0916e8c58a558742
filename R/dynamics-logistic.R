#' Theta-logistic prey with a dynamic predator
#'
#' A simulator of one prey and one predator, with noise in the kill rate and in both growth rates.
#'
#' \deqn{N_{t+1} = N_t + N_t\left(r\left(1 - (N_t/K)^\theta\right) + \epsilon_2\right) - k_t P_t,
#'   \qquad k_t = \max(f(N_t, P_t) + \epsilon_1, k_{min}),}
#' for a functional response \eqn{f}. The noise \eqn{\epsilon_3} is added to the predators' growth
#' rate, or if their numerical response is a number, multiplies it by \eqn{e^{\epsilon_3}}. Each
#' \eqn{\epsilon} is normal, and new each year. Predators are fed only by the kills that were
#' possible.
#'
#' @param r Numeric. The prey's greatest yearly growth rate.
#' @param K Numeric. Their carrying capacity, in animals.
#' @param theta Numeric. The shape of density dependence: above 1, it acts only near `K`.
#' @param functional A [functional_response()] for one class of prey, or a fit of one.
#' @param prey,predators Numeric. The starting numbers.
#' @param kill_sd,prey_sd,predator_sd Numeric. The SDs of \eqn{\epsilon_1} (kills per predator per
#'   year), \eqn{\epsilon_2} and \eqn{\epsilon_3}.
#' @param min_kill_rate Numeric. The floor \eqn{k_{min}}, in kills per predator per year.
#' @inheritParams stage_predation_model
#' @return A simulator, for [simulate()][simulate.predation_simulator].
#' @inherit predation_rate source
#' @seealso [vucetich_2011()]
#' @examples
#' # Alone, the prey grow by up to 20% a year (r), level off at 2,500 (K), and vary by about 6%
#' # between years. A predator kills at most 1 / h = 8.3 a year, and needs exp(0.62 / 0.41) = 4.5
#' # for its numbers to hold steady.
#' model <- logistic_predation_model(
#'   r = 0.2, K = 2500, functional = functional_response("ratio2", a = 0.23, h = 0.12),
#'   numerical = numerical_response("growth_log", intercept = -0.62, slope = 0.41),
#'   prey = 1000, predators = 24, prey_sd = 0.06
#' )
#' plot(simulate(model, nsim = 100, seed = 1, years = 100))
#' @export
logistic_predation_model <- function(r, K, # nolint: object_name_linter.
                                     functional, numerical, prey, predators, theta = 1, kill_sd = 0,
                                     prey_sd = 0, predator_sd = 0, min_kill_rate = 0,
                                     extinct_below = 1, start = 0, management = NULL) {
  prey <- check_number(prey, 0, 1e50)
  new_dynamics(list(
    r = check_number(r, 0), K = check_number(K, 0, open = TRUE),
    theta = check_number(theta, 0, open = TRUE),
    kill_sd = check_number(kill_sd, 0), prey_sd = check_number(prey_sd, 0),
    predator_sd = check_number(predator_sd, 0), min_kill_rate = check_number(min_kill_rate, 0),
    functional = check_single_class(as_response(functional, "functional")),
    numerical = as_response(numerical, "numerical"), prey = prey,
    predators = check_number(predators, 0, 1e50), extinct_below = check_start(prey, extinct_below),
    start = check_start_year(start)
  ), "logistic_predation_model", management)
}

logistic_values <- function(arguments) {
  arguments[c("r", "K", "theta", "kill_sd", "prey_sd", "predator_sd", "min_kill_rate")]
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
simulator_parts.predation_logistic_predation_model <- function(model) {
  dynamics_parts(
    model, logistic_values,
    title = "Theta-logistic prey", years = 200,
    noisy = any(unlist(model$arguments[c("kill_sd", "prey_sd", "predator_sd")]) > 0),
    forced = "The kill rate was raised to its floor"
  )
}
# nolint end
