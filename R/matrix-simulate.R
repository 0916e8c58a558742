#' Life-stage simulation analysis
#'
#' Draws many sets of vital rates, builds the matrix for each, and asks how much growth varies and
#' which rates it depends on. Growth, \eqn{\lambda}, is next year's number over this year's. A
#' *sensitivity* is the change in \eqn{\lambda} for a change in a rate. An *elasticity* is the same
#' in percentages: at 0.3, a rate that is 10% higher makes \eqn{\lambda} about 3% higher.
#'
#' For each draw, the sensitivity of \eqn{\lambda} to a rate \eqn{x} and its elasticity are
#' \deqn{\frac{\partial\lambda}{\partial x} =
#'   \sum_{ij} \frac{v_i w_j}{v'w} \frac{\partial a_{ij}}{\partial x}, \qquad
#'   \frac{x}{\lambda} \frac{\partial\lambda}{\partial x}.}
#' They are summed over the rates of each cause of death. A rate's \eqn{R^2} is that of the simple
#' regression of \eqn{\lambda} on it across draws; a cause's is the sum of its rates'.
#'
#' The interval holds the central draws of \eqn{\lambda}. If the SDs are standard errors, it shows
#' what is not known about the mean growth rate. If they are year-to-year variation, use
#' [stochastic_growth()] for the long run.
#'
#' Draws that are not valid are counted, kept in `$trouble` and reported with a warning. Mortalities
#' that sum past 1 are treated as `excess` says. Any matrix element that is still negative is set to
#' 0. A draw with an element that is not finite gets a `lambda` of `NA`. Where a draw all but cuts
#' the life cycle, its sensitivities can be huge, and a few such draws inflate their SDs.
#'
#' @inheritParams projection_matrix
#' @param n Integer. The number of draws.
#' @param seed Integer, or `NULL` to take a seed from R's generator.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @param excess What to do with a draw in which a stage's mortalities sum past 1: `"rescale"` them
#'   in proportion so that none of the stage survives, `"drop"` the draw, or `"keep"` them as drawn
#'   (for models that multiply their risks).
#' @param keep_draws Logical. Keep every draw's rates? With `FALSE` only `lambda` is kept, at 8
#'   bytes a draw, and the summaries are the same.
#' @param threads Integer: the most threads to use. Or `"future"`, to use the workers of a future
#'   plan; see [predation-package]. It does not change the results.
#' @return A `predation_life_stage`.
#' * `as.data.frame()` has a row a draw: each rate, and `lambda`.
#' * `glance()` has `lambda` (at the mean rates); the `mean`, `sd`, `conf.low` and `conf.high` of
#'   the draws; `p.decline` (also named `prob.decline`), the chance that lambda is under 1; and `n`,
#'   the draws used.
#' * `tidy(x, what)`, for `"rates"` (the default, derived rates included), `"elements"` or
#'   `"causes"`, has the mean `sensitivity` and `elasticity`, their SDs (`sensitivity.sd`,
#'   `elasticity.sd`) and `r.squared`. `what = "lambda"` is `glance()`.
#' * `plot(x, what)` shows `"lambda"` (the default) or the elasticities of `"rates"`, `"elements"`
#'   or `"causes"`.
#' @source Wisdom, M. J., Mills, L. S. & Doak, D. F. (2000) Life stage simulation analysis:
#'   estimating vital-rate effects on population growth for conservation. *Ecology* 81, 628-641.
#' @examples
#' sim <- life_stage_simulation(prugh_2015(), vital_rates(dall_sheep), n = 10000, seed = 1)
#' sim
#' tidy(sim, "causes")
#' plot(sim)
#' plot(sim, "rates")
#' @concept LSA
#' @concept Monte Carlo
#' @concept elasticity
#' @export
life_stage_simulation <- function(model, rates = NULL, n = 10000, seed = NULL, level = 0.95,
                                  excess = c("rescale", "drop", "keep"), keep_draws = TRUE,
                                  threads = getOption("predation.threads", 2)) {
  model <- check_stage_model(model)
  rates <- model_rates(model, rates)
  settings <- draw_settings(n, seed, level, excess, threads)
  simulation <- simulate_stages(model, rates, settings, check_flag(keep_draws))
  warn_trouble(simulation$notes)
  simulation
}

draw_settings <- function(n, seed, level, excess, threads) {
  list(
    n = check_count(n), level = check_level(level), excess = check_choice(excess, excess_choices),
    threads = resolve_threads(threads), seed = resolve_seed(seed)
  )
}

# How C cuts up `n` draws: into blocks of 64, tasks of blocks, and rounds of tasks. A large model
# gets short rounds, so that it stays easy to interrupt, and a short run small tasks, to share out.
draw_pace <- function(program, n) {
  cost <- length(program$operation) + 20 * length(program$node) + 1
  blocks <- min(max(20000 %/% cost, 1), 64, ceiling(n / 2048))
  tasks <- if (length(program$node) > 2000) 4L else 32L
  list(task_blocks = as.integer(blocks), round_tasks = tasks, round = 64 * blocks * tasks)
}

