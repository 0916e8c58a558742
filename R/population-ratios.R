# Ratios such as calves per 100 cows. MODEL.md, "Ratios".

# With no error, a ratio is lognormal, and its spread is estimated.
rewrite_ratio <- function(stream) {
  given <- stream$arguments
  per <- given[["per"]] %||% 100
  per <- if (length(all.vars(per)) == 0) evaluate_in(per, NULL, baseenv())
  stream$per <- check_number(per, 1e-6, 1e6, arg = "per")
  stream$per_given <- !is.null(given[["per"]])
  expected <- bquote(.(stream$per) * (.(given$young)) / (.(given$females)))
  if (!is.null(given[["cv"]])) given$se <- call("*", given$cv, call("(", stream$y))
  error <- given[names(given) %in% c("se", "size")]
  stream$family <- if (length(error) > 0) "ratio" else "lognormal"
  stream$arguments <- c(list(N = expected), error, if (length(error) > 0) list(per = stream$per))
  stream
}

check_ratio <- function(stream, written, unit) {
  y <- stream$y[is_observed(stream)]
  if (length(y) > 0 && !written$per_given && max(y) < 2.5) {
    stop_input(c(
      "{.field {stream$name}} is never over {slip_number(max(y))}, which is no ratio per 100.",
      i = "For a ratio to one female, add {.code per = 1}. To confirm, add {.code per = 100}."
    ))
  }
  refuse_years(
    unit, stream$y == 0 & stream$family == "lognormal", "{.field {stream$name}} is 0.",
    "A ratio that can be 0 needs its {.code se =}, or the number classified as {.code size =}."
  )
}

# The number classified that would give this error: var(r) = r (1 + r)^2 / n.
prepare_ratio <- function(stream, unit, spec) {
  if (is.null(stream$known)) {
    stop_input("The error or size of {.field {stream$name}} must be a number or a column.")
  }
  seen <- is_observed(stream)
  known <- replace(stream$known, !seen, NA)
  refuse_years(
    unit, known < 0 | is.infinite(known), "{.field {stream$size_name}} is impossible."
  )
  size <- known
  if (names(stream$arguments)[2] == "se") {
    r <- stream$y[, 1] / stream$per
    # An error that does not follow the ratio would otherwise give high years more weight.
    if (length(unique(known[seen])) == 1) r[] <- mean(r, na.rm = TRUE)
    size <- r * (1 + r)^2 / (known / stream$per)^2
  }
  unknown <- seen & !(is.finite(size) & size > 0)
  refuse_years(
    unit, unknown & all(unknown[seen]), "{.field {stream$size_name}} is blank or 0 in every year.",
    "Leave it out of {.fn ratio}, and the error is estimated."
  )
  usual <- stats::median(size[seen & !unknown])
  stream$known <- replace(size, unknown, usual)
  stream$doubts <- rbind(
    row_doubts(
      "blank_error", unit, unknown, stream$name, "has no error, or is 0, in",
      ", so there it is as precise as in the median year."
    ),
    new_doubts("error_scale", herd = which(usual < 3 | usual > 1e5), column = stream$name, paste0(
      stream$size_name, " says that ", stream$name, " rests on about ", slip_number(usual),
      " animals a year. A standard error must be in the units of its ratio."
    ))
  )
  stream
}

# For a ratio to one female.
ratio_points <- function(y, size, level) {
  lapply(share_points(size * y / (1 + y), size, level), function(share) share / (1 - share))
}

# No survey is exact, and a spread near 0 would pin each year's numbers and stall the sampler.
ratio_spread_prior <- function() prior_row("lognormal", 0.2, 0.15)

# A slip of a digit or of the base is tenfold or more. Real crashes and recoveries are seldom
# sixfold.
odd_ratio_slips <- function(series) {
  years <- take_rows(series$years, series$years$y > 0)
  if (!is.null(series$stream[["per"]]) && nrow(years) > 3) {
    times <- years$y / stats::median(years$y)
    odd <- times > 6 | times < 1 / 8
    text <- odd_value_text(series$stream$name, years$y, odd, years$year)
    new_slips("odd_year", text, series$columns, years$year[odd])
  }
}
