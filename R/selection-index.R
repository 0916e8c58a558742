index_names <- c(
  chesson = "Manly-Chesson alpha", manly = "Manly's selection ratio", ivlev = "Ivlev's electivity",
  jacobs_d = "Jacobs' D", jacobs_q = "Jacobs' Q", strauss = "Strauss' L",
  vanderploeg = "Vanderploeg and Scavia's E*"
)

#' Prey selection
#'
#' Compares the classes of prey that were killed with those that were there to be killed. A
#' *stratum* is a set of kills that is judged on its own, such as one winter's.
#'
#' For a class with share \eqn{r_i} of the kills and \eqn{p_i} of the prey, among \eqn{m} classes:
#'
#' | `index` | Equation | No selection |
#' |---|---|---|
#' | `"chesson"` | \eqn{\alpha_i = (r_i/p_i) / \sum_j (r_j/p_j)} | \eqn{1/m} |
#' | `"manly"` | \eqn{w_i = r_i/p_i} | 1 |
#' | `"ivlev"` | \eqn{(r_i - p_i)/(r_i + p_i)} | 0 |
#' | `"jacobs_d"` | \eqn{(r_i - p_i)/(r_i + p_i - 2 r_i p_i)} | 0 |
#' | `"jacobs_q"` | \eqn{r_i(1 - p_i)/(p_i(1 - r_i))} | 1 |
#' | `"strauss"` | \eqn{r_i - p_i} | 0 |
#' | `"vanderploeg"` | \eqn{(\alpha_i - 1/m)/(\alpha_i + 1/m)} | 0 |
#'
#' With `depletion`, alpha uses \eqn{-\log(1 - u_i/n_i)} in place of \eqn{r_i/p_i}, for \eqn{u_i}
#' killed of \eqn{n_i}. A class that is neither present nor killed is `NA`, and is not counted in
#' \eqn{m}. One that is killed but absent is an error.
#'
#' # Limits and tests
#' When the kills are whole numbers they are resampled within each stratum, as is availability if it
#' is `sampled`, and the limits are percentiles. A bootstrap is too sure of a small count. So where
#' a class has under 10 kills (or sampled animals, or survivors), or `n` is under 500, the stratum's
#' limits are built from exact binomial ones: for alpha by the method of Fay (1999), and otherwise
#' by that of Donner and Zou (2012). A class with no kills then still has an upper limit above its
#' estimate, and no standard error. Kills are taken as independent. Percentages look like counts:
#' give them as proportions.
#'
#' Manly's ratios have the standard errors of Manly et al. (2002), and a score test of
#' \eqn{w_i = 1}. Where under 5 kills are expected, tests are exact or simulated. With `depletion`
#' they compare the killed with the survivors. P values are not adjusted for the number of tests.
#' [predation-validation] gives the coverage of all these.
#'
#' @param formula `kills ~ class`, or `kills ~ class | year + site` for strata. With a row for each
#'   carcass, leave out the left side: `~ class | year`.
#' @param data A data frame of kills, as counts or proportions; or a result of [kill_rate()] or
#'   [cluster_kills()]. Kills that were estimated are scaled down to the count that would give
#'   their shares the same variance.
#' @param available The column of numbers or proportions of living prey. By default `abundance`.
#' @param index Character. The index; see Details.
#' @param availability A separate data frame that holds `available`, with the same class and strata
#'   columns, such as [reconstruct_cohorts()] returns. If it lacks a column of strata, such as the
#'   pack, the same prey serve for each.
#' @param sampled Logical. Is `available` a count of classified animals, rather than known exactly?
#' @param depletion Logical. For `"chesson"`: were the prey used up, and not replaced, as they were
#'   killed? Both columns must then be numbers of animals.
#' @param n Integer. The number of bootstrap replicates; 0 for none.
#' @inheritParams life_stage_simulation
#' @return A `predation_selection`. `tidy()` has the strata, `class`, `used` and `available` (as
#'   shares), `estimate`, `conf.low`, `conf.high`, `std.error`, the amounts as given (`n.used`,
#'   `n.available`) and, for Manly's ratios, `p.value`. For counts, `tidy(x, "tests")` has each
#'   stratum's likelihood-ratio and Pearson tests of no selection, and `tidy(x, "pairs")` the
#'   differences between Manly's ratios. `plot(x, what)` shows the `"index"` or the `"shares"`.
#' @source Chesson, J. (1983) The estimation and analysis of preference and its relationship to
#'   foraging models. *Ecology* 64, 1297-1304.
#'
#'   Donner, A. & Zou, G. Y. (2012) Closed-form confidence intervals for functions of the normal
#'   mean and standard deviation. *Statistical Methods in Medical Research* 21, 347-359.
#'
#'   Fay, M. P. (1999) Approximate confidence intervals for rate ratios from directly standardized
#'   rates with sparse data. *Communications in Statistics: Theory and Methods* 28, 2141-2160.
#'
#'   Lechowicz, M. J. (1982) The sampling characteristics of electivity indices. *Oecologia* 52,
#'   22-30.
#'
#'   Manly, B. F. J. et al. (2002) *Resource Selection by Animals*, 2nd edition. Kluwer.
#' @seealso [prey_classes()] and [frequency_dependence()].
#' @examples
#' winter <- data.frame(
#'   class = c("calf", "prime", "old"), kills = c(31, 12, 27), abundance = c(150, 640, 210)
#' )
#' selection <- prey_selection(kills ~ class, winter, available = abundance, seed = 1)
#' selection
#' tidy(selection, "pairs")
#' plot(selection)
#' @concept electivity
#' @concept preference
#' @concept Manly
#' @concept Chesson
#' @concept Ivlev
#' @concept Jacobs
#' @concept use and availability
#' @export
prey_selection <- function(formula, data, available, index = "chesson", availability = NULL,
                           sampled = FALSE, depletion = FALSE, n = 2000, seed = NULL, level = 0.95,
                           threads = getOption("predation.threads", 2)) {
  check_formula(formula, "kills ~ class | year", two_sided = FALSE)
  open_sheet()
  fit <- c(selection_cells(formula, data, rlang::enquo(available), availability), list(
    index = check_choice(index, names(index_names)), sampled = check_flag(sampled),
    depletion = check_flag(depletion), level = check_level(level), small_sample = TRUE
  ))
  n <- check_count(n, min = 0)
  threads <- resolve_threads(threads)
  check_amounts(fit)
  if (fit$estimated && fit$depletion) stop_input("{.arg depletion} needs kills that were counted.")
  fit$counts <- fit$estimated || is_whole(fit$used)
  if (fit$counts && nrow(fit$keys) > 2 && all(stratum_totals(fit, fit$used) == 100)) {
    warn_user(c(
      "The kills sum to 100 in every stratum, like percentages, but are being read as counts.",
      i = "Give the numbers of kills; or proportions, which get no intervals."
    ))
  }
  fit$estimate <- index_values(fit, fit$used, fit$available)
  fit$estimate[is.nan(fit$estimate)] <- NA
  fit$replicates <- if (fit$counts) n else 0L
  if (fit$replicates > 0) {
    fit$seed <- resolve_seed(seed)
    fit$spread <- resample_selection(fit, threads)
  }
  with_sheet_notes(new_result(fit, "selection"))
}

