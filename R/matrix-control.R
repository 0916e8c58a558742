#' Change the rates as predator control would
#'
#' Cuts the mortality from some causes. Part of what is saved may die of something else
#' (compensation), and other predators may kill more (mesopredator release).
#'
#' In every stage, with reduction \eqn{r}, compensation \eqn{c} and release \eqn{q},
#' \deqn{m'_{controlled} = (1 - r)\,m_{controlled}, \quad
#'   m'_{other} = m_{other} + c\,r\,m_{controlled}, \quad m'_{released} = (1 + q)\,m_{released}.}
#'
#' With `apply_to = "draws"` each random draw is changed in this way, so the SDs scale with the
#' means and the compensating deaths follow the controlled ones. With `"means"` the means are
#' changed and the SDs kept (a rate that had none, or whose mean falls to 0, is constant). The two
#' give the same matrix at the mean rates, but different intervals and \eqn{R^2}. Any errors of the
#' means are treated as the SDs are.
#'
#' @param rates Rates from [vital_rates()], with `stage` and `cause` columns.
#' @param reduce Named numbers from 0 to 1: the share of each cause's mortality that is removed, as
#'   in `c(wolf = 0.8)`.
#' @param compensation Numeric, from 0 to 1: the share of the removed deaths that happen anyway. One
#'   number, or one for each cause in `reduce`, by name.
#' @param release Named numbers of at least 0: the proportional rise in each cause's mortality, as
#'   in `c(coyote = 0.6)` for 60% more.
#' @param apply_to `"draws"` or `"means"`; see Details.
#' @param compensate_to Character. The cause that takes the compensating deaths.
#' @return Vital rates, for use wherever [vital_rates()] are.
#' @source Prugh, L. R. & Arthur, S. M. (2015) Optimal predator management for mountain sheep
#'   conservation depends on the strength of mesopredator release. *Oikos* 124, 1241-1250.
#' @seealso [compare_scenarios()], [break_even()] and [control_map()].
#' @examples
#' # Control stops 80% of the wolves' kills, but half of the sheep saved die of something else.
#' # Coyotes kill 20% more.
#' control <- predator_control(
#'   vital_rates(dall_sheep),
#'   reduce = c(wolf = 0.8), compensation = 0.5, release = c(coyote = 0.2)
#' )
#' control
#' eigen_analysis(projection_matrix(prugh_2015(), control))$lambda
#' @concept cull
#' @concept compensatory mortality
#' @concept mesopredator release
#' @export
predator_control <- function(rates, reduce = NULL, compensation = 0, release = NULL,
                             apply_to = c("draws", "means"), compensate_to = "other") {
  rates <- as_vital_rates(rates)
  apply_to <- check_choice(apply_to, c("draws", "means"))
  table <- rates$table
  plan <- control_plan(table, reduce, compensation, release, compensate_to)
  if (length(plan$reduce) == 0 && any(compensation > 0)) {
    warn_unused("compensation", "no cause is reduced")
  }
  change <- control_matrix(table, plan)
  means <- drop(change %*% mean_rates(rates))
  check_mortality_sums(table, means)
  scenario <- paste(c(rates$scenario, describe_plan(plan)), collapse = "; then ")
  if (apply_to == "draws") {
    rates$control <- if (is.null(rates$control)) change else change %*% rates$control
    rates$scenario <- scenario
    return(rates)
  }
  if (!is.null(rates$control)) {
    stop_input(
      "These rates are already controlled by draw: use {.code apply_to = \"draws\"} again."
    )
  }
  ended <- means == 0 & table$mean > 0
  table$sd[ended] <- 0
  table$mean <- unname(means)
  table <- rate_table(table)
  correlation <- latent_correlation(rates$correlation, table, "latent", repair = FALSE)
  controlled <- new_vital_rates(table, correlation, scenario = scenario)
  if (has_error(rates)) {
    controlled$error <- rates$error
    controlled$error$table[ended, c("se", "sd.years")] <- 0
  }
  controlled$notes <- rates[["notes"]]
  controlled
}

control_plan <- function(table, reduce, compensation, release, compensate_to) {
  reduce <- check_by_cause(reduce, table, 1, "reduce")
  release <- check_by_cause(release, table, Inf, "release")
  both <- intersect(names(reduce), names(release))
  if (length(both) > 0) stop_input("{.val {both}} cannot be both reduced and released.")
  compensation <- check_numbers(compensation, 0, 1)
  if (!is.null(names(compensation)) || length(compensation) > 1) {
    if (length(compensation) != length(reduce) || !setequal(names(compensation), names(reduce))) {
      stop_input("{.arg compensation} must be one number, or be named as {.arg reduce} is.")
    }
    compensation <- compensation[names(reduce)]
  }
  list(
    reduce = reduce, release = release,
    compensation = rep_len(unname(compensation), length(reduce)),
    compensate_to = check_string(compensate_to)
  )
}

# The same `amount` for each of the causes that the user named.
each_cause <- function(causes, amount, arg) {
  check_given(causes, arg)
  if (!is.character(causes) || length(causes) == 0) {
    stop_input("{.arg {arg}} must name a cause, not be {describe(causes)}.")
  }
  setNames(rep(amount, length(causes)), causes)
}

check_by_cause <- function(x, table, max, arg) {
  if (is.null(x)) {
    return(double())
  }
  x <- check_numbers(x, 0, max, arg = arg)
  if (is.null(names(x))) {
    stop_input("{.arg {arg}} must name its cause, as in {.code c(wolf = 0.8)}.")
  }
  causes <- as_utf8(names(x))
  known <- levels(in_order(table$cause))
  if (length(known) == 0) {
    stop_input(c(
      "These rates do not say which are mortalities.",
      i = "Add {.field stage} and {.field cause} columns to the table given to {.fn vital_rates}."
    ))
  }
  if (!all(causes %in% known)) {
    stop_input(c(
      "{.arg {arg}} must name causes of death, and {.val {setdiff(causes, known)}} is not one.",
      i = "The causes are {.val {known}}."
    ))
  }
  setNames(x, check_distinct(causes, "cause"))
}

# The matrix that turns a vector of rates into the rates under control.
control_matrix <- function(table, plan) {
  factor <- c(1 - plan$reduce, 1 + plan$release)
  scale <- unname(factor[match(table$cause, names(factor))])
  change <- diag(replace(scale, is.na(scale), 1), nrow(table))
  moved <- (plan$reduce * plan$compensation)[match(table$cause, names(plan$reduce))]
  for (from in which(moved > 0 & (table$mean > 0 | table$sd > 0))) {
    to <- which(table$cause %in% plan$compensate_to & table$stage %in% table$stage[from])
    if (length(to) != 1) {
      stop_input(c(
        "Compensation needs one rate with cause {.val {plan$compensate_to}} in stage
          {.val {table$stage[from]}}, and there {cli::qty(length(to))}{?is/are} {length(to)}.",
        i = "Add it to the rates and the model (a mean of 0 will do), or set {.arg compensate_to}."
      ))
    }
    change[to, from] <- change[to, from] + moved[from]
  }
  change
}

describe_plan <- function(plan) {
  compensated <- ifelse(
    plan$compensation > 0, paste0(" (", format_share(plan$compensation), " compensated)"), ""
  )
  parts <- c(
    paste0(
      names(plan$reduce), " -", format_share(plan$reduce), compensated
    )[seq_along(plan$reduce)],
    paste0(names(plan$release), " +", format_share(plan$release))[seq_along(plan$release)]
  )
  if (length(parts) == 0) "no change" else paste("deaths", paste("by", parts, collapse = ", "))
}
