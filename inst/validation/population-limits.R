# Simulated herds at the limits on size that ?predation states. Each fit has the default settings,
# and should converge, with every parameter within four posterior SDs of its true value.

limit_truth <- c(0.86, 0.163, 0, 0, 0.2, 0.1)

# Every age survives and breeds alike, so the two-stage model's data suit any number of stages.
fit_by_age <- function(data, stages) {
  ages <- paste0("age", seq_len(stages))
  everyone <- paste(ages, collapse = " + ")
  sources <- c(
    sprintf("recruitment * (%s)", everyone), utils::head(ages, -2),
    sprintf("(%s)", paste(utils::tail(ages, 2), collapse = " + "))
  )
  fit_population(
    stage_model(lapply(sprintf("%s ~ survival * %s", ages, sources), as.formula)),
    caribou$prior, data, caribou$effects,
    where = list(as.formula(sprintf("total ~ 2 * age1 + (%s - age1) / 0.65", everyone))),
    observed = list(
      deaths ~ collar_deaths(survival, days = collar_days),
      calves ~ binomial(2 * age1 / total, size = calves + adults),
      estimate ~ lognormal(total, se = se)
    ),
    seed = 1, threads = 1
  )
}

at_limit <- function(size) {
  set.seed(1, kind = "Mersenne-Twister")
  data <- do.call(rbind, lapply(seq_len(size$herds), function(herd) {
    cbind(simulate_caribou(limit_truth, c(100, 700), rep_len(0:1, size$years)), herd)
  }))
  took <- system.time(fit <- suppressWarnings(if (size$stages > 2) {
    fit_by_age(data, size$stages)
  } else {
    fit_caribou(data, by = "herd", pool = TRUE, threads = 1)
  }))
  table <- suppressWarnings(tidy(fit))
  # These herds share no years.
  truth <- replace(double(nrow(table)), !grepl("^sd.*year", table$term), limit_truth)
  data.frame(
    size,
    converged = if (suppressWarnings(all(glance(fit)$converged))) "yes" else "no",
    gap = round(max(abs(table$estimate - truth) / table$std.error), 1),
    seconds = signif(took[[1]], 2)
  )
}

run_part <- function() {
  sizes <- data.frame(
    herds = c(500, 1, 50, 1, 1, 1), years = c(10, 20, 10, 20, 50, 500),
    stages = c(2, 50, 2, 5, 2, 2)
  )
  table <- do.call(rbind, on_workers(split(sizes, seq_len(nrow(sizes))), at_limit))
  table <- table[order(table$stages, table$herds, table$years), ]
  list(tables = list(limits = table), passed = all(table$converged == "yes" & table$gap < 4))
}
