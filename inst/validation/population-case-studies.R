# Two of the textbook's case studies against their published posteriors, and how surely two real
# sheets converge. This needs the IPMbook package, and the folder in PREDATION_DATA.
source("inst/validation/agency-models.R", local = TRUE)

with_sd <- function(mean, sd) {
  digits <- pmax(1 - floor(log10(sd)), 0)
  sprintf("%.*f (%.*f)", digits, mean, digits, sd)
}

textbook_table <- function(case, arguments) {
  table <- beside_published(do.call(fit_population, c(arguments, seed = 1)), case)
  data.frame(
    table[c("case", "term", "year")],
    published = with_sd(table$published, table$published.sd),
    computed = with_sd(table$estimate, table$std.error),
    gap = round((table$estimate - table$published) / table$published.sd, 2)
  )
}

# One at a time, since these are timed.
first_attempts <- function(name, arguments, ...) {
  arguments[...names()] <- list(...)
  runs <- vapply(1:10, function(seed) {
    took <- system.time(fit <- suppressMessages(suppressWarnings(
      do.call(fit_population, c(arguments, seed = seed, attempts = 1))
    )))
    c(length(fit$units[[1]]$faults) == 0, took[["elapsed"]])
  }, double(2))
  data.frame(model = name, converged = sum(runs[1, ]), seconds = round(median(runs[2, ]), 1))
}

run_part <- function() {
  textbook <- rbind(
    textbook_table("elk", elk_arguments()), textbook_table("woodchat", woodchat_arguments())
  )
  folder <- Sys.getenv("PREDATION_DATA")
  reindeer <- reindeer_arguments(folder)
  autumn <- reindeer$observed[1:2]
  both <- list(births ~ (1 | year), s_calf ~ (1 | year))
  sheets <- rbind(
    first_attempts("Reindeer: counts, and autumn and summer classes", reindeer),
    first_attempts("Reindeer: without the summer classes", reindeer, observed = autumn),
    first_attempts(
      "The same, with process_sd = 0.05", reindeer,
      observed = autumn, process_sd = 0.05
    ),
    first_attempts("Reindeer: year effects on calf survival too", reindeer, effects = both),
    first_attempts("The same, with process_sd = 0.05", reindeer, effects = both, process_sd = 0.05),
    first_attempts("Mule deer: four units, pooled", mule_deer_arguments(folder))
  )
  list(
    tables = list(textbook = textbook, `agency-sheets` = sheets),
    passed = all(abs(textbook$gap) < 0.5) && sheets$converged[1] >= 9
  )
}