# Each draw's `lambda` and `rates`, with the `sums` and `shift` of src/matrix-simulate.h.
run_draws <- function(model, program, sampler, settings, keep_rates) {
  n <- settings$n
  pace <- draw_pace(program, n)
  run <- function(first, count) {
    advance <- progress_bar("Simulating", ceiling(count / pace$round))
    .Call(C_life_stage_simulation, c(pace, list(
      program = program, sampler = sampler, first = first, draws = count,
      given = foreign_columns(model, program$calls, draw_rates(sampler, first, count)),
      shift = shift, keep_rates = keep_rates, threads = settings$threads, advance = advance
    )))
  }
  # The means of the first few draws are the shifts for the whole run.
  shift <- double(1 + 3 * (length(program$node) + length(program$named_node) + program$causes))
  shift <- or_zero(summarise_sums(run(0L, min(n, 64L))$sums, shift)$mean)

  # Joining rounds takes half as long as drawing them, so it is left to C where possible.
  if (length(program$calls) == 0 && !uses_future(settings$threads)) {
    return(c(run(0L, n), list(shift = shift)))
  }

  lambda <- double(n)
  rates <- if (keep_rates) matrix(0, n, length(sampler$name))
  sums <- 0
  for_each_chunk(n, pace$round, run, function(round, rows) {
    lambda[rows] <<- round$lambda
    if (keep_rates) rates[rows, ] <<- round$rates
    sums <<- sums + round$sums
  }, threads = settings$threads)
  list(lambda = lambda, rates = rates, sums = sums, shift = shift)
}

# The four tallies; and each quantity's count, mean, SD, and R2 with lambda, which comes first.
summarise_sums <- function(sums, shift) {
  moments <- matrix(sums[-(1:4)], 4)
  n <- moments[1, ]
  offset <- moments[2, ] / pmax(n, 1)
  squares <- pmax(moments[3, ] - n * offset^2, 0)
  products <- moments[4, ] - n * offset * offset[1]
  varies <- squares > 0 & squares[1] > 0
  list(
    trouble = setNames(sums[1:3], trouble_kinds), declines = sums[4],
    n = n, mean = replace(shift + offset, n == 0, NA),
    sd = replace(sqrt(squares / pmax(n - 1, 1)), n <= 1, NA),
    r.squared = replace(pmin(products^2 / (squares * squares[1]), 1), !varies, 0)
  )
}

simulate_stages <- function(model, rates, settings, keep_draws) {
  n <- settings$n
  check_memory(
    8 * n * (3 + keep_draws * nrow(rates$table)), count_of(n, "draw"),
    "Use fewer draws, or `keep_draws = FALSE`."
  )
  program <- matrix_program(model, rates)
  sampler <- rate_sampler(rates, settings$seed, settings$excess)
  run <- run_draws(model, program, sampler, settings, keep_draws)

  summary <- summarise_sums(run$sums, run$shift)
  trouble <- summary$trouble
  notes <- trouble_notes(trouble, n, settings$excess)
  used <- summary$n[1]
  if (used == 0) stop_input(c("No draw gave a valid matrix.", x = "{notes[length(notes)]}"))

  interval <- central_interval(run$lambda, settings$level)
  new_result(c(list(
    # A list of matrices, since 0.1.0 saved the draws in pieces.
    lambda = run$lambda, draws = if (keep_draws) list(run$rates) else list(),
    growth = new_table(
      lambda = program$centre$lambda, mean = summary$mean[1], sd = summary$sd[1],
      conf.low = interval[1], conf.high = interval[2],
      prob.decline = summary$declines / used, n = used
    ),
    scenario = rates$scenario, level = settings$level, seed = settings$seed, trouble = trouble,
    notes = c(notes, undefined_note(used - min(summary$n[-1], used))),
    certain = all(rates$table$sd == 0)
  ), term_tables(summary, model, rates$table)), "life_stage")
}

undefined_note <- function(count) {
  if (count > 0) {
    paste0(
      "In up to ", count_of(count, "draw"), " a sensitivity or elasticity was undefined (lambda ",
      "was 0 or a repeated root, or a formula had no slope); means are over the rest."
    )
  }
}

# C lists lambda, then value, sensitivity and elasticity for each element, rate and cause.
term_tables <- function(summary, model, table) {
  causes <- levels(in_order(table$cause))
  kind <- rep(c("element", "rate", "cause"), c(
    length(model$elements), nrow(table) + length(model$derived), length(causes)
  ))
  measures <- function(wanted) {
    at <- 3 * which(kind == wanted) - 1
    list(
      mean = summary$mean[at], sd = summary$sd[at],
      sensitivity = summary$mean[at + 1], sensitivity.sd = summary$sd[at + 1],
      elasticity = summary$mean[at + 2], elasticity.sd = summary$sd[at + 2],
      r.squared = summary$r.squared[at]
    )
  }
  padded <- function(x) c(x, rep(NA_character_, length(model$derived)))
  names <- c(table$name, names(model$derived))
  rates <- new_table(
    name = names, stage = padded(table$stage), cause = padded(table$cause),
    derived = is.na(padded(table$name)), !!!measures("rate"), term = names
  )
  by_cause <- measures("cause")[-(1:2)]
  by_cause$r.squared <- vapply(causes, function(x) sum(rates$r.squared[rates$cause %in% x]), 0)
  list(
    rates = rates, causes = new_table(cause = causes, !!!by_cause),
    elements = new_table(
      to = model$stages[model$to], from = model$stages[model$from], !!!measures("element")
    )
  )
}

# Lambda for each row of `values`, a matrix with a column for each of the program's rates.
lambda_at <- function(model, program, values, threads = 1L) {
  lambda <- double(nrow(values))
  pace <- draw_pace(program, nrow(values))
  for_each_chunk(nrow(values), pace$round, function(first, count) {
    part <- values[first + seq_len(count), , drop = FALSE]
    .Call(C_life_stage_simulation, c(pace, list(
      program = program, sampler = list(), first = 0L, draws = count,
      given = c(part, foreign_columns(model, program$calls, part, derivatives = FALSE)),
      shift = double(), keep_rates = FALSE, threads = threads
    )))$lambda
  }, function(chunk, rows) lambda[rows] <<- chunk)
  lambda
}
