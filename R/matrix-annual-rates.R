# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @rdname annual-methods
#' @export
vital_rates.predation_annual <- function(x, name = NULL, ...) {
  check_no_dots(...)
  if (x$rate != "growth") {
    rates <- vital_rates(annual_rate_table(x, check_string(name %||% x$rate, "name")))
    rates$notes <- if (x$rate == "recruitment") {
      paste(
        name %||% x$rate, "is calves of BOTH sexes for each female, which is twice what a model of",
        "females needs. For that, use vital_rates() of annual_growth()."
      )
    }
    return(rates)
  }
  names <- check_labels(name %||% c("survival", "recruitment"), "name")
  if (length(names) != 2) stop_input("{.arg name} must name survival and recruitment.")
  females <- annual_rate_table(x$parts$recruitment, names[2])
  numbers <- c("mean", "sd", "se", "sd.years")
  females[numbers] <- x$parts$sex_ratio * females[numbers]
  vital_rates(rbind(annual_rate_table(x$parts$survival, names[1]), females))
}
# nolint end

annual_rate_table <- function(x, name) {
  herds <- glance(with_mean_errors(x))
  names <- if (ncol(x$keys) > 0) gsub(" ", "_", paste(name, group_labels(x$keys, "_"))) else name
  if (anyNA(herds$mean)) {
    stop_input(
      "There is no process SD for {.field {names[is.na(herds$mean)]}}: it needs three years, and
        some
        deaths or calves."
    )
  }
  steady <- herds$sd.process == 0
  if (any(steady)) {
    inform_user(c(
      "The years of {.field {names[steady]}} differ no more than by chance, so the process SD is
        0.",
      i = "Small samples can hide real variation, so a projection may understate the risk.
        {.fn forecast} allows for that."
    ))
  }
  new_table(
    name = names, mean = herds$mean, sd = herds$sd.process,
    distribution = if (x$rate == "survival") "beta" else "lognormal",
    se = herds[["se.mean"]] %||% NA, sd.years = herds[["sd.years"]] %||% NA
  )
}

# A saved result may lack the errors, but holds the counts from which to work them out.
with_mean_errors <- function(x) {
  if (!is.null(x$herds[["se.mean"]]) || is.null(x$again)) {
    return(x)
  }
  level <- x$level
  x$level <- 0
  at_level(x, level)
}
