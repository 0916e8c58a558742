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
