# Communities that are simulated in plain R, and the calls that fit them. With `whole`, animals are
# born and die one by one, which the fitted model only approximates.
library(predation)

matched <- function(mean, variance) {
  log_variance <- log1p(variance / mean^2)
  exp(rnorm(length(mean), log(mean) - log_variance / 2, sqrt(log_variance)))
}

draw_prior <- function(mean, sd, distribution) {
  size <- mean * (1 - mean) / sd^2 - 1
  switch(distribution,
    lognormal = matched(mean, sd^2),
    beta = rbeta(1, mean * size, (1 - mean) * size),
    normal = rnorm(1, mean, sd)
  )
}

born <- function(mean, whole) if (whole) rpois(1, mean) else matched(mean, mean)

lived <- function(number, survival, whole) {
  if (whole) {
    return(sum(rbinom(length(number), number, survival)))
  }
  matched(sum(number * survival), sum(number * survival * (1 - survival)))
}

counted <- function(number, cv) number * exp(rnorm(length(number), 0, sqrt(log1p(cv^2))))

# Runs `step(numbers, year)`, which gives that year's data and the `following` numbers, until a run
# has at least `fewest` of each stage throughout.
simulate_years <- function(first, years, step, fewest = 3) {
  for (attempt in 1:1000) {
    numbers <- first()
    rows <- list()
    while (length(rows) < years && isTRUE(all(numbers >= fewest))) {
      year <- step(as.list(numbers), length(rows) + 1)
      true <- setNames(numbers, paste0("true_", names(numbers)))
      rows[[length(rows) + 1]] <- c(year = length(rows) + 1, unlist(year$data), true)
      numbers <- year$following
    }
    if (length(rows) == years) {
      return(as.data.frame(do.call(rbind, rows)))
    }
  }
  stop("This world keeps dying out.")
}

# One prey and one predator ------------------------------------------------------------------------

# Kills a month are a N^q / (P^m + a h N^q), and go on for half the year. Wolves follow their kills,
# and may be crowded too.
pair_world <- function(...) {
  world <- list(
    growth = 1.12, wolf_growth = 1, a = 0.03, h = 0.8, m = 1, q = 1, crowding = 0.1, response = 0.4,
    wolf_crowding = 0, sd = 0.15, spread = 0.25, first = c(moose = 1200, wolves = 22), whole = TRUE
  )
  utils::modifyList(world, list(...))
}

simulate_pair <- function(world, years = 40, first = function() world$first, fewest = 3) {
  simulate_years(first, years, fewest = fewest, function(n, year) {
    found <- world$a * n$moose^world$q
    kills <- found / (max(n$wolves, 1)^world$m + world$h * found)
    growth <- world$growth * exp(rnorm(1, 0, world$sd) - world$crowding * (n$moose / 1000 - 1))
    wolf_growth <- world$wolf_growth * (kills / 0.7)^world$response *
      exp(-world$wolf_crowding * (n$wolves / 20 - 1))
    list(
      data = list(
        moose_count = counted(n$moose, 0.15), wolf_count = counted(n$wolves, 0.05),
        kill_rate = kills * exp(rnorm(1, 0, world$spread))
      ),
      following = c(
        moose = born(n$moose * growth * exp(-6 * kills * n$wolves / n$moose), world$whole),
        wolves = born(n$wolves * wolf_growth, world$whole)
      )
    )
  })
}

pair_model <- function(type = "ratio2") {
  community_model(
    moose = stage_model(moose ~ growth * moose),
    wolves = stage_model(wolves ~ wolf_growth * wolves),
    kills = eats("wolves", "moose", type, per = "month", season = 0.5)
  )
}

pair_observed <- list(
  moose_count ~ lognormal(moose, cv = 0.15), wolf_count ~ lognormal(wolves, cv = 0.05),
  kill_rate ~ lognormal(kills)
)

