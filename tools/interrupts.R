# Interrupts each kind of long run, for the leak check. The package's C takes its memory from R's
# heap, where the sanitizer cannot see it, so that is measured too.
library(predation)

# A fix a minute, at 97 places in turn.
minutes <- seq_len(2e5)
fixes <- data.frame(
  animal = "a", time = as.POSIXct("2020-01-01", "UTC") + 60 * minutes,
  longitude = minutes %% 97 / 100, latitude = 50
)

long_runs <- expression(
  repeat suppressWarnings(find_clusters(fixes, tz = "UTC")),
  repeat {
    forecast(
      stage_model(adult ~ growth * adult), c(growth = 1),
      initial = 1000, years = 1000, n = 5000, scenarios = list(list(growth ~ 1000 / (adult + 1)))
    )
  },
  simulate(passoni_2023(nodes = 150), years = 5000),
  simulate(hoy_2021(), 1e5, years = 1e5, keep = "summary"),
  life_stage_simulation(
    leslie_model(rep("s", 300), rep("s", 300)), c(s = 0.5), 2e7,
    keep_draws = FALSE
  ),
  fit_population(
    stage_model(adult ~ growth * adult),
    data.frame(name = "growth", mean = 1, sd = 0.1, distribution = "lognormal"),
    data.frame(year = 1:300, count = 500 + 1:300 %% 7),
    observed = list(count ~ poisson(adult)), draws = 40000
  )
)

interrupt_each <- function() {
  for (run in long_runs) {
    system(paste("(sleep 2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    outcome <- tryCatch(eval(run), interrupt = function(condition) "stopped")
    stopifnot(identical(outcome, "stopped"))
  }
  sum(gc()[, 2])
}

# The first round loads and compiles what it needs.
megabytes <- c(interrupt_each(), interrupt_each())
stopifnot(diff(megabytes) < 3)
