# A hunted herd of two sexes, as an agency would record it. It needs community-models.R.

elk_world <- list(
  births = 0.45, s_calf = 0.7, s_cow = 0.93, s_bull = 0.88, snow = -0.6, sd = 0.2, spread = 0.06
)

elk_first <- c(calf = 700, yearling_f = 250, yearling_m = 200, cow = 1700, bull = 450)

# The stages are counted in early winter, after the hunt. `snow` is for one SD of it, 15 cm.
hunted_years <- function(world, years, first, whole) {
  numbers <- first
  rows <- vector("list", years)
  for (year in seq_len(years)) {
    shares <- c(antlerless = 0.06, bulls = 0.27) * exp(rnorm(2, 0, c(0.3, 0.15)))
    share <- shares[c(1, 1, 2, 1, 2)]
    if (year == 1) numbers <- numbers / (1 - share)
    taken <- if (whole) rbinom(5, round(numbers), share) else numbers * share
    numbers <- (if (whole) round(numbers) else numbers) - taken
    snow <- matched(60, 15^2)
    n <- as.list(numbers)
    rows[[year]] <- data.frame(
      snow,
      true_antlerless = sum(taken[c(1, 2, 4)]), true_bulls_shot = sum(taken[c(3, 5)]),
      true_total = sum(numbers), true_bulls = 100 * sum(numbers[c(3, 5)]) / sum(numbers[c(2, 4)]),
      t(
        classified(
          c(calves = n$calf, cows = n$yearling_f + n$cow, bulls = n$yearling_m + n$bull), world
        )
      )
    )
    births <- plogis(qlogis(world$births) + rnorm(1, 0, world$sd))
    s_calf <- plogis(qlogis(world$s_calf) + world$snow * (snow - 60) / 15)
    females <- lived(n$calf, s_calf / 2, whole)
    males <- if (whole) {
      rbinom(
        1, n$calf - females, s_calf / (2 - s_calf)
      )
    } else {
      lived(n$calf, s_calf / 2, whole)
    }
    numbers <- c(
      calf = born(births * world$s_cow * n$cow, whole), yearling_f = females, yearling_m = males,
      cow = lived(n$yearling_f + n$cow, world$s_cow, whole),
      bull = lived(n$yearling_m + n$bull, world$s_bull, whole)
    )
  }
  do.call(rbind, rows)
}

classified <- function(numbers, world) {
  seen <- rgamma(length(numbers), numbers / sum(numbers) / world$spread^2)
  setNames(c(rmultinom(1, round(runif(1, 400, 900)), seen)), names(numbers))
}

# Harvest comes from a survey of hunters, and the herd is flown in every other year. The hunt is
# `unreported` in some years, and the snow `unmeasured` in some.
hunted_sheet <- function(world, years, first = elk_first, whole = TRUE, unreported, unmeasured) {
  truth <- hunted_years(world, years, first, whole)
  surveyed <- function(taken, cv) {
    replace(round(taken * (1 + cv * rnorm(years))), unreported, NA)
  }
  antlerless <- surveyed(truth$true_antlerless, 0.12)
  bulls_shot <- surveyed(truth$true_bulls_shot, 0.08)
  count <- replace(round(counted(truth$true_total, 0.1)), seq_len(years) %% 2 == 0, NA)
  collar_days <- round(365.25 * runif(years, 25, 45))
  data.frame(
    year = seq_len(years), antlerless, antlerless_se = round(0.12 * antlerless), bulls_shot,
    bulls_shot_se = round(0.08 * bulls_shot), count, count_se = round(0.1 * count),
    truth[c("calves", "cows", "bulls")],
    deaths = rpois(years, -log(world$s_cow) * collar_days / 365.25),
    collar_days, snow = replace(round(truth$snow), unmeasured, NA), true_snow = round(truth$snow),
    truth[startsWith(names(truth), "true_")], row.names = NULL
  )
}

elk_arguments <- source(system.file("examples", "elk.R", package = "predation"), local = TRUE)$value
hunted_arguments <- elk_arguments[c("model", "effects", "where", "removals", "observed")]
