# The verdicts of check_effect(), in tables, words and a plot.

rival_labels <- c(
  none = "As fitted", trend = "With a steady trend", runs = "With runs of years",
  density = "With density"
)
rival_causes <- c(
  trend = "a steady trend", runs = "a run of like years", density = "density dependence"
)

# The `rivals` or the `shams` of one effect.
refit_table <- function(part, level) {
  blank <- new_table(
    estimate = NA_real_, std.error = NA_real_, conf.low = NA_real_, conf.high = NA_real_
  )
  summaries <- lapply(part$draws, function(x) if (anyNA(x)) blank else draw_summary(x, level))
  new_table(
    !!!part$table[names(part$table) != "converged"], !!!bind_tables(c(list(blank[0, ]), summaries)),
    probability = vapply(part$draws, function(x) mean(x > 0), 0), converged = part$table$converged
  )
}

over_effects <- function(x, make) {
  bind_tables(lapply(x$effects, function(effect) {
    table <- new_table(
      covariate = effect$covariate, !!!make(effect), !!!effect[c("change", "term")]
    )
    with_keys(x$keys, rep(effect$herd, nrow(table)), table)
  }))
}

# +1 or -1 for an interval that excludes 0.
clear_side <- function(table) (table$conf.low > 0) - (table$conf.high < 0)

# The `side` of the fit's interval; the rivals that `explain` it, and those left `unsettled`; and
# the shams that `match` it, or are clear but `smaller`.
effect_verdict <- function(effect, level) {
  rivals <- refit_table(effect$rivals, level)
  shams <- refit_table(effect$shams, level)
  side <- clear_side(rivals)[1]
  others <- take_rows(rivals, -1)
  # The fit has named the direction, so the rivals' tests are one-sided.
  kept <- (if (side > 0) others$probability else 1 - others$probability) >= level
  as_large <- abs(shams$estimate) >= abs(rivals$estimate[1])
  clear <- shams$converged & clear_side(shams) != 0
  verdict <- list(
    side = side, estimate = rivals$estimate[1], unsettled = others$rival[!others$converged],
    explain = others$rival[others$converged & !kept],
    match = take_rows(shams, which(clear & as_large)),
    smaller = shams$estimate[which(clear & !as_large)]
  )
  verdict$fails <- if (side == 0) {
    "none"
  } else {
    c(if (effect$assumed) "prior", verdict$explain, if (nrow(verdict$match) > 0) "sham")
  }
  verdict$holds <- if (length(verdict$fails) > 0) FALSE else if (all(rivals$converged)) TRUE else NA
  verdict
}

#' @rdname check_effect
#' @export
tidy.predation_effect_check <- function(x, what = c("rivals", "shams"), level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, c("rivals", "shams"))
  warn_unconverged(x$unconverged)
  tidy_limits(over_effects(x, function(effect) refit_table(effect[[what]], level)), ...)
}

#' @export
glance.predation_effect_check <- function(x, ...) {
  check_glance_dots(...)
  warn_unconverged(x$unconverged)
  over_effects(x, function(effect) {
    verdict <- effect_verdict(effect, x$level)
    new_table(
      holds = verdict$holds, estimate = verdict$estimate,
      fails = toString(sub("none", "as fitted", verdict$fails)), shams = nrow(effect$shams$table),
      after.fall = nrow(effect$falls) > 0
    )
  })
}

effect_title <- function(effect, x) {
  paste0(
    effect$covariate, ", ", effect$change, if (nrow(x$keys) > 1) in_group(x$keys, effect$herd),
    if (effect$term != "lambda") paste0(", on ", rate_label(effect$term))
  )
}

sham_labels <- function(shams) {
  ifelse(
    is.na(shams$year), paste("Sham start", shams$lead, "years early"),
    paste("Sham start in", vapply(or_zero(shams$year), year_label, ""))
  )
}

# Rivals and then shams, each with its `label`.
effect_rows <- function(effect, level) {
  rivals <- refit_table(effect$rivals, level)
  shams <- refit_table(effect$shams, level)
  rbind(
    new_table(label = rival_labels[rivals$rival], sham = FALSE, !!!rivals[-1]),
    new_table(label = sham_labels(shams), sham = TRUE, !!!shams[-(1:2)])
  )
}

