#' @rdname annual_recruitment
#' @export
annual_growth <- function(survival, recruitment, sex_ratio = 0.5, level = survival$level) {
  check_class(survival, "predation_annual_survival", "annual_survival")
  check_class(recruitment, "predation_annual_recruitment", "annual_recruitment")
  sex_ratio <- check_number(sex_ratio, 0, 1)
  level <- check_level(level)
  if (!identical(recruitment$year_start %||% survival$year_start, survival$year_start)) {
    stop_input(
      "The years of {.arg survival} start on {survival$year_start}, but those of {.arg recruitment}
        on
        {recruitment$year_start}. Give both the same {.arg year_start}."
    )
  }
  pairs <- shared_years(survival, recruitment)
  s <- take_rows(at_level(survival, level)$table, pairs$survival)
  r <- take_rows(at_level(recruitment, level)$table, pairs$recruitment)
  product <- function(columns) {
    setNames(
      product_interval(s[columns], lapply(r[columns], function(x) 1 + sex_ratio * x)), columns
    )
  }
  raw <- lapply(product(c("estimate", "conf.low", "conf.high")), replace, s$part.year, NA)
  table <- new_table(
    year = s$year, !!!raw, !!!product(c("shrunk", "shrunk.low", "shrunk.high")),
    survival = s$estimate, recruitment = r$estimate, !!!s[c("deaths", "collar_days")],
    !!!r[c("calves", "females")], part.year = s$part.year
  )
  herd <- survival$herd[pairs$survival]
  logs <- as.vector(rowsum(log(table$shrunk), herd)) / tabulate(herd)[unique(herd)]
  growth <- new_annual(
    "growth", survival$keys, herd, table, new_table(mean = exp(logs)), level, survival$year_start,
    again = list(name = "annual_growth", arguments = list(survival, recruitment, sex_ratio))
  )
  growth$parts <- list(survival = survival, recruitment = recruitment, sex_ratio = sex_ratio)
  with_doubts(growth, c(survival$doubts, recruitment$doubts))
}

# Each of `a` and `b` is an estimate and its two limits. They are combined on the log scale.
product_interval <- function(a, b) {
  estimate <- a[[1]] * b[[1]]
  c(list(estimate), Map(function(k, side) {
    reach <- sqrt(log(a[[k]] / a[[1]])^2 + log(b[[k]] / b[[1]])^2)
    ifelse(estimate > 0, estimate * exp(side * reach), a[[k]] * b[[k]])
  }, 2:3, c(-1, 1)))
}

shared_years <- function(survival, recruitment) {
  if (ncol(survival$keys) != ncol(recruitment$keys)) {
    stop_input("{.arg survival} and {.arg recruitment} must be grouped by the same columns.")
  }
  named <- function(x, keys = x$keys) paste0(x$table$year, in_group(keys, x$herd))
  same_names <- setequal(names(survival$keys), names(recruitment$keys))
  own <- named(survival)
  other_keys <- recruitment$keys[if (same_names) names(survival$keys) else TRUE]
  other <- named(recruitment, other_keys)
  row_keys <- function(x, keys) paste(x$table$year, joining_keys(keys)[x$herd])
  found <- match(row_keys(survival, survival$keys), row_keys(recruitment, other_keys))
  if (all(is.na(found))) {
    stop_input(c(
      "{.arg survival} and {.arg recruitment} have no herd and year in common.",
      x = "One has {some_of(own, 3)}, and the other {some_of(other, 3)}."
    ))
  }
  alone <- c(own[is.na(found)], other[!seq_along(other) %in% found])
  if (length(alone) > 0) {
    inform_user("No growth for {some_of(alone)}: only one of the rates is known.")
  }
  list(survival = which(!is.na(found)), recruitment = found[!is.na(found)])
}
