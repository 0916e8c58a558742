# Turns results of kill_rate() among the parts of `data` into tables by year.

with_kill_sheets <- function(data, links, by) {
  at <- which(vapply(data, inherits, logical(1), "predation_kill_rate"))
  names <- rlang::names2(data)[at]
  units <- unique(lapply(links, `[`, c("days", "season")))
  if ((length(at) > 1 || length(units) > 1) && !all(names %in% names(links) & !duplicated(names))) {
    stop_input(
      "Name each result of {.fn kill_rate} in {.arg data} for its link: {.field {names(links)}}."
    )
  }
  data[at] <- Map(function(rates, name) {
    link <- if (length(links) > 0) links[[match(name, names(links), nomatch = 1)]]
    kill_sheet(rates, link, by, if (length(at) > 1) name)
  }, data[at], names)
  data
}

kill_sheet <- function(rates, link, by, prefix) {
  check_rate_for_model(rates)
  keys <- rates$keys
  year <- Find(is_year_name, c(intersect("year", names(keys)), names(keys)))
  class <- setdiff(names(keys), c(year, by))
  if (is.null(year) || length(class) > 1) {
    stop_input(c(
      "Kill rates in {.arg data} must be by year, and at most by herd and class of prey as well.",
      i = "For example: {.code kill_rate(kills ~ year, ...)}. Name a column of herds in {.arg by}."
    ))
  }
  # A rate over the whole year already has the season in it.
  times <- if (is.null(link)) 1 else link$days / rates$days / if (rates$annual) link$season else 1
  sheet <- rate_sheet(rates, class, times, prefix)
  names(sheet)[names(sheet) == year] <- "year"
  sheet
}
