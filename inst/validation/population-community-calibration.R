# Simulation-based calibration of communities: 300 of one prey stage, and 150 of two.

# Each design has a table of priors, whose `world` is the simulator's name for each term.
calibration_designs <- list(
  pair = list(
    prior = data.frame(
      name = c(
        "growth", "wolf_growth", "kills_a", "kills_h", "sd(growth)", "spread(kill_rate)",
        "response",
        "crowding"
      ),
      world = c("growth", "wolf_growth", "a", "h", "sd", "spread", "response", "crowding"),
      mean = c(1.12, 1, 0.03, 0.8, 0.15, 0.25, 0.4, 0.1),
      sd = c(0.05, 0.05, 0.02, 0.4, 0.05, 0.1, 0.2, 0.05),
      distribution = rep(c("lognormal", "normal"), c(6, 2))
    ),
    first = c(moose = 1200, wolves = 20), world = pair_world, simulate = simulate_pair,
    fit = function(data, prior, ...) fit_pinned(data, prior, growth ~ (1 | year), ...)
  ),
  staged = list(
    prior = data.frame(
      name = c(
        "recruitment", "wolf_growth", "kills_a", "kills_h", "kills_risk_calf", "sd(recruitment)",
        "spread(kills_found)", "survival", "calf_survival", "kills_compensation", "response",
        "crowding", "kills_switching"
      ),
      world = c(
        "recruitment", "wolf_growth", "a", "h", "risk", "sd", "spread", "survival", "calf_survival",
        "compensation", "response", "crowding", "switching"
      ),
      mean = c(0.25, 1, 0.001, 22, 3, 0.3, 0.2, 0.88, 0.8, 0.3, 0.4, 0.4, 0),
      sd = c(0.04, 0.05, 0.0005, 10, 1.5, 0.1, 0.08, 0.02, 0.05, 0.15, 0.2, 0.2, 0.3),
      distribution = rep(c("lognormal", "beta", "normal"), c(7, 3, 3))
    ),
    first = staged_first, world = staged_world, simulate = simulate_staged, fit = fit_pinned_stages
  )
)

# Drawing again for what the counts show, and for nothing unseen, does not bias the ranks.
community_study <- function(seed, design) {
  set.seed(seed, kind = "Mersenne-Twister")
  prior <- design$prior
  first <- function() design$first * exp(rnorm(length(design$first), 0, 0.5))
  repeat {
    truth <- setNames(mapply(draw_prior, prior$mean, prior$sd, prior$distribution), prior$world)
    world <- do.call(design$world, c(as.list(truth), whole = FALSE))
    data <- suppressWarnings(design$simulate(world, 20, first, fewest = -Inf))
    if (isTRUE(min(data$wolf_count) > 2 && min(data$moose_count) > 50)) break
  }
  suppressWarnings({
    fit <- design$fit(data, prior[names(prior) != "world"], seed = seed, threads = 1)
    years <- unclass(posterior::as_draws_matrix(posterior::as_draws(fit, what = "years")))
    stages <- sprintf("%s[20]", names(design$first))
    draws <- cbind(unclass(posterior::as_draws_matrix(fit))[, prior$name], years[, stages])
    converged <- glance(fit)$converged[1]
  })
  truth <- c(truth, unlist(data[20, paste0("true_", names(design$first))]))
  list(rank = colSums(draws[40 * 1:99, ] < rep(truth, each = 99)), converged = converged)
}

run_part <- function() {
  table <- do.call(rbind, Map(function(design, name, count) {
    studies <- on_workers(seq_len(count), community_study, design)
    ranks <- sapply(studies, `[[`, "rank")
    uniform <- apply(ranks, 1, function(rank) chisq.test(tabulate(rank %/% 10 + 1, 10))$p.value)
    data.frame(
      design = name, communities = count,
      converged = round(100 * mean(sapply(studies, `[[`, "converged")), 1),
      quantities = length(uniform), covered.90 = round(100 * mean(ranks >= 5 & ranks < 95), 1),
      least.p = round(min(uniform), 4), worst = names(which.min(uniform))
    )
  }, calibration_designs, c("One prey stage", "Calves and adults"), c(300, 150)))
  # A 5% test, shared among the quantities.
  passed <- all(table$least.p > 0.05 / sum(table$quantities))
  list(tables = list(`community-ranks` = table), passed = passed)
}
