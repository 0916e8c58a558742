annual_columns <- c(
  "year", "estimate", "conf.low", "conf.high", "shrunk", "shrunk.low", "shrunk.high", "std.error",
  "animals", "deaths", "collar_days", "watched", "part.year", "groups", "calves", "females", "panel"
)

# `herd` has each row's place in `keys`, and `herds` a row for each herd that has any.
new_annual <- function(rate, keys, herd, table, herds, level, year_start, again) {
  present <- unique(herd)
  if (length(present) < nrow(keys)) {
    warn_user("There is no {rate} for {some_of(group_labels(keys)[-present])}.")
  }
  x <- list(
    rate = rate, keys = take_rows(keys, present), herd = match(herd, present), table = table,
    herds = herds, level = level, year_start = year_start, again = again
  )
  part <- which(table[["part.year"]] %||% FALSE)
  unshrunk <- which(is.na(herds$mean))
  need <- switch(rate,
    survival = "one of them nearly whole, and some deaths.",
    recruitment = "and some calves.",
    growth = "and both of the shrunk rates."
  )
  x$notes <- c(
    group_note(
      "Watched for only part of the year, so the raw survival is no annual rate: ",
      table$year[part], keys, herd[part], "."
    ),
    group_note(
      "There are no shrunk rates", "", x$keys, unshrunk, paste(": they need three years,", need)
    )
  )
  new_result(x, c(paste0("annual_", rate), "annual"))
}

# Doubts about the sheet go wherever its rates do.
with_doubts <- function(x, doubts = sheet_notes()) {
  x$doubts <- doubts
  x$notes <- c(x$notes, doubts)
  x
}

#' Tables and plots of yearly rates
#'
#' Methods for the results of [annual_survival()], [annual_recruitment()] and [annual_growth()],
#' whose pages give the equations.
#'
#' `vital_rates()` hands each herd's mean rate and process SD to the matrix models, for use as
#' variation between years. Recruitment is calves of both sexes per female; from a growth result,
#' which gives both rates, it is female calves. The results themselves can be the data of
#' [fit_population()].
#'
#' For [forecast][forecast-population] the rates also carry the standard error of each mean, and an
#' SD between years. A short series can give a process SD of 0 though the years do differ, so both
#' use the median of the SDs that the data allow. Survival and recruitment are drawn apart, so if
#' bad years hit both, the forecast is too narrow.
#'
#' @param x,object A yearly result.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @param what The values to show: the `"raw"` ones, the `"shrunk"` ones, or for a plot `"both"`.
#' @param parm Character or integer. The years wanted, by the names of `coef()`; all by default.
#' @param name Character. The rate's name; `"survival"` or `"recruitment"` by default. With several
#'   herds, each one's is added, as in `survival_north`.
#' @param ... Not used, except for broom's `conf.int` and `conf.level` in `tidy()`.
#' @return `tidy()` has any herds, then `year`, `estimate`, `conf.low`, `conf.high`, `shrunk`,
#'   `shrunk.low`, `shrunk.high`, and the counts. `glance()` has a row a herd, with its years
#'   (`nobs`) and `mean` rate (for growth, the geometric mean); and for survival and recruitment
#'   `sd.process`, `sd.raw`, and the model's `intercept`, `sd.year` with its limits, `sd.month` and
#'   `logLik`; and `se.mean` and `sd.years`, which a forecast uses. `plot()` returns a ggplot.
#' @inherit annual_recruitment source examples
#' @name annual-methods
#' @export
tidy.predation_annual <- function(x, level = x$level, ...) {
  tidy_limits(with_keys(x$keys, x$herd, at_level(x, tidy_level(level, ...))$table), ...)
}

#' @export
glance.predation_annual <- function(x, ...) {
  check_glance_dots(...)
  whole <- replace(x$table$estimate, x$table[["part.year"]] %||% FALSE, NA)
  raw <- if (x$rate != "growth") as.vector(tapply(whole, x$herd, stats::sd, na.rm = TRUE))
  with_keys(
    x$keys, seq_len(nrow(x$keys)), new_table(nobs = tabulate(x$herd), !!!x$herds, sd.raw = raw)
  )
}

#' @export
augment.predation_annual <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x)
  cbind(table, .fitted = table$shrunk, .resid = table$estimate - table$shrunk)
}

#' @export
nobs.predation_annual <- function(object, ...) {
  check_no_dots(...)
  nrow(object$table)
}

#' @export
logLik.predation_annual <- function(object, ...) {
  check_no_dots(...)
  herds <- object$herds
  if (is.null(herds$logLik)) {
    stop_input("Growth is worked out from two fits, and has no likelihood.")
  }
  new_loglik(sum(herds$logLik), 2 * nrow(herds) + sum(!is.na(herds$sd.month)), nobs(object))
}

annual_values <- function(x, what, level = x$level) {
  table <- tidy(x, level)
  shrunk <- check_choice(what, c("raw", "shrunk")) == "shrunk"
  if (!shrunk && x$rate == "survival" && any(table$part.year)) {
    warn_user("{x$notes[1]}", "predation_part_year")
  }
  values <- table[if (shrunk) annual_columns[5:7] else annual_columns[2:4]]
  c(values, list(name = group_labels(table[c(names(x$keys), "year")], "_")))
}

