# plan_monitoring() against a plain loop. The loop shares with it only the fit that it starts from
# and fit_population(): its herds and sheets are drawn here, in R, and each gets a full default fit.
arguments <- source(system.file("examples", "arguments.R", package = "predation"))$value
fit <- do.call(fit_population, arguments)
designs <- data.frame(design = c("lean", "full"), collars = c(15, 60), count_every = c(3, 1))
studies <- 600

# Five years in which the logit of survival is higher by `shift`, with wolf control going on.
plain_sheet <- function(draw, state, design, shift) {
  rates <- function(shift) {
    c(
      plogis(qlogis(draw$survival) + draw$`survival:wolf_control` + shift +
        rnorm(1, 0, draw$`sd(survival)`)),
      draw$recruitment * exp(draw$`recruitment:wolf_control` + rnorm(1, 0, draw$`sd(recruitment)`))
    )
  }
  females <- round(state$calf + state$adult)
  now <- c(state$survival, state$recruitment)
  sheet <- NULL
  for (year in 2024:2028) {
    calves <- rpois(1, prod(now) * females)
    adults <- rbinom(1, females, now[1])
    females <- calves + adults
    now <- rates(shift)
    counted <- if ((2028 - year) %% design$count_every == 0) 1 else NA
    estimate <- counted * (adults / 0.65 + 2 * calves) * rlnorm(1, 0, sqrt(log(1.01)))
    sheet <- rbind(sheet, data.frame(
      year = year, wolf_control = 1, estimate = estimate, se = estimate / 10,
      deaths = rpois(1, -log(now[1]) * design$collars), collar_days = 365.25 * design$collars,
      calves = if (now[2] < 0.5) rbinom(1, 119, 2 * now[2]) else NA, females = 119, after = 1
    ))
  }
  sheet
}

plain_power <- function(design, shift) {
  draws <- as.data.frame(posterior::as_draws_df(fit))
  states <- as.data.frame(posterior::as_draws_df(fit, "years"))
  states <- states[paste0(c("calf", "adult", "survival", "recruitment"), "[2023]")]
  names(states) <- sub("\\[.*", "", names(states))
  arguments$effects[[1]] <- survival ~ wolf_control + after + (1 | year)
  detected <- on_workers(seq_len(studies), function(study) {
    set.seed(study, kind = "Mersenne-Twister")
    row <- sample(nrow(draws), 1)
    sheet <- plain_sheet(draws[row, ], states[row, ], design, shift)
    arguments$data <- rbind(cbind(predation::simulated_herd, after = 0)[names(sheet)], sheet)
    arguments[c("seed", "threads")] <- list(study, 1)
    limits <- suppressMessages(suppressWarnings(
      confint(do.call(fit_population, arguments), "survival:after")
    ))
    limits[2] < 0 || (shift == 0 && limits[1] > 0)
  })
  mean(unlist(detected))
}

compare_power <- function(change) {
  designs <- cbind(designs, count_cv = 0.1, classified = 119)
  plan <- plan_monitoring(
    fit, designs, c(survival = change),
    n = studies, seed = 1, threads = "future"
  )
  ours <- glance(plan)
  before <- plan$effects$before
  shift <- qlogis(before + change) - qlogis(before)
  plain <- vapply(1:2, function(k) plain_power(designs[k, ], shift), 0)
  error <- sqrt(ours$power.se^2 + plain * (1 - plain) / studies)
  data.frame(
    change = change, design = ours$design, studies = ours$studies,
    planned = round(100 * ours$power, 1), plain = round(100 * plain, 1),
    error = round(100 * error, 1), covered = round(100 * ours$covered, 1)
  )
}

run_part <- function() {
  table <- rbind(compare_power(-0.1), compare_power(0))
  list(
    tables = list(monitoring = table),
    passed = all(abs(table$planned - table$plain) < 3 * table$error)
  )
}