verdict_word <- function(verdict) {
  if (is.na(verdict$holds)) {
    "cannot be judged"
  } else if (verdict$holds) {
    if (verdict$side > 0) "the rise holds" else "the fall holds"
  } else if (verdict$side == 0) {
    "no clear effect"
  } else {
    if (verdict$side > 0) "the rise does not hold" else "the fall does not hold"
  }
}

verdict_text <- function(effect, level) {
  verdict <- effect_verdict(effect, level)
  reasons <- c(
    if (effect$assumed) "A prior allows it only one sign, so its direction was assumed.",
    if (length(verdict$explain) > 0) {
      paste0(
        "It could be ", paste(rival_causes[verdict$explain], collapse = ", or "),
        ": allowing for that, its chance is under ", format_percent(level), "."
      )
    },
    if (nrow(verdict$match) > 0) {
      way <- if (verdict$match$estimate[1] > 0) "rise" else "fall"
      paste("The herd makes such steps by itself: a sham start shows as large a", paste0(way, "."))
    }
  )
  why <- if (verdict$side == 0) {
    "Even as fitted, its interval includes 0. That does not show that it did nothing."
  } else if (length(reasons) > 0) {
    c(reasons, "It may still be real, but these data do not show that it is.")
  } else if (verdict$holds %in% TRUE) {
    c(
      paste0("Its chance stays over ", format_percent(level), " under every rival explanation."),
      smaller_sham_text(verdict)
    )
  } else {
    "A fit that is needed has not converged."
  }
  paste(c(paste0(toupper(verdict_word(verdict)), "."), why), collapse = " ")
}

smaller_sham_text <- function(verdict) {
  if (length(verdict$smaller) > 0) {
    paste0(
      "But a sham start, when nothing began, also shows a clear change, ",
      format_percent(max(abs(verdict$smaller / verdict$estimate))), " as large. So the size of ",
      "the effect is less sure than its interval says."
    )
  }
}

fall_text <- function(effect, x) {
  falls <- effect$falls
  if (nrow(falls) == 0) {
    return(NULL)
  }
  which <- if (x$pooled) {
    paste0(
      "of ", format_percent(least_fall), " or more, in ", count_of(nrow(falls), "herd"), " (",
      some_of(falls$herd, 4), ")"
    )
  } else {
    paste0("of ", format_percent(falls$share), ", from ", falls$from, " to ", falls$to)
  }
  herd <- if (nrow(x$keys) > 1) in_group(x$keys, effect$herd)
  paste0("The change in ", effect$subject, herd, " came after a fall ", which, ".")
}

fall_meaning <- "Herds are often treated after their worst years, and such years tend to end by
  themselves. That flatters a treatment, and no refit can rule it out. The only fair test is
  against untreated herds that fell as far."

failed_refits_text <- function(x) {
  failed <- unlist(lapply(x$effects, function(effect) {
    rows <- take_rows(effect_rows(effect, x$level), -1)
    herd <- if (nrow(x$keys) > 1) in_group(x$keys, effect$herd)
    paste0(tolower(rows$label[!rows$converged]), rep(herd, sum(!rows$converged)))
  }))
  if (length(failed) > 0) {
    paste0("These refits did not converge, and are not counted: ", some_of(unique(failed)), ".")
  }
}

#' @export
print.predation_effect_check <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged, failed_refits_text(x)))
  say("Does the effect on growth (lambda) hold? Brackets hold ", interval_name(x$level), "s.")
  several <- length(x$effects) > 3
  if (several) say_verdicts(x) else lapply(x$effects, say_verdict, x)
  falls <- unlist(lapply(x$effects, fall_text, x))
  if (several && length(falls) > 0) falls <- "Some treatments began after a fall, as marked."
  unshammed <- vapply(x$effects, function(e) e$treatment && nrow(e$shams$table) == 0, logical(1))
  subjects <- vapply(x$effects, function(effect) {
    paste0(effect$subject, if (nrow(x$keys) > 1) in_group(x$keys, effect$herd))
  }, "")
  holding <- vapply(x$effects, function(e) isTRUE(effect_verdict(e, x$level)$holds), logical(1))
  say_notes(c(
    if (length(falls) > 0) paste(c(unique(falls), squish(fall_meaning)), collapse = " "),
    if (any(unshammed)) {
      paste0(
        "No sham start was tried for ", some_of(unique(subjects[unshammed]), 4), ". That takes a ",
        "column that changes once six years or more have been watched."
      )
    },
    if (any(holding)) "Anything else that began at the same time is still counted in the effect.",
    x$notes, if (several) "tidy() has the interval under each rival, and plot() draws them."
  ))
  invisible(x)
}

