# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @rdname annual-methods
#' @export
vital_rates.predation_annual <- function(x, name = NULL, ...) {
  check_no_dots(...)
  if (x$rate != "growth") {
    return(vital_rates(annual_rate_table(x, check_string(name %||% x$rate, "name"))))
  }
  names <- check_labels(name %||% c("survival", "recruitment"), "name")
  if (length(names) != 2) stop_input("{.arg name} must name survival and recruitment.")
  females <- annual_rate_table(x$parts$recruitment, names[2])
  females[c("mean", "sd")] <- x$parts$sex_ratio * females[c("mean", "sd")]
  vital_rates(rbind(annual_rate_table(x$parts$survival, names[1]), females))
}
# nolint end

annual_rate_table <- function(x, name) {
  herds <- glance(x)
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
      i = "Small samples can hide real variation, so a projection may understate the risk."
    ))
  }
  new_table(
    name = names, mean = herds$mean, sd = herds$sd.process,
    distribution = if (x$rate == "survival") "beta" else "lognormal"
  )
}