is_whole <- function(x) all(x == round(x) & x <= 1e12)

stratum_starts <- function(stratum) c(0L, cumsum(tabulate(stratum)))

stratum_totals <- function(fit, x) as.vector(rowsum(x, fit$stratum))

# Amounts have a row for each cell, and may have a column for each of several samples. This gives
# every cell the total of its stratum.
cell_totals <- function(fit, x) unname(rowsum(x, fit$stratum, na.rm = TRUE))[fit$stratum, ]

# A class that is neither available nor used is NaN, and does not count among the classes.
alpha_values <- function(fit, used = fit$used, available = fit$available) {
  risk <- used / available
  if (fit$depletion) risk <- -log1p(-risk)
  # When a class is wiped out, or is used though a sample of availability missed it, its risk is
  # infinite. Those classes then share all of alpha.
  infinite <- is.infinite(risk)
  if (any(infinite)) {
    outweighed <- cell_totals(fit, infinite + 0) > 0 & !is.na(risk)
    risk[outweighed] <- infinite[outweighed]
  }
  risk / cell_totals(fit, risk)
}

index_values <- function(fit, used, available) {
  if (fit$index == "chesson") {
    return(alpha_values(fit, used, available))
  }
  if (fit$index == "vanderploeg") {
    alpha <- alpha_values(fit, used, available)
    classes <- cell_totals(fit, 1 - is.na(alpha))
    return((alpha * classes - 1) / (alpha * classes + 1))
  }
  r <- used / cell_totals(fit, used)
  p <- available / cell_totals(fit, available)
  switch(fit$index,
    manly = r / p,
    ivlev = (r - p) / (r + p),
    jacobs_d = (r - p) / (r + p - 2 * r * p),
    jacobs_q = r * (1 - p) / (p * (1 - r)),
    strauss = replace(r - p, r + p == 0, NaN)
  )
}

