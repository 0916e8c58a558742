# The caribou model, for the checks and benchmarks of fit_population() and forecast().
library(predation)

caribou <- source(system.file("examples", "arguments.R", package = "predation"))$value

# The help pages' model. These surveys classified calves among all animals, not only cows.
fit_caribou <- function(data, ...) {
  caribou$observed[[2]] <- calves ~ binomial(2 * calf / total, size = calves + adults)
  do.call("fit_population", replace(caribou, c("data", ...names()), list(data, ...)))
}

# Other people's field data is not shipped. PREDATION_DATA names the folder that holds it.
has_field_data <- nzchar(Sys.getenv("PREDATION_DATA"))
field_data <- function(name) utils::read.csv(file.path(Sys.getenv("PREDATION_DATA"), name))

# Lognormal with this mean and variance.
draw_number <- function(mean, variance) {
  spread <- log1p(variance / mean^2)
  rlnorm(length(mean), log(mean) - spread / 2, sqrt(spread))
}

# The model's own process, in plain R. `p` has the parameters in the order of tidy().
simulate_caribou <- function(p, initial, treated, shot = 0 * treated) {
  years <- length(treated)
  survival <- plogis(qlogis(p[1]) + p[3] * treated + rnorm(years, 0, p[5]))
  recruitment <- p[2] * exp(p[4] * treated + rnorm(years, 0, p[6]))
  numbers <- matrix(rlnorm(2, log(initial), 0.5), years, 2, byrow = TRUE)
  for (t in seq_len(years - 1)) {
    mean <- survival[t] * sum(numbers[t, ]) * c(recruitment[t], 1)
    numbers[t + 1, ] <- draw_number(mean, mean * c(1, 1 - survival[t])) - c(0, shot[t + 1])
    if (!all(is.finite(numbers[t + 1, ]) & numbers[t + 1, ] > 1e-100)) {
      return(NULL)
    }
  }
  total <- 2 * numbers[, 1] + numbers[, 2] / 0.65
  calves <- rbinom(years, 80, 2 * numbers[, 1] / total)
  estimate <- ifelse(seq_len(years) %% 3 == 1, total * rlnorm(years, 0, sqrt(log1p(0.01))), NA)
  data.frame(
    year = seq_len(years), wolf_control = treated, shot, collar_days = 20 * 365.25,
    deaths = rpois(years, -20 * log(survival)), calves, adults = 80 - calves, estimate,
    se = 0.1 * estimate, true_total = total, true_survival = survival
  )
}

# The same model in JAGS. `stages` is 2, or 3 for one with yearlings, a survival of their own, and a
# harvest of adults.
jags_caribou <- function(data, initial, stages = 2, chains = 4) {
  three <- stages == 3
  code <- c(
    "model {
      survival ~ dbeta(9.9875, 1.7625)
      recruitment ~ dlnorm(-2.080982, pow(0.6064031, -2))
      for (k in 1:2) {
        effect[k] ~ dnorm(0, 1)
        sd[k] ~ dexp(1)
      }
      for (i in 1:stages) {
        gross[1, i] ~ dlnorm(log(initial[i]), 4)
      }
      for (t in 1:years) {
        for (k in 1:2) {
          z[t, k] ~ dnorm(0, 1)
        }
        s[t] <- ilogit(logit(survival) + effect[1] * treated[t] + sd[1] * z[t, 1])
        r[t] <- recruitment * exp(effect[2] * treated[t] + sd[2] * z[t, 2])
        for (i in 1:stages) {
          n[t, i] <- max(gross[t, i] - equals(i, stages) * shot[t], 1e-6)
        }
        total[t] <- 2 * n[t, 1] + sum(n[t, 2:stages]) / 0.65
      }
      for (t in 1:(years - 1)) {",
    if (three) {
      "m[t, 1] <- r[t] * s[t] * n[t, 3]
       m[t, 2] <- juvenile * n[t, 1]
       m[t, 3] <- s[t] * (n[t, 2] + n[t, 3])
       v[t, 2] <- m[t, 2] * (1 - juvenile)"
    } else {
      "m[t, 1] <- r[t] * m[t, 2]
       m[t, 2] <- s[t] * (n[t, 1] + n[t, 2])"
    },
    "   v[t, 1] <- m[t, 1]
        v[t, stages] <- m[t, stages] * (1 - s[t])
        for (i in 1:stages) {
          spread[t, i] <- log(1 + v[t, i] / pow(m[t, i], 2))
          gross[t + 1, i] ~ dlnorm(log(m[t, i]) - spread[t, i] / 2, 1 / spread[t, i])
        }
      }
      for (t in collared) {
        deaths[t] ~ dpois(-log(s[t]) * days[t] / 365.25)
      }
      for (t in surveyed) {
        calves[t] ~ dbin(2 * n[t, 1] / total[t], classified[t])
      }
      for (t in counted) {
        estimate[t] ~ dlnorm(log(total[t]), 1 / log(1 + pow(cv[t], 2)))
      }",
    if (three) "juvenile ~ dbeta(14, 6)", "}"
  )
  values <- list(
    stages = stages, years = nrow(data), initial = unname(initial), treated = data$wolf_control,
    shot = if (three) data$shot else 0 * data$year, deaths = data$deaths, days = data$collar_days,
    calves = data$calves, classified = data$calves + data$adults, estimate = data$estimate,
    cv = data$se / data$estimate, collared = which(!is.na(data$deaths)),
    surveyed = which(!is.na(data$calves)), counted = which(!is.na(data$estimate))
  )
  starts <- lapply(seq_len(chains), function(chain) {
    list(
      .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, sd = c(0.3, 0.3),
      gross = matrix(initial, nrow(data), stages, byrow = TRUE)
    )
  })
  rjags::jags.model(textConnection(code), values, starts, chains, n.adapt = 2000, quiet = TRUE)
}

# Draws by chains by quantities, in the order of tidy(), and then the first and last totals.
jags_draws <- function(model, iterations, thin) {
  years <- model$data()$years
  names <- c(
    "survival", "recruitment", if (model$data()$stages == 3) "juvenile", "effect[1]", "effect[2]",
    "sd[1]", "sd[2]", sprintf("total[%d]", c(1, years))
  )
  stats::update(model, iterations %/% 10, progress.bar = "none")
  chains <- rjags::coda.samples(model, names, iterations, thin, progress.bar = "none")
  aperm(simplify2array(lapply(chains, function(chain) unclass(chain)[, names])), c(1, 3, 2))
}

# The herd that the benchmarks fit: a real one, if the field data are at hand.
benchmark_herd <- function() {
  if (has_field_data) {
    herds <- field_data("caribou_herds.csv")
    return(herds[herds$herd == "Quintette", ])
  }
  set.seed(1)
  simulate_caribou(c(0.85, 0.14, 0.5, 0.4, 0.5, 0.15), c(15, 100), rep(0:1, c(14, 8)))
}
