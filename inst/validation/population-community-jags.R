# Each posterior mean should be within 0.15 posterior SD of JAGS's, and each SD within 15%.
source("inst/validation/community-jags.R", local = TRUE)

community_beside_jags <- function(make_case) {
  case <- make_case()
  fit <- case$fit(draws = 4000, threads = 1, seed = 1)
  years <- tidy(fit, "years")
  years <- years[years$term %in% names(case$stages) & years$year %in% range(years$year), ]
  years$term <- sprintf("%s[%d]", years$term, years$year - min(years$year) + 1)
  columns <- c("term", "estimate", "std.error")
  ours <- rbind(tidy(fit)[columns], years[columns])
  draws <- community_jags_draws(case, ours$term, 100000, 25)
  jags_gaps(case$name, ours, draws)
}

run_part <- function() {
  cases <- list(staged_case, pair_case, trio_case)
  table <- do.call(rbind, on_workers(cases, community_beside_jags))
  list(
    tables = list(`community-jags` = table), passed = all(table$mean.gap < 0.15 & table$sd.gap < 15)
  )
}
