#' Put animals into age and sex classes
#'
#' An animal is in the class with the greatest starting age \eqn{a} for which \eqn{a \le age}.
#'
#' @param age Numeric. Ages in years.
#' @param age_classes Named numbers: the age at which each class begins. Or a list of those, named
#'   by sex, for classes that differ between the sexes.
#' @param sex Character or factor. Needed with a list. Case is ignored, and initials will do.
#' @param unsexed Character. Classes in which the sexes are not told apart, so that animals of
#'   unknown sex can be placed in them.
#' @param pool An older name for `unsexed`.
#' @return A factor. Animals that cannot be placed are `NA`, with a warning that names their rows.
#' @inherit candidate_models source
#' @examples
#' # Three ages, and the age at which each class begins.
#' prey_classes(c(0.7, 4, 12), c(calf = 0, prime = 1, senescent = 10))
#'
#' elk <- list(
#'   male = c(calf = 0, prime = 1, senescent = 6), female = c(calf = 0, prime = 1, senescent = 13)
#' )
#' prey_classes(c(0, 8, 8), elk, sex = c(NA, "M", "F"), unsexed = "calf")
#' @export
prey_classes <- function(age, age_classes, sex = NULL, pool = NULL, unsexed = NULL) {
  check_given(age_classes, "age_classes")
  check_given(age, "age")
  age <- check_numbers(numbers_from_text(age, "age"), 0, missing_ok = TRUE, arg = "age")
  doubt_codes(age, "age")
  class <- assign_classes(age, age_classes, sex, either_name(unsexed = unsexed, pool = pool))
  if (anyNA(class)) {
    warn_user("No class for {rows_text(which(is.na(class)))}: the age or sex is unknown.")
  }
  class
}

assign_classes <- function(age, age_classes, sex, unsexed) {
  if (!is.list(age_classes)) {
    if (!is.null(sex)) {
      stop_input("To use {.arg sex}, give {.arg age_classes} as a list with an entry for each.")
    }
    return(classify_ages(age, age_classes))
  }
  if (!rlang::is_named(age_classes) || !is_column(sex) || length(sex) != length(age)) {
    stop_input(
      "A list of {.arg age_classes} must be named by sex, and needs a {.arg sex} for each age."
    )
  }
  stages <- unique(unlist(lapply(age_classes, function(x) names(check_age_classes(x)))))
  both_sexes <- if (!is.null(unsexed$value)) check_choice(unsexed$value, stages, TRUE, unsexed$arg)
  label <- function(stage, sex) ifelse(stage %in% c(both_sexes, NA), stage, paste(stage, sex))
  as_each_sex <- do.call(cbind, Map(function(breaks, name) {
    label(as.character(classify_ages(age, breaks)), name)
  }, age_classes, names(age_classes)))
  own <- pmatch(label_key(sex), label_key(names(age_classes)), duplicates.ok = TRUE)
  agreed <- ifelse(rowSums(as_each_sex != as_each_sex[, 1]) == 0, as_each_sex[, 1], NA)
  levels <- unlist(lapply(stages, function(stage) {
    sexes <- names(age_classes)[vapply(age_classes, function(x) stage %in% names(x), TRUE)]
    unique(label(rep(stage, length(sexes)), sexes))
  }))
  factor(ifelse(is.na(own), agreed, as_each_sex[cbind(seq_along(age), own)]), levels)
}

#' Age structure from the ages of the dead
#'
#' Counts the animals that are known to have been alive in each year, from when each died and how
#' old it was. This is how Hoy et al. (2021) found what was available to wolves.
#'
#' An animal that died in year \eqn{y} aged \eqn{a} was alive, aged \eqn{a - k}, in each year
#' \eqn{y - k}, the year of its death included. The counts are minimums. Their shares estimate the
#' age structure if carcasses of all ages are equally likely to be found.
#'
#' A year is complete once every animal then alive has had time to die, which takes `longevity`
#' years. Later years lack their youngest animals, and get a warning.
#'
#' @param data A data frame with a row for each carcass, from every cause of death.
#' @param year,age The columns of the year of death and the age at death in years. Rows in which
#'   either is missing are left out, with a message.
#' @inheritParams prey_classes
#' @param sex The column of sexes, if `age_classes` is a list.
#' @param longevity Numeric. The age in years by which nearly all animals have died; by default the
#'   oldest age in `data`.
#' @return A data frame with `year`, `class` (each age, if there are no `age_classes`), `abundance`,
#'   `frequency` (its share in that year) and `complete`. It is ready for `availability` in
#'   [prey_selection()].
#' @inherit candidate_models source
#' @examples
#' dead <- data.frame(year = c(2001, 2002, 2002, 2003, 2004), age = c(0, 2, 1, 2, 0))
#' alive <- suppressWarnings(reconstruct_cohorts(dead, year, age, c(calf = 0, adult = 1)))
#' subset(alive, complete)
#' @export
reconstruct_cohorts <- function(data, year, age, age_classes = NULL, sex = NULL, pool = NULL,
                                longevity = NULL, unsexed = NULL) {
  given <- rlang::enquos(year = year, age = age, sex = sex)
  data <- field_table(data, given)
  year <- read_years(needed_column(given$year, data, "year"), "year", TRUE, whole = FALSE)
  year <- check_numbers(year, -1e4, 1e4, missing_ok = TRUE, arg = "year")
  age <- numbers_from_text(needed_column(given$age, data, "age"), "age")
  age <- check_numbers(age, 0, 300, missing_ok = TRUE, arg = "age")
  sex <- argument_column(given$sex, data)
  rows <- complete_rows(list(year = year, age = age))
  year <- floor(year[rows])
  age <- floor(age[rows])
  longevity <- check_number(longevity %||% max(age), 0, arg = "longevity")

  # Before the first death on record, the animals that died earlier are missing.
  lived <- pmin(age, year - min(year)) + 1
  check_memory(100 * sum(lived), count_of(sum(lived), "animal-year"), "Check the ages.")
  animal <- rep(seq_along(age), lived)
  ago <- sequence(lived) - 1
  class <- assign_classes(
    age[animal] - ago, age_classes %||% setNames(nm = 0:max(age)), sex[rows][animal],
    either_name(unsexed = unsexed, pool = pool)
  )
  if (anyNA(class)) {
    warn_user(
      "The sex is unknown in {rows_text(unique(rows[animal][is.na(class)]))}, so those animals
        count only in pooled classes."
    )
  }
  years <- min(year):max(year)
  counts <- table(class, factor(match(year[animal] - ago, years), seq_along(years)))
  complete <- years + longevity <= max(year)
  if (!all(complete)) {
    warn_user(c(
      "From {min(years[!complete])} on the cohorts are incomplete, so young animals are
        undercounted.",
      i = "Keep the rows in which {.field complete} is TRUE, or set {.arg longevity}."
    ), "predation_incomplete_cohorts")
  }
  new_table(
    year = years[col(counts)],
    class = if (is.null(age_classes)) c(row(counts)) - 1L else in_order(levels(class))[row(counts)],
    abundance = as.vector(counts), frequency = as.vector(proportions(counts, 2)),
    complete = complete[col(counts)]
  )
}