# The call that a user would write.
fit_pair <- function(data, type = "ratio2", wolves = wolf_growth ~ log(kills) + (1 | year),
                     observed = pair_observed, seed = 1, ...) {
  fit_population(
    pair_model(type),
    list(growth ~ lognormal(mean = 1.1, sd = 0.15), wolf_growth ~ lognormal(mean = 1, sd = 0.15)),
    data, list(growth ~ moose + (1 | year), wolves),
    observed = observed, seed = seed, ...
  )
}

# The same with every prior and every constant written out, so that JAGS can have them too.
pinned_prior <- data.frame(
  name = c("growth", "wolf_growth", "kills_a", "kills_h", "response", "crowding"),
  mean = c(1.1, 1, 0.03, 0.7, 0, 0), sd = c(0.15, 0.15, 0.03, 0.5, 0.5, 0.3),
  distribution = rep(c("lognormal", "normal"), c(4, 2))
)

fit_pinned <- function(data, prior = pinned_prior,
                       effects = list(growth ~ (1 | year), wolf_growth ~ (1 | year)),
                       seed = 1, ...) {
  model <- community_model(
    moose = stage_model(moose ~ growth * room * moose),
    wolves = stage_model(wolves ~ wolf_growth * fed * wolves),
    kills = eats("wolves", "moose", "ratio2", per = "month", season = 0.5)
  )
  fit_population(
    model, prior, data, effects,
    where = list(room ~ exp(-crowding * (moose / 1000 - 1)), fed ~ (kills / 0.7)^response),
    observed = pair_observed, initial = c(moose = 1200, wolves = 20), seed = seed, ...
  )
}

isle_royale_years <- function(years = 1959:2019) {
  data <- utils::read.csv(file.path(Sys.getenv("PREDATION_DATA"), "isle_royale_annual.csv"))
  data <- data[data$year %in% years, ]
  data.frame(
    year = data$year, moose_count = data$moose, wolf_count = data$wolves, kill_rate = data$kill_rate
  )
}

# Calves and adults --------------------------------------------------------------------------------

staged_world <- function(...) {
  world <- list(
    recruitment = 0.24, survival = 0.92, calf_survival = 0.85, a = 0.001, h = 22, risk = 3,
    switching = 0, compensation = 0, crowding = 0.4, response = 0.4, sd = 0.3, collars = 60,
    wolf_growth = 1, spread = 0.2, cull = 0, whole = TRUE
  )
  utils::modifyList(world, list(...))
}

# Kills a day are ratio-dependent, and average 70% of that over the year. In the middle third of the
# years, a share `cull` of the wolves is taken, down to 4.
staged_first <- c(calf = 200, adult = 900, wolves = 15)

simulate_staged <- function(world, years = 30, first = function() staged_first, fewest = 3) {
  simulate_years(first, years, fewest = fewest, function(n, year) {
    stages <- c(n$calf, n$adult)
    moose <- sum(stages)
    kills <- world$a * moose / (max(n$wolves, 1) + world$a * world$h * moose)
    weights <- c(world$risk, 1) * pmax(stages, 1)^world$switching
    diet <- weights * stages / sum(weights * stages)
    hazard <- 365 * 0.7 * kills * n$wolves * diet / stages
    spared <- exp(-(1 - world$compensation) * hazard)
    other <- -log(world$survival) - world$compensation * hazard[2]
    other <- (other + sqrt(other^2 + 1e-5)) / 2
    recruitment <- world$recruitment *
      exp(rnorm(1, 0, world$sd) - world$crowding * (moose / 1000 - 1))
    wolf_count <- counted(n$wolves, 0.05)
    wolf_days <- 45 * ceiling(wolf_count)
    found <- rnbinom(1, 1 / world$spread^2, mu = kills * wolf_days)
    wolves <- born(n$wolves * world$wolf_growth * (kills / 0.024)^world$response, world$whole)
    culled <- max(min(round(world$cull * wolves), wolves - 4), 0) * (ceiling(3 * year / years) == 2)
    calves_killed <- rbinom(1, found, diet[1])
    list(
      data = list(
        moose_count = counted(moose, 0.12), wolf_count = wolf_count, culled_next = culled,
        calves = rbinom(1, 200, n$calf / moose), classified = 200, kills_found = found,
        wolf_days = wolf_days, calves_killed = calves_killed, adults_killed = found - calves_killed,
        wolf_deaths = rpois(1, hazard[2] * world$collars),
        other_deaths = rpois(1, other * world$collars), collar_days = 365.25 * world$collars,
        true_predation_rate = sum(hazard * stages) / moose
      ),
      following = c(
        calf = born(recruitment * n$adult * spared[2], world$whole),
        adult = lived(stages, c(world$calf_survival, world$survival) * spared, world$whole),
        wolves = wolves - culled
      )
    )
  })
}

