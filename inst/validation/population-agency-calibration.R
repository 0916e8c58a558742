# Simulation-based calibration of a herd of two sexes, with an estimated harvest and blanks. The
# hunts and the snow come from the world, and not from the fit's own first guesses at them.
source("inst/validation/agency-worlds.R", local = TRUE)

hunted_prior <- data.frame(
  name = c("births", "s_calf", "s_cow", "s_bull", "s_calf:snow", "sd(births)", "spread(classes)"),
  mean = c(0.45, 0.7, 0.93, 0.88, -0.02, 0.2, 0.06),
  sd = c(0.05, 0.07, 0.015, 0.03, 0.015, 0.07, 0.02),
  distribution = rep(c("beta", "normal", "lognormal"), c(4, 1, 2))
)

hunted_study <- function(seed) {
  set.seed(seed, kind = "Mersenne-Twister")
  truth <- mapply(draw_prior, hunted_prior$mean, hunted_prior$sd, hunted_prior$distribution)
  world <- setNames(as.list(truth * c(1, 1, 1, 1, 15, 1, 1)), names(elk_world))
  blank <- c(sample(2:14, 2), 15)
  unmeasured <- sample(14, 3)
  first <- elk_first * exp(rnorm(5, 0, 0.2))
  sheet <- hunted_sheet(world, 15, first, FALSE, blank, unmeasured)

  arguments <- hunted_arguments
  # The prior is for 60 cm, whatever this sheet's mean may be.
  sheet$snow <- sheet$snow - 60
  names(arguments$observed) <- c("", "classes", "")
  fit <- suppressMessages(suppressWarnings(do.call(fit_population, c(arguments, list(
    prior = hunted_prior, data = sheet, initial = elk_first, initial_sd = 0.2, seed = seed,
    threads = 1
  )))))
  unit <- fit$units[[1]]
  years <- suppressWarnings(posterior::as_draws_matrix(posterior::as_draws(fit, what = "years")))
  draws <- cbind(
    suppressWarnings(unclass(posterior::as_draws_matrix(fit)))[, hunted_prior$name],
    unclass(years)[, "total[15]"], unclass(years)[, "males[15]"] / unclass(years)[, "females[15]"],
    unit$latent$.u2[, blank[1]], unit$latent$.u3[, 15], unit$latent$.u2[, setdiff(2:14, blank)[1]],
    unit$latent$.u1[, unmeasured[1]] + unit$data$snow[unmeasured[1]]
  )
  truth <- c(
    setNames(truth, hunted_prior$name),
    `last total` = sheet$true_total[15], `last bulls per cow` = sheet$true_bulls[15] / 100,
    `a blank hunt` = sheet$true_antlerless[blank[1]],
    `this year's hunt` = sheet$true_bulls_shot[15],
    `an estimated hunt` = sheet$true_antlerless[setdiff(2:14, blank)[1]],
    `a blank snow` = sheet$true_snow[unmeasured[1]] - 60
  )
  ranks <- colSums(draws[40 * 1:99, ] < rep(truth, each = 99))
  list(rank = setNames(ranks, names(truth)), converged = length(unit$faults) == 0)
}

run_part <- function() {
  studies <- on_workers(1:300, hunted_study)
  ranks <- sapply(studies, `[[`, "rank")
  table <- data.frame(
    quantity = rownames(ranks), covered.90 = round(100 * rowMeans(ranks >= 5 & ranks < 95), 1),
    p = round(apply(ranks, 1, function(rank) chisq.test(tabulate(rank %/% 10 + 1, 10))$p.value), 4)
  )
  herds <- data.frame(
    herds = length(studies), converged = round(100 * mean(sapply(studies, `[[`, "converged")), 1)
  )
  # A 5% test, shared among the quantities. Blanks are not drawn from the fit's prior for them, so
  # their ranks need not be uniform; their intervals must still hold.
  blank <- grepl("blank|this year", table$quantity)
  passed <- all(table$p[!blank] > 0.05 / sum(!blank)) && all(table$covered.90[blank] > 85)
  list(tables = list(`agency-ranks` = table, `agency-herds` = herds), passed = passed)
}
