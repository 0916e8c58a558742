#' An age-structured (Leslie) model
#'
#' Builds the model from survival and fecundity by age. It puts survival into the fertilities in
#' the way that the timing of the census requires, which is easy to get wrong by hand.
#'
#' Let \eqn{s_i} be survival to the \eqn{i}th birthday from the one before (or from birth), and
#' \eqn{f_i} the female young that a female bears on that birthday. Counted just after the births,
#' the classes are aged \eqn{0, \dots, k - 1} and the fertilities are \eqn{s_i f_i}. Counted just
#' before, they are aged \eqn{1, \dots, k} and the fertilities are \eqn{s_1 f_i}. Both give the same
#' \eqn{\lambda}.
#'
#' @param survival,fecundity Numbers, or the names of rates, one for each year of life, starting
#'   with the first. Survival is a yearly probability, and fecundity is female young per female.
#' @param census `"post"` or `"pre"`: whether animals are counted after or before the births.
#' @param open_ended Logical. Do animals stay in the last class, with its rates, until they die? If
#'   `FALSE`, none lives past the last birthday.
#' @inheritParams stage_model
#' @inherit stage_model return source
#' @examples
#' # Survival in the first, second and later years; and female young born on those birthdays.
#' after <- leslie_model(c(0.5, 0.85, 0.9), c(0, 0.2, 0.45), census = "post")
#' before <- leslie_model(c(0.5, 0.85, 0.9), c(0, 0.2, 0.45), census = "pre")
#' eigen_analysis(projection_matrix(after))$lambda
#' eigen_analysis(projection_matrix(before))$lambda
#'
#' # With names, the values come from vital_rates().
#' leslie_model(c("s_calf", "s_adult", "s_adult"), c(0, 0, "fecundity"))
#' @export
leslie_model <- function(survival, fecundity, census = c("post", "pre"), open_ended = TRUE,
                         where = list()) {
  s <- rates_by_age(survival, 1, "survival")
  f <- rates_by_age(fecundity, Inf, "fecundity")
  post <- check_choice(census, c("post", "pre")) == "post"
  k <- length(s)
  check_stage_count(k)
  if (length(f) != k) {
    stop_input("{.arg survival} has {k} age{?s}, but {.arg fecundity} has {length(f)}.")
  }
  stages <- lapply(paste0("age", seq_len(k) - as.integer(post)), as.name)
  births <- Map(multiply, Map(multiply, if (post) s else s[1], f), stages)
  ageing <- Map(multiply, if (post) s[-k] else s[-1], stages[-k])
  rows <- c(list(Reduce(add, births[!vapply(f, is_zero, logical(1))], 0)), ageing)
  if (check_flag(open_ended)) rows[[k]] <- add(rows[[k]], multiply(s[[k]], stages[[k]]))
  model <- stage_model(Map(rlang::new_formula, stages, rows, list(baseenv())), where = where)
  model$survivals <- intersect(all.vars(as.expression(s)), c(model$rates, names(model$derived)))
  model
}

add <- function(a, b) if (is_zero(a)) b else call("+", a, b)

# c(0, "fecundity") arrives as text, so text that reads as a number is one.
rates_by_age <- function(x, max, arg) {
  check_given(x, arg)
  if (!is.character(x) || length(x) == 0 || anyNA(x) || !all(nzchar(x))) {
    return(as.list(unname(check_numbers(x, 0, max, arg = arg))))
  }
  numbers <- check_numbers(suppressWarnings(as.numeric(x)), 0, max, missing_ok = TRUE, arg = arg)
  lapply(seq_along(x), function(i) if (is.na(numbers[i])) as.name(x[i]) else numbers[i])
}
