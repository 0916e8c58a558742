#' @export
glance.predation_cluster_kills <- function(x, level = x$level, ...) {
  check_glance_dots(...)
  new_table(
    !!!kill_totals(x, rep(1L, length(x$who)), check_level(level)),
    found = sum(x$counts$found), clusters = length(x$who), nobs = nobs(x), auc = left_out_auc(x)
  )
}

# Mann and Whitney's statistic.
left_out_auc <- function(x) {
  scored <- !is.na(x$left_out)
  kill <- x$found[scored] > 0
  pairs <- as.double(sum(kill)) * sum(!kill)
  above <- sum(rank(x$left_out[scored])[kill]) - sum(seq_len(sum(kill)) + 0)
  if (pairs > 0) above / pairs else NA_real_
}

#' @export
tidy.predation_cluster_kills <- function(x,
                                         what = c("coefficients", "clusters", "animals", "visits"),
                                         level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, c("coefficients", "clusters", "animals", "visits"))
  if (what == "clusters") {
    counts <- with_own_levels(x, sorted_codes(x$who))$counts
    return(beside(x$table, new_table(
      visited = !is.na(x$found), chance = x$chance, kills = counts$found + counts$expected,
      unlike = x$unlike
    )[if ("visited" %in% names(x$table)) -1 else TRUE]))
  }
  if (what == "visits") {
    return(x$visits %||% stop_input("These clusters had no separate sheet of {.arg visits}."))
  }
  if (what == "animals") {
    return(tidy_limits(animal_table(x, level), ...))
  }
  table <- term_table(x, level)
  table$p.value <- two_sided_p(table$estimate, table$std.error)
  tidy_limits(table, ...)
}

animal_table <- function(x, level) {
  numbers <- plain_numbers(x$who)
  numbered <- !anyNA(numbers) && !anyDuplicated(numbers[!duplicated(x$who)])
  animal <- sorted_codes(if (numbered) numbers else x$who)
  sums <- function(values) as.vector(rowsum(as.double(values), animal))
  new_table(
    animal = x$who[match(seq_len(max(animal)), animal)], clusters = tabulate(animal),
    visited = sums(!is.na(x$found)), found = sums(x$counts$found > 0),
    # A visit that lacks a predictor was not predicted, and stands as it was found.
    predicted = sums(ifelse(x$fitted, x$left_out, x$counts$found > 0)),
    !!!kill_totals(x, animal, level)
  )
}

#' @export
print.predation_cluster_kills <- function(x, ...) {
  check_print_dots(...)
  total <- glance(x)
  unvisited <- sum(is.na(x$found))
  whole <- function(kills) format_count(round(kills))
  limits <- format_interval(total$conf.low, total$conf.high, whole)
  say(
    "Kills at ", count_of(total$clusters, "cluster"), ": ", whole(total$estimate),
    if (unvisited > 0) paste0(" (", interval_name(x$level), " ", limits, ")")
  )
  say(
    format_count(total$found), " were found at ", format_count(total$clusters - unvisited),
    " visited, and ", whole(total$estimate - total$found), " are estimated at the other ",
    format_count(unvisited), ".",
    if (sum(x$found > 0, na.rm = TRUE) > total$found) {
      paste0(" Those found were at ", count_of(sum(x$found > 0, na.rm = TRUE), "cluster"), ".")
    }
  )
  terms <- tidy(x)
  say_table(rlang::list2(
    `Log odds of a kill` = terms$term, Estimate = format_fixed(terms$estimate, 2),
    !!interval_name(x$level) := format_interval(terms$conf.low, terms$conf.high, digits = 2)
  ))
  animals <- animal_table(x, x$level)
  unit <- if (is.null(x$columns$pack)) "Animal" else "Pack"
  if (nrow(animals) > 1) {
    say_table(rlang::list2(
      !!unit := animals$animal,
      Clusters = animals$clusters, Visited = animals$visited, Found = animals$found,
      Predicted = format_fixed(animals$predicted, 0), `All kills` = whole(animals$estimate),
      !!interval_name(x$level) := format_interval(animals$conf.low, animals$conf.high, whole)
    ), most = 12)
  }
  cat("\n")
  say(skill_text(x, total$auc, fold_case(unit)))
  say_notes(c(x$notes, x$remarks, fit_notes(x)))
  invisible(x)
}

skill_text <- function(x, auc, unit) {
  if (is.na(auc)) {
    return("There are too few visits to test the predictions.")
  }
  paste0(
    if (length(unique(x$who[x$fitted])) > 1) {
      paste0("\"Predicted\" is for the visited clusters, from a fit without that ", unit, ". ")
    } else {
      "With one animal, a fifth of its visits were left out at a time. "
    },
    "Such fits rank a kill above another cluster ", format_percent(auc),
    " of the time (AUC; 50% is guessing)."
  )
}

