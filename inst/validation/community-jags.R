# Three communities in JAGS, each beside the call that fits it here. A case has its `data`, its
# `fit`, the JAGS `code` for one year `t`, and its `priors` and year `effects` in JAGS's words.

jags_lognormal <- function(name, mean, sd) {
  variance <- log1p((sd / mean)^2)
  sprintf("%s ~ dlnorm(%.12g, %.12g)", name, log(mean) - variance / 2, 1 / variance)
}

jags_priors <- function(table) {
  ifelse(
    table$distribution == "lognormal", jags_lognormal(table$name, table$mean, table$sd),
    sprintf("%s ~ dnorm(%.12g, %.12g)", table$name, table$mean, table$sd^-2)
  )
}

# A stage's first number, and its lognormal step to the `mean` with this `variance`.
jags_stage <- function(stage, first, mean, variance = "M[t]") {
  gsub("\\bM\\b", paste0("mean_", stage), gsub("STAGE", stage, sprintf("
    log_STAGE[1] ~ dnorm(log(%g), 4)
    for (t in 1:years) { STAGE[t] <- exp(log_STAGE[t]) }
    for (t in 1:(years - 1)) {
      M[t] <- %s
      v_STAGE[t] <- log(1 + (%s) / M[t]^2)
      log_STAGE[t + 1] ~ dnorm(log(M[t]) - v_STAGE[t] / 2, 1 / v_STAGE[t])
    }", first, mean, variance)))
}

jags_count <- function(column, number, cv) {
  sprintf("%s[t] ~ dlnorm(log(%s[t]), %.12g)", column, number, 1 / log1p(cv^2))
}

jags_effect <- function(rate) {
  gsub("RATE", rate, "sd_RATE ~ dexp(1)
    for (t in 1:years) { e_RATE[t] ~ dnorm(0, 1 / sd_RATE^2) }")
}

each_year <- function(...) c("for (t in 1:years) {", ..., "}")

pair_case <- function() {
  set.seed(1)
  real <- nzchar(Sys.getenv("PREDATION_DATA"))
  data <- if (real) isle_royale_years(1971:2011) else simulate_pair(pair_world(), 41)
  list(
    name = if (real) "Isle Royale, 1971 to 2011" else "Simulated: wolves and moose", data = data,
    fit = function(...) fit_pinned(data, ...), stages = c(moose = 1200, wolves = 20),
    start = list(log_moose = log(data$moose_count), log_wolves = log(data$wolf_count)),
    code = c(
      jags_priors(pinned_prior), "spread_kill_rate ~ dexp(1)", jags_effect("growth"),
      jags_effect("wolf_growth"),
      jags_stage("moose", 1200, "moose[t] * growth * exp(e_growth[t] -
        crowding * (moose[t] / 1000 - 1) - 6 * kills[t] * wolves[t] / moose[t])"),
      jags_stage("wolves", 20, "wolves[t] * wolf_growth * exp(e_wolf_growth[t]) *
        (kills[t] / 0.7)^response"),
      each_year(
        "kills[t] <- kills_a * moose[t] / (wolves[t] + kills_a * kills_h * moose[t])",
        "kill_rate[t] ~ dlnorm(log(kills[t]), 1 / spread_kill_rate^2)",
        jags_count("moose_count", "moose", 0.15), jags_count("wolf_count", "wolves", 0.05)
      )
    )
  )
}

staged_case <- function() {
  set.seed(2)
  data <- simulate_staged(staged_world(switching = -0.3, risk = 2, compensation = 0.3), 25)
  table <- data.frame(
    name = c(
      "recruitment", "wolf_growth", "kills_a", "kills_h", "kills_risk_calf", "crowding", "response",
      "kills_switching"
    ),
    mean = c(0.25, 1, 0.001, 20, 2, 0, 0, 0), sd = c(0.1, 0.15, 0.0007, 12, 2, 0.5, 0.5, 0.5),
    distribution = rep(c("lognormal", "normal"), c(5, 3))
  )
  prior <- list(
    table, survival ~ beta(18, 2), calf_survival ~ beta(16, 4), kills_compensation ~ uniform(0, 1)
  )
  share <- (data$calves + 1) / (data$classified + 2)
  list(
    name = "Simulated: calves and adults, with selection and compensation", data = data,
    fit = function(...) fit_pinned_stages(data, prior, ...), stages = staged_first,
    start = list(
      log_calf = log(share * data$moose_count), log_adult = log((1 - share) * data$moose_count),
      log_wolves = log(data$wolf_count)
    ),
    code = c(
      jags_priors(table), "survival ~ dbeta(18, 2)", "calf_survival ~ dbeta(16, 4)",
      "kills_compensation ~ dunif(0, 1)", "spread_kills_found ~ dexp(1)",
      jags_effect("recruitment"),
      jags_stage("calf", 200, "adult[t] * recruitment * spared[t, 2] *
        exp(e_recruitment[t] - crowding * (moose[t] / 1000 - 1))"),
      jags_stage(
        "adult", 900, "calf[t] * s[t, 1] + adult[t] * s[t, 2]",
        "calf[t] * s[t, 1] * (1 - s[t, 1]) + adult[t] * s[t, 2] * (1 - s[t, 2])"
      ),
      jags_stage("wolves", 15, "wolves[t] * wolf_growth * (kills[t] / 0.024)^response"),
      "shape <- 1 / (spread_kills_found^2 + 1e-7)",
      each_year(
        "moose[t] <- calf[t] + adult[t]",
        "kills[t] <- kills_a * moose[t] / (wolves[t] + kills_a * kills_h * moose[t])",
        "diet[t] <- 1 / (1 + (adult[t] / calf[t])^(1 + kills_switching) / kills_risk_calf)",
        "hazard[t, 1] <- 255.5 * kills[t] * wolves[t] * diet[t] / calf[t]",
        "hazard[t, 2] <- 255.5 * kills[t] * wolves[t] * (1 - diet[t]) / adult[t]",
        "for (j in 1:2) { spared[t, j] <- exp(-(1 - kills_compensation) * hazard[t, j]) }",
        "s[t, 1] <- calf_survival * spared[t, 1]", "s[t, 2] <- survival * spared[t, 2]",
        "other[t] <- -log(survival) - kills_compensation * hazard[t, 2]",
        "floored[t] <- (other[t] + sqrt(other[t]^2 + 1e-5)) / 2",
        "other_deaths[t] ~ dpois(floored[t] * collar_days[t] / 365.25)",
        "wolf_deaths[t] ~ dpois(hazard[t, 2] * collar_days[t] / 365.25)",
        "kills_found[t] ~ dnegbin(shape / (shape + kills[t] * wolf_days[t]), shape)",
        "calves_killed[t] ~ dbin(diet[t], calves_killed_of[t])",
        "calves[t] ~ dbin(calf[t] / moose[t], classified[t])",
        jags_count("moose_count", "moose", 0.12), jags_count("wolf_count", "wolves", 0.05)
      )
    )
  )
}

trio_case <- function() {
  set.seed(3)
  data <- simulate_trio(years = 25)
  table <- data.frame(
    name = c(
      "moose_growth", "caribou_growth", "wolf_growth", "kills_a_moose", "kills_a_caribou",
      "kills_h_moose", "kills_h_caribou", "response", "crowding"
    ),
    mean = c(1.1, 1.1, 1, 0.007, 0.007, 0.03, 0.03, 0, 0),
    sd = c(0.15, 0.15, 0.15, 0.005, 0.005, 0.02, 0.02, 0.5, 0.5),
    distribution = rep(c("lognormal", "normal"), c(7, 2))
  )
  model <- community_model(
    moose = stage_model(moose ~ moose_growth * moose),
    caribou = stage_model(caribou ~ caribou_growth * caribou),
    wolves = stage_model(wolves ~ wolf_growth * fed * wolves),
    kills = eats("wolves", c("moose", "caribou"), per = "year")
  )
  first <- c(moose = 700, caribou = 400, wolves = 15)
  prey <- function(text) c(gsub("PREY", "moose", text), gsub("PREY", "caribou", text))
  list(
    name = "Simulated: wolves, moose and caribou", data = data, stages = first,
    fit = function(...) {
      fit_population(
        model, table, data, moose_growth ~ (1 | year),
        where = fed ~ (moose / 1000)^response * exp(-crowding * (wolves / 20 - 1)),
        observed = trio_observed, initial = first, ...
      )
    },
    start = list(
      log_moose = log(data$moose_count), log_caribou = log(data$caribou_count),
      log_wolves = log(data$wolf_count)
    ),
    code = c(
      jags_priors(table), jags_effect("moose_growth"),
      jags_stage("moose", 700, "moose[t] * moose_growth *
        exp(e_moose_growth[t] - kills_a_moose * wolves[t] / busy[t])"),
      jags_stage("caribou", 400, "caribou[t] * caribou_growth *
        exp(-kills_a_caribou * wolves[t] / busy[t])"),
      jags_stage("wolves", 15, "wolves[t] * wolf_growth * (moose[t] / 1000)^response *
        exp(-crowding * (wolves[t] / 20 - 1))"),
      each_year(
        paste(
          "busy[t] <- 1", paste(prey("+ kills_a_PREY * kills_h_PREY * PREY[t]"), collapse = " ")
        ),
        prey("PREY_kills[t] ~ dpois(kills_a_PREY * PREY[t] / busy[t] * wolf_years[t])"),
        jags_count("moose_count", "moose", 0.12), jags_count("caribou_count", "caribou", 0.1),
        jags_count("wolf_count", "wolves", 0.1)
      )
    )
  )
}

# Iterations by chains by `terms`, which are named as tidy() names them, or as `moose[1]`.
community_jags_draws <- function(case, terms, iterations, thin) {
  code <- paste(c("model {", case$code, "}"), collapse = "\n")
  data <- c(as.list(case$data), years = nrow(case$data))
  data$calves_killed_of <- data[["kills_found"]]
  data <- data[vapply(names(data), function(name) grepl(paste0("\\b", name, "\\b"), code), TRUE)]
  starts <- lapply(1:4, function(seed) {
    c(case$start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  })
  model <- rjags::jags.model(textConnection(code), data, starts, 4, quiet = TRUE)
  stats::update(model, iterations %/% 10, progress.bar = "none")
  names <- sub("\\((.*)\\)", "_\\1", terms)
  chains <- rjags::coda.samples(model, names, iterations, thin, progress.bar = "none")
  aperm(simplify2array(lapply(chains, function(chain) unclass(chain)[, names])), c(1, 3, 2))
}