staged_model <- function(selection = "constant") {
  community_model(
    moose = stage_model(
      calf ~ recruitment * adult, adult ~ calf_survival * calf + survival * adult
    ),
    wolves = stage_model(wolves ~ wolf_growth * wolves),
    kills = eats("wolves", "moose", "ratio2", per = "day", season = 0.7, selection = selection)
  )
}

staged_prior <- list(
  recruitment ~ lognormal(mean = 0.25, sd = 0.1), survival ~ beta(18, 2),
  calf_survival ~ beta(16, 4), wolf_growth ~ lognormal(mean = 1, sd = 0.15)
)

staged_observed <- list(
  moose_count ~ lognormal(moose, cv = 0.12), wolf_count ~ lognormal(wolves, cv = 0.05),
  calves ~ binomial(calf / moose, classified), kills_found ~ kill_counts(kills, wolf_days),
  cbind(calves_killed, adults_killed) ~ multinomial(kills_calf, kills_adult),
  wolf_deaths ~ collar_deaths(hazard = kills_hazard_adult, collar_days),
  other_deaths ~ collar_deaths(hazard = other_hazard_adult, collar_days)
)

fit_staged <- function(data, selection = "constant", prior = NULL, seed = 1, ...) {
  data$culled <- c(0, utils::head(data[["culled_next"]], -1))
  fit_population(
    staged_model(selection), c(staged_prior, prior), data,
    removals = if (any(data$culled > 0)) wolves ~ culled,
    effects = list(recruitment ~ moose + (1 | year), wolf_growth ~ log(kills)),
    observed = staged_observed, seed = seed, ...
  )
}

fit_pinned_stages <- function(data, prior, seed = 1, ...) {
  model <- community_model(
    moose = stage_model(
      calf ~ recruitment * room * adult, adult ~ calf_survival * calf + survival * adult
    ),
    wolves = stage_model(wolves ~ wolf_growth * fed * wolves),
    kills = eats("wolves", "moose", "ratio2", per = "day", season = 0.7, selection = "frequency")
  )
  fit_population(
    model, prior, data, recruitment ~ (1 | year),
    where = list(room ~ exp(-crowding * (moose / 1000 - 1)), fed ~ (kills / 0.024)^response),
    observed = staged_observed, initial = staged_first, seed = seed, ...
  )
}

# Two prey and their predator ----------------------------------------------------------------------

# Wolves follow the moose by `response`. Both prey's kills are found, and caribou are also collared.
simulate_trio <- function(response = 0.3, years = 30, whole = TRUE) {
  first <- function() c(moose = 700, caribou = 400, wolves = 15)
  simulate_years(first, years, function(n, year) {
    prey <- c(n$moose, n$caribou)
    attack <- c(0.006, 0.005)
    kills <- attack * prey / (1 + sum(attack * c(0.03, 0.015) * prey))
    hazard <- kills * n$wolves / prey
    growth <- c(1.12, 1.09) * exp(
      rnorm(2, 0, c(0.2, 0.05)) - c(0.1, 0.03) * (prey / c(1000, 400) - 1)
    )
    wolf_growth <- (n$moose / 1000)^response * exp(-0.3 * (n$wolves / 20 - 1))
    list(
      data = list(
        moose_count = counted(n$moose, 0.12), caribou_count = counted(n$caribou, 0.1),
        wolf_count = counted(n$wolves, 0.1), moose_kills = rpois(1, kills[1] * 5),
        caribou_kills = rpois(1, kills[2] * 5), wolf_years = 5
      ),
      following = c(
        moose = born(n$moose * growth[1] * exp(-hazard[1]), whole),
        caribou = born(n$caribou * growth[2] * exp(-hazard[2]), whole),
        wolves = born(n$wolves * wolf_growth, whole)
      )
    )
  })
}