signed_effect <- function(table) {
  signed <- function(x) format_fixed(x, 3, signed = TRUE)
  with_interval(table$estimate, table$conf.low, table$conf.high, signed)
}

say_verdict <- function(effect, x) {
  cat("\n")
  say(effect_title(effect, x), ": ", verdict_text(effect, x$level))
  rows <- effect_rows(effect, x$level)
  say_table(list(
    Model = rows$label, Effect = replace(signed_effect(rows), !rows$converged, "not converged"),
    `Chance of a rise` = replace(format_sampled_chance(rows$probability), !rows$converged, "")
  ))
}

say_verdicts <- function(x) {
  table <- over_effects(x, function(effect) {
    verdict <- effect_verdict(effect, x$level)
    fails <- setdiff(verdict$fails, "none")
    new_table(
      effect = signed_effect(refit_table(effect$rivals, x$level))[1],
      verdict = if (length(fails) > 0) paste("fails:", toString(fails)) else verdict_word(verdict),
      fall = if (nrow(effect$falls) > 0) "yes" else ""
    )
  })
  named <- c(
    if (nrow(x$keys) > 1) group_column(table, x$keys),
    list(Covariate = table$covariate), if (any(table$term != "lambda")) list(On = table$term)
  )
  say_table(c(named, list(
    `As fitted` = table$effect, Verdict = table$verdict,
    `After a fall` = if (any(nzchar(table$fall))) table$fall
  )), labels = length(named), most = 20)
}

#' @rdname check_effect
#' @export
plot.predation_effect_check <- function(x, ...) {
  check_no_dots(...)
  columns <- 1 + (length(x$effects) > 2) + (length(x$effects) > 6)
  inner <- abs(2 * x$level - 1)
  table <- bind_tables(lapply(x$effects, function(effect) {
    rows <- effect_rows(effect, x$level)
    rows[c("inner.low", "inner.high")] <- effect_rows(effect, inner)[c("conf.low", "conf.high")]
    if (length(x$effects) > 1) {
      rows$label[rows$sham] <- paste("Sham start", seq_len(sum(rows$sham)))
    }
    word <- verdict_word(effect_verdict(effect, x$level))
    title <- strwrap(paste0(effect_title(effect, x), ":"), 72 / columns)
    new_table(!!!rows, panel = paste(c(title, strwrap(word, 64 / columns)), collapse = "\n"))
  }))
  table$label <- factor(table$label, rev(unique(table$label)))
  table$panel <- in_order(table$panel)
  table <- take_rows(table, table$converged)
  if (nrow(table) == 0) stop_input("No fit converged, so there is nothing to plot.")
  new_plot(table, x = .data$estimate, y = .data$label) +
    reference_line(x = 0) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$inner.low, xmax = .data$inner.high),
      colour = main_colour, linewidth = 1.3
    ) +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high, shape = .data$sham),
      colour = main_colour, fill = "white", size = 0.4
    ) +
    ggplot2::scale_shape_manual(values = c(`FALSE` = 19, `TRUE` = 21), guide = "none") +
    ggplot2::facet_wrap("panel", ncol = columns, scales = if (columns > 2) "free_x" else "fixed") +
    ggplot2::scale_x_continuous(n.breaks = if (columns > 2) 3) +
    ggplot2::labs(
      x = "Change in growth (lambda)", y = "Model",
      caption = paste0(
        "Bars: ", interval_name(x$level), "s; their thick parts, ", format_percent(inner), ".\n",
        "To hold, the first bar and each rival's thick part must clear the dashed line.",
        if (any(table$sham)) "\nOpen points are sham starts, which should show no effect."
      )
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions)
}
