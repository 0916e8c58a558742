#' A simulated caribou herd
#'
#' **Simulated** monitoring of a herd in which wolf control, from 2016, cut the risk from wolves to
#' a third and raised the log odds of a cow having a calf by 0.5. It is the yearly form of the three
#' caribou sheets in `system.file("extdata", package = "predation")`.
#'
#' @format A data frame with a row for each year from 2008 to 2023:
#' * `year`: the biological year, from 1 April.
#' * `wolf_control`: 1 in a year of control, and otherwise 0.
#' * `estimate`, `se`: the count of all animals at the start of the year, and its standard error.
#' * `deaths`, `collar_days`: deaths among collared cows, and the days that they were watched.
#' * `calves`, `females`: the calves and cows classified at the end of the year.
#' * `true_survival`, `true_recruitment`, `true_total`: what the data were simulated from.
#'   Recruitment is female calves per cow.
#' @source Made by `data-raw/example-sheets.R` in the package's repository.
#' @examples
#' simulated_herd
"simulated_herd"

#' Simulated wolves and moose
#'
#' **Simulated** winter monitoring of an island, from 1995 to 2024. One wolf kills
#' \eqn{0.001 N / (P + 0.022 N)} moose a day in winter, and 70% of that over the year. A calf runs
#' three times an adult's risk, and every kill adds to other deaths. Without wolves, 85% of calves
#' and 92% of adults would survive, and among 1,000 moose there would be 0.24 calves an adult.
#'
#' @format A data frame with a row a year:
#' * `year`: that of the winter's counts.
#' * `moose_count`, `moose_se`, `wolf_count`: the counts, and the standard error of the first.
#' * `calves`, `classified`: the calves among the moose that were classified.
#' * `kills_found`, `wolf_days`: the kills found, and the days watched times the wolves watched.
#' * `calves_killed`, `adults_killed`: those kills by age.
#' * `wolf_deaths`, `other_deaths`, `collar_days`: deaths of collared adults in the next twelve
#'   months, and the days that they were watched.
#' * `true_moose`, `true_wolves`, `true_predation_rate`: what the data were simulated from.
#' @source Made by `data-raw/simulated-island.R` in the package's repository.
#' @examples
#' head(simulated_island)
"simulated_island"

#' A simulated elk unit
#'
#' **Simulated** records of a hunted herd, from 2003 to 2024. Each cow that lives has a calf in
#' early winter with the chance 0.45. But for the hunt, 70% of calves, 93% of cows and 88% of bulls
#' survive a year, and 15 cm more snow lowers the log odds of a calf's survival by 0.6. Hunters take
#' about 6% of the calves and cows, and 27% of the bulls.
#'
#' @format A data frame with a row a year:
#' * `year`: that of the autumn hunt.
#' * `antlerless`, `bulls_shot`: the harvest, from a survey of hunters. Their standard errors end in
#'   `_se`. The survey of 2011 was lost, and the hunt of 2024 is still to come.
#' * `count`, `count_se`: the herd after the hunt, in every other year.
#' * `calves`, `cows`, `bulls`: the animals classified after the hunt. Yearlings go with the adults.
#' * `deaths`, `collar_days`: deaths of collared cows in the next twelve months, other than by
#'   hunters, and the days that they were watched.
#' * `snow`: its depth in the winter that follows, in cm. Three years are blank.
#' * `true_snow`, `true_antlerless`, `true_bulls_shot`, `true_total`, `true_bulls`: what the data
#'   were simulated from. The last is bulls per 100 cows.
#' @source Made by `data-raw/simulated-elk.R` in the package's repository.
#' @examples
#' head(simulated_elk)
"simulated_elk"