mostly_estimated_note <- function(x) {
  if (sum(x$counts$expected) > sum(x$counts$found)) {
    paste(
      "Most of these kills are estimated. If the crew chose clusters by signs of a kill that the",
      "formula lacks, they are too many, and the limits do not show it."
    )
  }
}

fit_notes <- function(x) {
  share <- sum(x$counts$expected) / sum(x$chance[is.na(x$found)])
  c(
    mostly_estimated_note(x),
    if (!anyNA(x$found)) "Every cluster is taken as visited, so nothing is estimated.",
    if (any(x$who != x$who[x$lead] & x$found > 0, na.rm = TRUE)) {
      "A carcass that two packs or animals shared counts for the one with the larger cluster."
    },
    if (x$penalised) "Some visited clusters were told apart without fail, so Firth's fit is used.",
    if (!all(x$known)) {
      paste0(
        "A predictor is blank in ", rows_text(which(!x$known)), ". A kill found there counts, and ",
        "if not visited it gets the average chance."
      )
    },
    if (isTRUE(share < 0.9)) {
      paste0(
        "Clusters share places, so only the largest at each is fitted. Of the kills at unvisited ",
        "clusters, ", format_percent(1 - share), " are taken to repeat a carcass."
      )
    }
  )
}

#' @export
plot.predation_cluster_kills <- function(x, what = c("chances", "animals"), ...) {
  check_no_dots(...)
  if (check_choice(what, c("chances", "animals")) == "animals") {
    return(plot_left_out(x))
  }
  kinds <- c("Not visited", "Visited: no kill", "Visited: kill")
  name <- Find(function(name) is.numeric(x$table[[name]]), all.vars(x$formula[[3]]))
  table <- new_table(
    size = if (is.null(name)) seq_along(x$chance) else x$table[[name]], chance = x$chance,
    kind = factor(kinds[ifelse(is.na(x$found), 1, 2 + (x$found > 0))], kinds)
  )
  table <- take_rows(table, !is.na(table$size))
  colours <- setNames(c("grey45", main_colour, accent_colour), kinds)
  new_plot(table, x = .data$size, y = .data$chance, colour = .data$kind) +
    ggplot2::geom_count(alpha = 0.5) +
    ggplot2::scale_size(range = c(1, 7), breaks = function(limits) whole_breaks(limits, 3)) +
    ggplot2::scale_colour_manual(values = colours, guide = "none") +
    ggplot2::facet_wrap("kind") +
    ggplot2::expand_limits(y = 0:1) +
    ggplot2::labs(x = name %||% "Cluster", y = "Fitted chance of a kill", size = "Clusters")
}

plot_left_out <- function(x) {
  table <- animal_table(x, x$level)
  table <- take_rows(table, table$visited > 0 & !is.na(table$predicted))
  if (nrow(table) == 0) stop_input("There are too few visits to test the predictions.")
  new_plot(table, x = .data$predicted, y = .data$found, label = .data$animal) +
    ggplot2::geom_abline(linetype = "dashed", colour = "grey35") +
    ggplot2::geom_point(colour = main_colour, size = 2) +
    ggplot2::geom_text(vjust = -0.7, size = 3.2, check_overlap = TRUE) +
    ggplot2::expand_limits(x = 0, y = c(0, 1.1 * max(table$found))) +
    ggplot2::labs(
      x = "Predicted by a fit without that animal or pack", y = "Visited clusters with a kill",
      caption = "Dashed line: as predicted"
    )
}

#' @export
coef.predation_cluster_kills <- function(object, ...) {
  check_no_dots(...)
  object$coefficients
}

#' @export
vcov.predation_cluster_kills <- function(object, ...) {
  check_no_dots(...)
  object$covariance
}

#' @export
confint.predation_cluster_kills <- function(object, parm = NULL, level = object$level, ...) {
  check_no_dots(...)
  level <- check_level(level)
  limits <- wald_table(coef(object), sqrt(diag(vcov(object))), level)
  limits_matrix(limits$conf.low, limits$conf.high, names(coef(object)), level, parm)
}

#' @export
logLik.predation_cluster_kills <- function(object, ...) {
  check_no_dots(...)
  new_loglik(object$loglik, length(object$coefficients), nobs(object))
}

#' @export
nobs.predation_cluster_kills <- function(object, ...) {
  check_no_dots(...)
  sum(object$fitted)
}

#' @export
predict.predation_cluster_kills <- function(object, newdata = NULL, ...) {
  check_no_dots(...)
  if (is.null(newdata)) {
    return(object$chance)
  }
  if (inherits(newdata, "predation_clusters")) newdata <- tidy(newdata)
  needed <- intersect(all.vars(object$terms), names(object$table))
  newdata <- with_known_labels(check_table(newdata, needed, "newdata"), object$levels)
  with_user_code(
    {
      frame <- stats::model.frame(
        object$terms, newdata,
        na.action = stats::na.pass, xlev = object$levels
      )
      as.vector(stats::plogis(stats::model.matrix(object$terms, frame) %*% object$coefficients))
    },
    "predict for `newdata`"
  )
}
