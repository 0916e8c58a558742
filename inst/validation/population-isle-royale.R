# The wolves and moose of Isle Royale, by the call that a user would write. The data are the Wolves
# and Moose of Isle Royale project's.

# The rise from 2 wolves to 15 in 2019 came from releases.
isle_royale_fit <- function(type, seed = 1, releases = TRUE) {
  data <- isle_royale_years()
  data$moved <- -13 * (data$year == 2019)
  removals <- if (releases) wolves ~ moved
  suppressWarnings(fit_pair(data, type, removals = removals, seed = seed, threads = 1))
}

isle_royale_results <- function(type) {
  fit <- isle_royale_fit(type)
  text <- function(table, digits, times = 1) {
    numbers <- lapply(table[c("estimate", "conf.low", "conf.high")], `*`, times)
    do.call(sprintf, c(gsub("N", digits, "%.Nf (%.Nf to %.Nf)"), unname(numbers)))
  }
  parameter <- function(term) {
    row <- tidy(fit)[tidy(fit)$term == term, ]
    if (nrow(row) > 0) text(row, 2) else NA
  }
  rates <- tidy(fit, "predation")
  rate <- function(year) text(rates[rates$term == "predation_rate" & rates$year == year, ], 1, 100)
  chances <- glance(predation_curve(fit))
  c(
    `Yearly growth of moose at their usual number, without wolves` = parameter("growth"),
    `Effect of log(kills) on the wolves' growth` = parameter("wolf_growth:log(kills)"),
    `Ratio dependence, m` = parameter("kills_m"),
    `Scatter of kill rates about the response (SD of the log)` = parameter("spread(kill_rate)"),
    `Moose killed in 1980 (%)` = rate(1980), `Moose killed in 2005 (%)` = rate(2005),
    `Moose killed in 2017 (%)` = rate(2017),
    `Chance of depensation` = sprintf("%.2f", chances$p.depensation),
    `Chance of a threshold of collapse` = sprintf("%.2f", chances$p.collapse),
    `Chance of a pit` = sprintf("%.2f", chances$p.pit)
  )
}

run_part <- function() {
  if (!has_field_data) {
    return(list(tables = list(), passed = TRUE))
  }
  types <- c("ratio2", "hassell_varley", "type2")
  results <- on_workers(setNames(nm = types), isle_royale_results)
  runs <- expand.grid(seed = 1:5, releases = c(TRUE, FALSE), type = types, stringsAsFactors = FALSE)
  runs$converged <- unlist(on_workers(seq_len(nrow(runs)), function(k) {
    suppressWarnings(glance(do.call(isle_royale_fit, runs[k, 1:3])))$converged[1]
  }))
  converged <- tapply(runs$converged, runs$type, function(x) paste(sum(x), "of", length(x)))
  results <- Map(c, results, lapply(converged[types], setNames, "Fits that converged by default"))
  table <- data.frame(result = names(results[[1]]), results)
  list(tables = list(`isle-royale` = table), passed = all(runs$converged))
}
