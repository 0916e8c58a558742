# Each main job at a usual size, and at ten times that. A ratio near 10 is linear growth.
# An argument picks jobs by their names: Rscript inst/benchmarks/scaling.R "fixes|rules".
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

# Animals that rest, and move on about every third fix.
tracks <- function(animals, each, minutes = 60, step = 1000) {
  moves <- stats::runif(animals * each) < 0.3
  walk <- function() cumsum(stats::rnorm(length(moves), 0, step) * moves)
  data.frame(
    animal = rep(seq_len(animals), each = each),
    time = .POSIXct(1.5e9 + 60 * minutes * seq_len(each), "UTC"),
    easting = 5e5 + walk(), northing = 5e6 + walk()
  )
}
long_tracks <- lapply(c(1e3, 1e4), tracks, animals = 10)
many_tracks <- lapply(c(100, 1000), tracks, each = 100)
dens <- lapply(c(1e4, 1e5), tracks, animals = 1, minutes = 5, step = 0)
dense_tracks <- lapply(c(10, 1), tracks, animals = 1, each = 1e5)
collar_files <- lapply(long_tracks, function(fixes) {
  path <- tempfile(fileext = ".csv")
  utils::write.csv(fixes, path, row.names = FALSE)
  path
})
searches <- lapply(long_tracks, function(fixes) {
  clusters <- find_clusters(fixes, tz = "UTC")
  seen <- tidy(clusters)[c(TRUE, FALSE, FALSE), ]
  kill <- stats::rbinom(nrow(seen), 1, stats::plogis(log(seen$fixes) - 2))
  visits <- data.frame(seen[c("easting", "northing")], visited = as.Date(seen$end) + 3, kill)
  list(clusters = clusters, visits = visits)
})

sightings <- function(animals, years) {
  seen <- matrix(stats::runif(animals * years) < 0.2, animals)
  replace(seen, cbind(seq_len(animals), sample(years, animals, TRUE)), TRUE)
}
many_marks <- lapply(c(1e4, 1e5), sightings, years = 10)
long_marks <- lapply(c(10, 100), sightings, animals = 1e4)

# So many `pairs` of predator and prey, each counted for 20 years, with so many `links` among them.
food_web <- function(pairs, links) {
  prey <- paste0("prey", seq_len(pairs))
  names <- c(prey, paste0("predator", seq_len(pairs)))
  formulas <- function(form) lapply(sprintf(form, names), stats::as.formula)
  species <- setNames(lapply(formulas("%1$s ~ growth * %1$s"), stage_model), names)
  response <- functional_response("type2", a = 1e-4, h = 0.5)
  meals <- lapply(setNames(seq_len(links) - 1, paste0("kills", seq_len(links))), function(k) {
    predator <- names[pairs + k %% pairs + 1]
    do.call(eats, list(predator, prey[(k + k %/% pairs) %% pairs + 1], response, "year"))
  })
  counts <- lapply(setNames(rep(c(2000, 30), each = pairs), paste0(names, "_n")), rpois, n = 20)
  list(
    community_model(c(species, meals)),
    list(growth ~ lognormal(mean = 1, sd = 0.05)), data.frame(year = 1:20, counts),
    observed = formulas("%1$s_n ~ lognormal(%1$s, cv = 0.1)"), sample = FALSE
  )
}
many_species <- Map(food_web, c(1, 10), c(1, 10))
many_links <- lapply(c(5, 50), food_web, pairs = 10)

# A herd whose growth is the sum of some `rates`, each set by a rule with so many `terms`.
ruled_forecast <- function(scenarios = 1, rates = 1, terms = 1) {
  names <- paste0("rate", seq_len(rates))
  growth <- paste(names, collapse = " + ")
  count <- paste(rep("counted(adult, 0.1)", terms), collapse = " + ")
  options <- lapply(seq_len(scenarios), function(k) {
    rules <- sprintf("%s ~ ifelse(%s < %d, %g, NA)", names, count, terms * 900 + k, 1.1 / rates)
    lapply(rules, stats::as.formula)
  })
  forecast(
    stage_model(stats::as.formula(paste0("adult ~ adult * (", growth, ")"))),
    setNames(rep(0.95 / rates, rates), names),
    initial = 1000, scenarios = options, n = 200, seed = 1
  )
}

# Counts, and `sheets` of groups of animals, each with so many `rows` and unused `columns`.
workbook <- function(rows = 20, columns = 0, sheets = 1) {
  groups <- lapply(seq_len(sheets), function(k) {
    unused <- matrix(stats::runif(rows * columns), rows)
    data.frame(herd = k, year = 2000 + 1:rows %% 10, cows = rpois(rows, 30), calves = 9, unused)
  })
  counts <- expand.grid(year = 2000:2009, herd = seq_len(sheets))
  writexl::write_xlsx(c(list(cbind(counts, count = 500)), groups), tempfile(fileext = ".xlsx"))
}
read_workbooks <- function(...) {
  paths <- Map(workbook, ...)
  function(k) fit_herd(paths[[k]], sample = FALSE)
}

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
  },
  `Reading a file of 10,000 fixes` = function(k) read_field_data(collar_files[[k]]),
  `Clusters of 10,000 fixes` = function(k) find_clusters(long_tracks[[k]]),
  `Clusters of 100 animals' fixes` = function(k) find_clusters(many_tracks[[k]]),
  `One cluster of 10,000 fixes` = function(k) find_clusters(dens[[k]]),
  `Clusters with 864 of 100,000 fixes in a window` = function(k) find_clusters(dense_tracks[[k]]),
  `Visits by place to the clusters of 10,000 fixes` = function(k) {
    cluster_kills(kill ~ log(fixes), searches[[k]]$clusters, searches[[k]]$visits)
  },
  `Marks on 10,000 animals` = function(k) marked_animals(many_marks[[k]], 1901),
  `Marks over 10 years` = function(k) marked_animals(long_marks[[k]], 1901),
  `Marks in 50 herds` = function(k) {
    marked_animals(many_marks[[1]][1:10^(2 + k), ], 1901, by = rep(1:(5 * 10^k), each = 20))
  },
  `Checking a community of 2 species` = function(k) do.call(fit_population, many_species[[k]]),
  `Checking a community of 5 links` = function(k) do.call(fit_population, many_links[[k]]),
  `A forecast of 10 scenarios with rules` = function(k) ruled_forecast(scenarios = 10^k),
  `A forecast with 10 rules` = function(k) ruled_forecast(rates = 10^k),
  `A forecast with rules of 100 terms` = function(k) ruled_forecast(terms = 10^(k + 1))
)
if (rlang::is_installed(c("readxl", "writexl"))) {
  jobs$`A workbook of 2,000 rows` <- read_workbooks(rows = c(2e3, 2e4))
  jobs$`A workbook of 100 columns` <- read_workbooks(columns = c(100, 1000))
  jobs$`A workbook of 5 sheets` <- read_workbooks(sheets = c(5, 50))
}
for (name in grep(c(commandArgs(TRUE), "")[1], names(jobs), value = TRUE)) {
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