# Cells x `n` counts, in which each stratum's total is shared out by `weight`. Each `part` of a job
# has its own random numbers.
random_counts <- function(weight, totals, stratum, n, seed, label, part = -1L, tabled = TRUE) {
  t(.Call(C_random_counts, list(
    weight = weight, totals = totals, start = stratum_starts(stratum), replicates = n, seed = seed,
    label = label, part = part, tabled = tabled
  ))$counts)
}

# A stratum is summarised as soon as it is drawn, so memory does not grow with their number.
resample_selection <- function(fit, threads) {
  cells <- split(seq_along(fit$used), fit$stratum)
  check_memory(
    80 * fit$replicates * max(lengths(cells)), count_of(fit$replicates, "replicate"), "Use fewer."
  )
  spread <- matrix(NA_real_, length(fit$used), 3)
  for_each_chunk(length(cells), 1, function(first, count) {
    values <- resample_stratum(fit, cells[[first + 1]], first)
    unlist(replicate_summary(t(values), fit$level, threads)[1:3], use.names = FALSE)
  }, function(summary, stratum) spread[cells[[stratum]], ] <<- summary, "Resampling", threads)
  spread[is.nan(spread)] <- NA
  list(std.error = spread[, 1], conf.low = spread[, 2], conf.high = spread[, 3])
}

# The index in each replicate of the kills, and of availability if that was sampled.
resample_stratum <- function(fit, cells, part) {
  used <- fit$used[cells]
  available <- fit$available[cells]
  # Each column of `counts` is one sample. Alias tables would change seeded results with depletion.
  redraw <- function(counts) {
    random_counts(
      c(counts), round(colSums(counts)), col(counts), fit$replicates, fit$seed, "selection", part,
      tabled = !fit$depletion
    )
  }
  if (fit$depletion) {
    # Each animal is taken or not, so no replicate takes more than there were.
    used <- redraw(rbind(used, available - used))[c(TRUE, FALSE), , drop = FALSE]
  } else if (fit$sampled) {
    both <- redraw(cbind(used, available))
    used <- both[seq_along(cells), , drop = FALSE]
    available <- both[-seq_along(cells), , drop = FALSE]
  } else {
    used <- redraw(cbind(used))
  }
  fit$stratum <- rep(1L, length(cells))
  index_values(fit, used, available)
}

cell_text <- function(fit, cells) {
  some_of(paste0(fit$class[cells], in_group(fit$keys, fit$stratum[cells])))
}

check_amounts <- function(fit) {
  phantom <- which(fit$used > 0 & fit$available == 0)
  if (length(phantom) > 0) {
    stop_input(c(
      "Some prey were killed but not available: {cell_text(fit, phantom)}.",
      i = "Check the numbers and the spelling of classes and strata, or merge rare classes."
    ))
  }
  if (fit$sampled && !is_whole(fit$available)) {
    stop_input("With {.code sampled = TRUE}, {.arg available} must be counts of animals.")
  }
  if (fit$depletion) check_depletion(fit)
  idle <- which(stratum_totals(fit, fit$used) == 0)
  if (length(idle) == nrow(fit$keys)) {
    stop_input("Nothing was killed, so there is no selection to measure.")
  }
  if (length(idle) > 0) {
    warn_user(
      "There are no kills in {some_of(group_labels(fit$keys)[idle])}, so the index is NA there."
    )
  }
}

check_depletion <- function(fit) {
  if (fit$index != "chesson" || fit$sampled) {
    stop_input("{.arg depletion} is for {.code index = \"chesson\"}, with known numbers of prey.")
  }
  if (!is_whole(fit$available)) {
    stop_input("With {.arg depletion}, {.arg available} must be numbers of animals.")
  }
  excess <- which(fit$used > fit$available)
  if (length(excess) > 0) stop_input("More were killed than there were: {cell_text(fit, excess)}.")
  gone <- which(fit$used == fit$available & fit$used > 0)
  if (length(gone) > 0) {
    warn_user("Every animal was killed, so alpha is only a limit: {cell_text(fit, gone)}.")
  }
}