trio_observed <- list(
  moose_count ~ lognormal(moose, cv = 0.12), caribou_count ~ lognormal(caribou, cv = 0.1),
  wolf_count ~ lognormal(wolves, cv = 0.1), moose_kills ~ poisson(kills_moose * wolf_years),
  caribou_kills ~ poisson(kills_caribou * wolf_years)
)

fit_trio <- function(data, seed = 1, ...) {
  model <- community_model(
    moose = stage_model(moose ~ moose_growth * moose),
    caribou = stage_model(caribou ~ caribou_growth * caribou),
    wolves = stage_model(wolves ~ wolf_growth * wolves),
    kills = eats("wolves", c("moose", "caribou"), per = "year")
  )
  prior <- data.frame(
    name = c("moose_growth", "caribou_growth", "wolf_growth"), mean = c(1.1, 1.1, 1), sd = 0.15,
    distribution = "lognormal"
  )
  effects <- list(
    moose_growth ~ moose + (1 | year), caribou_growth ~ caribou + (1 | year),
    wolf_growth ~ log(moose) + wolves
  )
  fit_population(model, prior, data, effects, observed = trio_observed, seed = seed, ...)
}

# Two predators and their prey ---------------------------------------------------------------------

# Wolves are known numbers, and are cut to a quarter in the middle years. They hold coyotes down by
# `suppression`.
simulate_guild <- function(suppression = 0.4, years = 30) {
  simulate_years(function() c(sheep = 1000, coyotes = 40), years, function(n, year) {
    wolves <- rpois(1, if (year %in% 11:20) 5 else 20)
    hazard <- c(0.004 * wolves, 0.0012 * n$coyotes)
    growth <- 1.14 * exp(rnorm(1, 0, 0.08) - 0.1 * (n$sheep / 1000 - 1))
    coyote_growth <- exp(-0.4 * (n$coyotes / 40 - 1) - suppression * (wolves / 20 - 1))
    list(
      data = list(
        wolves = wolves, sheep_count = counted(n$sheep, 0.1),
        coyote_count = counted(n$coyotes, 0.15), wolf_deaths = rpois(1, 50 * hazard[1]),
        coyote_deaths = rpois(1, 50 * hazard[2]), collar_days = 50 * 365.25
      ),
      following = c(
        sheep = rpois(1, n$sheep * growth * exp(-sum(hazard))),
        coyotes = rpois(1, n$coyotes * coyote_growth)
      )
    )
  })
}

fit_guild <- function(data, seed = 1, ...) {
  model <- community_model(
    sheep = stage_model(sheep ~ growth * sheep),
    coyotes = stage_model(coyotes ~ coyote_growth * coyotes),
    wolf_kills = eats("wolves", "sheep", "type1", per = "year"),
    coyote_kills = eats("coyotes", "sheep", "type1", per = "year")
  )
  fit_population(
    model,
    list(growth ~ lognormal(mean = 1.1, sd = 0.15), coyote_growth ~ lognormal(mean = 1, sd = 0.2)),
    data, list(growth ~ sheep + (1 | year), coyote_growth ~ coyotes + wolves),
    observed = list(
      sheep_count ~ lognormal(sheep, cv = 0.1), coyote_count ~ lognormal(coyotes, cv = 0.15),
      wolf_deaths ~ collar_deaths(hazard = wolf_kills_hazard, collar_days),
      coyote_deaths ~ collar_deaths(hazard = coyote_kills_hazard, collar_days)
    ),
    seed = seed, ...
  )
}
