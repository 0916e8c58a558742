# Is each mechanism found where it is, and not where it is not? Animals are whole ones, and every
# fit is the call that a user would write, with the default priors.

mechanism_row <- function(fit, mechanism) {
  table <- tidy(fit, "mechanisms")
  table[table$mechanism == mechanism, ][1, ]
}

judged <- function(fit, row, found, truth = NA) {
  c(found = found, covered = covers(row, truth), converged = glance(fit)$converged[1])
}

# Wolves that are held in check by each other, so that they vary apart from their prey.
crowded_pair <- function(...) pair_world(wolf_crowding = 0.15, ...)

crowded_wolves <- wolf_growth ~ log(kills) + wolves

# Each makes and fits one study, with the mechanism `present` or not.
mechanism_studies <- list(
  `Selection: calves run 3 times the risk` = function(present, ...) {
    risk <- if (present) 3 else 1
    fit <- fit_staged(simulate_staged(staged_world(risk = risk)), ...)
    row <- mechanism_row(fit, "selection")
    judged(fit, row, row$conf.low > 1, risk)
  },
  `Frequency dependence: b = -0.8` = function(present, ...) {
    world <- staged_world(risk = if (present) 1 else 3, switching = -0.8 * present, sd = 0.45)
    fit <- fit_staged(simulate_staged(world), "frequency", ...)
    row <- mechanism_row(fit, "frequency dependence")
    judged(fit, row, row$conf.high < 0, world$switching)
  },
  `Ratio dependence: m = 1` = function(present, ...) {
    world <- crowded_pair(m = as.double(present), a = if (present) 0.03 else 0.0015)
    fit <- fit_pair(simulate_pair(world), "hassell_varley", crowded_wolves, ...)
    row <- mechanism_row(fit, "ratio dependence")
    judged(fit, row, row$conf.low > 0, world$m)
  },
  `Depensation: sated wolves that follow their prey little` = function(present, ...) {
    world <- if (present) {
      pair_world(m = 0, a = 0.006, h = 1.2, response = 0.1, wolf_crowding = 0.5, growth = 1.11)
    } else {
      pair_world()
    }
    fit <- fit_pair(simulate_pair(world), "hassell_varley", crowded_wolves, ...)
    judged(
      fit, list(conf.low = NA, conf.high = NA), glance(predation_curve(fit))$p.depensation > 0.9
    )
  },
  `Apparent competition: wolves follow the moose` = function(present, ...) {
    fit <- fit_trio(simulate_trio(0.3 * present), ...)
    row <- mechanism_row(fit, "apparent competition")
    judged(fit, row, row$conf.low > 1)
  },
  `Compensation: c = 0.7, with ten years of wolf control` = function(present, ...) {
    world <- staged_world(
      compensation = 0.7 * present, survival = 0.87, recruitment = 0.32, cull = 0.6, collars = 100
    )
    fit <- fit_staged(simulate_staged(world), prior = kills_compensation ~ uniform(0, 1), ...)
    row <- mechanism_row(fit, "compensation")
    judged(fit, row, row$conf.low > 0.2, if (present) 0.7 else NA)
  },
  `Mesopredator release: half the wolves, and coyotes grow 15% faster` = function(present, ...) {
    data <- simulate_guild(0.4 * present)
    fit <- fit_guild(data, ...)
    row <- mechanism_row(fit, "mesopredator release")
    judged(fit, row, row$conf.low > 1, exp(0.4 * present * mean(data$wolves) / 40))
  }
)

mechanism_rates <- function(study, present, studies) {
  outcomes <- on_workers(seq_len(studies), function(seed) {
    set.seed(seed, kind = "Mersenne-Twister")
    suppressWarnings(suppressMessages(study(present, seed = seed, threads = 1)))
  })
  round(100 * colMeans(do.call(rbind, outcomes)))
}

run_part <- function(studies = 40) {
  table <- do.call(rbind, Map(function(study, name) {
    present <- mechanism_rates(study, TRUE, studies)
    absent <- mechanism_rates(study, FALSE, studies)
    data.frame(
      mechanism = name, found = present[["found"]], false = absent[["found"]],
      covered = round(mean(c(present[["covered"]], absent[["covered"]]), na.rm = TRUE)),
      converged = round((present[["converged"]] + absent[["converged"]]) / 2)
    )
  }, mechanism_studies, names(mechanism_studies)))
  table$covered[is.nan(table$covered)] <- NA
  list(tables = list(mechanisms = table), passed = all(table$found >= 50 & table$false <= 10))
}