#' @rdname annual-methods
#' @export
coef.predation_annual <- function(object, what = c("raw", "shrunk"), ...) {
  check_no_dots(...)
  values <- annual_values(object, what)
  setNames(values[[1]], values$name)
}

#' @rdname annual-methods
#' @export
confint.predation_annual <- function(object, parm, level = object$level, what = c("raw", "shrunk"),
                                     ...) {
  check_no_dots(...)
  values <- annual_values(object, what, level)
  limits_matrix(values[[2]], values[[3]], values$name, level, if (!missing(parm)) parm)
}

annual_titles <- c(
  survival = "Yearly survival", recruitment = "Calves per female",
  growth = "Yearly growth factor (lambda)"
)

#' @export
print.predation_annual <- function(x, ...) {
  check_print_dots(...)
  say(
    annual_titles[[x$rate]], if (x$rate == "growth") ", where 1 is no change",
    if (!is.null(x$year_start)) paste("; years", year_span(x$year_start))
  )
  by_year <- nrow(x$table) <= getOption("predation.rows", 45) || nrow(x$keys) == 1
  if (by_year) print_years(x)
  print_herds(x)
  if (!by_year) say("summary() and tidy() have each year.")
  say_notes(x$notes)
  invisible(x)
}

print_years <- function(x) {
  table <- tidy(x)
  groups <- group_column(table, x$keys)
  part <- table[["part.year"]] %||% logical(nrow(table))
  counts <- switch(x$rate,
    survival = list(Animals = table$animals, Deaths = table$deaths),
    recruitment = list(
      Groups = table$groups, Females = round(table$females), Calves = table$calves
    ),
    growth = list(Survival = format_fixed(table$survival), Calves = format_fixed(table$recruitment))
  )
  if (x$rate == "growth") names(counts)[2] <- "Calves per female"
  heading <- interval_name(x$level)
  columns <- c(groups, list(Year = paste0(table$year, ifelse(part, "*", ""))), counts, setNames(
    list(
      format_fixed(table$estimate), format_interval(table$conf.low, table$conf.high, digits = 2),
      format_fixed(table$shrunk), format_interval(table$shrunk.low, table$shrunk.high, digits = 2)
    ),
    c("Raw", heading, "Shrunk", heading)
  ))
  say_table(columns, labels = length(groups) + 1, most = 45)
  if (any(part)) say("* Part of the year only.")
}

print_herds <- function(x) {
  herds <- glance(x)
  groups <- group_column(herds, x$keys)
  spread <- if (x$rate != "growth") {
    list(
      `SD of raw years` = format_fixed(herds$sd.raw), `Process SD` = format_fixed(herds$sd.process)
    )
  }
  say_table(
    c(groups, list(Years = herds$nobs, `Mean, shrunk` = format_fixed(herds$mean)), spread),
    labels = length(groups), most = 30
  )
}

#' @rdname annual-methods
#' @export
plot.predation_annual <- function(x, what = c("both", "raw", "shrunk"), ...) {
  check_no_dots(...)
  what <- check_choice(what, c("both", "raw", "shrunk"))
  table <- with_panels(tidy(x), x$keys)
  table$part <- table[["part.year"]] %||% FALSE
  shrunk <- table[!is.na(table$shrunk), ]
  new_plot(table, x = .data$year, y = .data$estimate) +
    (if (x$rate == "growth") reference_line(y = 1)) +
    (if (what != "raw" && nrow(shrunk) > 0) {
      list(
        ggplot2::geom_ribbon(
          ggplot2::aes(y = .data$shrunk, ymin = .data$shrunk.low, ymax = .data$shrunk.high), shrunk,
          alpha = 0.18, fill = accent_colour
        ),
        ggplot2::geom_line(
          ggplot2::aes(y = .data$shrunk), shrunk,
          colour = accent_colour, linewidth = 0.8
        )
      )
    }) +
    (if (what != "shrunk") {
      ggplot2::geom_pointrange(
        ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high, shape = .data$part),
        colour = main_colour, fill = "white", size = 0.3, linewidth = 0.35, na.rm = TRUE
      )
    }) +
    ggplot2::scale_shape_manual(values = c(`FALSE` = 19, `TRUE` = 21), guide = "none") +
    year_axis() +
    facet_panels(x$keys) +
    ggplot2::labs(x = "Year", y = annual_titles[[x$rate]], caption = paste(c(
      if (what != "shrunk") "Points: each year alone.",
      if (what != "shrunk" && any(table$part & !is.na(table$estimate))) "Open: a part year.",
      if (what != "raw") "Line: shrunk.", paste0(interval_name(x$level), "s.")
    ), collapse = " "))
}

# "from 1 April to 31 March", for each start.
year_span <- function(year_start) {
  start <- check_month_days(year_start, "year_start")
  eve <- as.POSIXlt(ISOdate(2001, start$month, start$day) - 86400)
  paste("from", start$day, month.name[start$month], "to", eve$mday, month.name[eve$mon + 1])
}
