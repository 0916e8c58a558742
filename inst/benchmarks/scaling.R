# Each main job at a usual size, and at ten times that. A ratio near 10 is linear growth.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

set.seed(1)
sheets <- lapply(c(1e4, 1e5), function(rows) {
  captured <- as.Date("2010-01-01") + sample(3000, rows, TRUE)
  path <- tempfile(fileext = ".csv")
  utils::write.csv(row.names = FALSE, file = path, data.frame(
    tag = sprintf("%06d", seq_len(rows)), captured = format(captured, "%d.%m.%Y"),
    last_seen = captured + sample(900, rows, TRUE), mass = round(stats::rnorm(rows, 60, 5), 1),
    fate = sample(c("alive", "wolf", "other"), rows, TRUE)
  ))
  path
})
winters <- lapply(c(50, 500), function(years) {
  prey <- stats::runif(3 * years, 100, 2000)
  data.frame(
    year = rep(seq_len(years), each = 3), class = 1:3, abundance = prey,
    kills = stats::rpois(3 * years, 40 * prey / (500 + prey))
  )
})
collars <- lapply(c(1e4, 1e5), function(rows) {
  captured <- as.Date("1990-01-01") + sample(10000, rows, TRUE)
  data.frame(
    captured,
    last_seen = captured + sample(900, rows, TRUE), fate = sample(c("alive", "wolf"), rows, TRUE)
  )
})
months <- lapply(c(280, 2800), function(herds) {
  table <- expand.grid(month = 1:12, year = 1991:2020, herd = seq_len(herds))
  cbind(table, worn = 30, deaths = stats::rbinom(nrow(table), 30, 0.01))
})

jobs <- list(
  `Reading a sheet of 10,000 rows` = function(k) read_field_data(sheets[[k]]),
  `Yearly survival from 10,000 collars` = function(k) {
    annual_survival(collar(captured, last_seen, fate, "alive") ~ 1, collars[[k]])
  },
  `Yearly survival from 100,800 monthly rows` = function(k) {
    annual_survival(collar_counts(year, month, worn, deaths) ~ herd, months[[k]])
  },
  `100,000 life-stage draws` = function(k) {
    life_stage_simulation(prugh_2015(), dall_sheep, 10^(4 + k), seed = 1)
  },
  `Selection in 50 winters, with bootstrap` = function(k) {
    prey_selection(kills ~ class | year, winters[[k]], seed = 1)
  },
  `A functional response to 150 rows` = function(k) {
    fit_functional_response(kills ~ abundance, winters[[k]], "type2")
  },
  `1,000 runs of a simulator` = function(k) simulate(hoy_2021(), 10^(2 + k), 1),
  `125 years of the bioenergetic model` = function(k) {
    simulate(passoni_2023(), years = 12.5 * 10^k)
  }
)
for (name in names(jobs)) {
  run <- function(k) suppressMessages(suppressWarnings(jobs[[name]](k)))
  size <- function(k) as.double(utils::object.size(run(k))) / 1e6
  took <- system.time(megabytes <- vapply(1:2, size, 0))[["elapsed"]]
  # Three runs of a short job leave its ratio uncertain by a third.
  short <- took < 3
  times <- seconds(
    run(1), run(2),
    runs = if (short) 15 else 3, repeats = c(if (short) 5 else 1, 1), cpu = TRUE
  )
  report(name, "ten times as much", times)
  cat(sprintf("  its result: %.2g MB, then %.2g MB\n", megabytes[1], megabytes[2]))
}
