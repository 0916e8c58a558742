#' Simulated cougar collars, and visits to their clusters
#'
#' **Simulated** fixes of four cougars, every four hours from January to June 2023. A tenth of the
#' fixes failed, and one collar was silent for 12 days. The cats rest by day, kill mostly at night,
#' and stay longer at larger prey. The crew was more likely to visit a larger cluster.
#'
#' @format `simulated_fixes` has a row for each attempt: the `animal`, the `time` in UTC, and the
#'   `longitude` and `latitude`, which are blank if it failed. Its attribute `true_kills` has the
#'   number of each prey killed while the collars worked.
#'
#'   `simulated_visits` has a row for each visit: its `date`, `longitude` and `latitude`, whether it
#'   found a `kill`, and the `prey`.
#' @source Made by `data-raw/simulated-fixes.R` in the package's repository.
#' @examples
#' head(simulated_fixes)
#' head(simulated_visits)
"simulated_fixes"

#' @rdname simulated_fixes
#' @format NULL
"simulated_visits"
