# The tables, words and plot of plan_monitoring().

new_monitoring_plan <- function(studies, designs, efforts, world, fit, herds, treated, settings) {
  plan <- world$plans[[1]]
  effects <- world$effects[c("term", "value", "before", "natural")]
  table <- design_table(studies, designs, effects)
  lost <- settings$n - tapply(table$studies, in_order(table$design), min)
  if (all(lost == settings$n)) stop_input("No simulated study could be fitted until it converged.")
  cautions <- sprintf(
    "Of %d studies, %s could not be fitted, or did not converge, and are left out.", settings$n,
    some_of(paste0(lost, " of \"", names(lost), "\"")[lost > 0])
  )[any(lost > 0)]
  serious <- any(lost > 0.1 * settings$n)
  if (serious) warn_unconverged(cautions)
  labels <- group_labels(fit$keys)
  new_result(list(
    table = table, studies = studies, effects = effects, years = plan$watched, n = settings$n,
    level = settings$level, base = designs$design[base_design(designs)],
    herds = if (ncol(fit$keys) > 0) labels[herds],
    treated = if (length(treated) < length(herds)) labels[treated],
    efforts = setNames(lapply(efforts, function(own) {
      words <- Map(function(herd, plan) effort_words(herd, plan$unit, plan$spec), own, world$plans)
      merged_notes(take_rows(fit$keys, herds), words, most = 8)
    }), designs$design),
    assumed = assumed_text(world$scenarios[[1]], plan),
    cautions = c(fit_cautions(fit, herds), if (serious) cautions),
    unconverged = convergence_text(fit, herds), unsized = unsized_text(fit, herds),
    notes = c(
      world$notes, if (!serious) cautions, unpriced_note(designs),
      unsimulated_note(fit$spec),
      if (settings$n < 50) "With so few studies these chances are rough: raise `n`."
    )
  ), "monitoring_plan")
}

base_design <- function(designs) which.min(or_zero(designs$cost))

# Designs that differ, but have one cost, may have a part with no price.
unpriced_note <- function(designs) {
  same <- designs$design[designs$cost %in% designs$cost[duplicated(designs$cost, NA)]]
  if (length(same) > 1) {
    paste0(quoted_text(same), " cost the same. If one is dearer, say so in a column `cost`.")
  }
}

design_table <- function(studies, designs, effects) {
  is_effect <- studies$term %in% effects$term
  scale <- ifelse(is_effect, 1, stats::ave(studies$truth, studies$term))
  studies$margin <- (studies$conf.high - studies$conf.low) / 2 / scale
  studies$detected <- studies$conf.low > 0 & studies$truth >= 0 |
    studies$conf.high < 0 & studies$truth <= 0
  studies$detected[!is_effect | is.na(studies$estimate)] <- NA
  base <- base_design(designs)
  terms <- rep(unique(studies$term), each = nrow(designs))
  bind_tables(Map(function(design, term) {
    of <- function(k) take_rows(studies, studies$design == designs$design[k] & studies$term == term)
    own <- of(design)
    gain <- paired_gain(own$margin, of(base)$margin)
    extra <- designs$cost[design] - designs$cost[base]
    per_cost <- if (isTRUE(extra > 0)) gain / extra else c(NA_real_, NA_real_)
    own <- take_rows(own, !is.na(own$estimate))
    # Two more of each kind keep the error above 0 where every study agrees (Agresti & Coull).
    shrunk <- (sum(own$detected) + 2) / (nrow(own) + 4)
    new_table(
      design = designs$design[design], term = term, cost = designs$cost[design],
      studies = nrow(own),
      covered = mean(own$conf.low <= own$truth & own$truth <= own$conf.high),
      power = mean(own$detected), power.se = sqrt(shrunk * (1 - shrunk) / nrow(own)),
      margin = mean(own$margin), margin.se = stats::sd(own$margin) / sqrt(nrow(own)),
      gain = gain[1], gain.se = gain[2], gain.per.cost = per_cost[1], gain.per.cost.se = per_cost[2]
    )
  }, seq_len(nrow(designs)), terms))
}

# 1 - mean(margins) / mean(base), and its error by the delta method, in the studies that have both.
paired_gain <- function(margins, base) {
  both <- is.finite(margins + base)
  ratio <- mean(margins[both]) / mean(base[both])
  scatter <- stats::sd(margins[both] - ratio * base[both])
  c(1 - ratio, scatter / mean(base[both]) / sqrt(sum(both)))
}

#' @rdname plan_monitoring
#' @export
tidy.predation_monitoring_plan <- function(x, what = c("designs", "studies"), ...) {
  check_tidy_dots(...)
  warn_unconverged(x$unconverged)
  if (check_choice(what, c("designs", "studies")) == "studies") x$studies else x$table
}

#' @export
glance.predation_monitoring_plan <- function(x, ...) {
  check_glance_dots(...)
  take_rows(tidy(x), x$table$term == x$table$term[1])
}

effect_words <- function(x, term) {
  effect <- take_rows(x$effects, x$effects$term == term)
  if (nrow(effect) == 0) {
    return(paste0(term, if (length(x$herds) > 1) ", all herds together"))
  }
  if (is.na(effect$before)) {
    return(paste(term, "=", format_signif(effect$value)))
  }
  ends <- format_signif(effect$before + c(0, effect$value), 3)
  whose <- if (!is.null(x$treated)) paste(" in", some_of(x$treated, 4))
  paste0(term, " goes from ", ends[1], " to ", ends[2], whose)
}

#' @export
print.predation_monitoring_plan <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged, x$unsized))
  whose <- if (!is.null(x$herds)) paste0(" of ", some_of(x$herds, 4))
  say(
    "Monitoring", whose, " in ", year_runs(x$years), ": ", x$n,
    " simulated studies of each design. Assumed: ", x$assumed, "."
  )
  designs <- rep(names(x$efforts), lengths(x$efforts))
  efforts <- paste0("\"", designs, "\": ", unlist(x$efforts), ".")
  say("- ", first_few(efforts, getOption("predation.rows", 12)))
  for (term in unique(x$table$term)) say_design_table(take_rows(x$table, x$table$term == term), x)
  cat("\n")
  say(
    "A margin is half the width of the ", interval_name(x$level), ". ",
    if (length(x$efforts) > 1) paste0("\"Narrower\" is against \"", x$base, "\". "),
    "In brackets: Monte Carlo errors."
  )
  say_notes(c(x$notes, power_note(x)))
  invisible(x)
}

say_design_table <- function(table, x) {
  is_effect <- table$term[1] %in% x$effects$term
  with_error <- function(name, formatter, times = 1) {
    values <- times * table[[name]]
    text <- paste0(formatter(values), " (", formatter(times * table[[paste0(name, ".se")]]), ")")
    shown <- !is.na(values) & (table$design != x$base | !startsWith(name, "gain"))
    if (any(shown)) ifelse(shown, text, "")
  }
  tenths <- function(x) format_percent(x, 1)
  decimals <- max(2 - floor(log10(max(table$margin, 1e-9, na.rm = TRUE))), 0)
  extra <- table$cost - min(table$cost)
  money <- 10^floor(log10(c(sort(extra[which(extra > 0)]), 1)[1]))
  per_money <- paste("Per", format_count(money), "more")
  cat("\n")
  say(
    if (is_effect) "If " else "The size: ", effect_words(x, table$term[1]),
    x$effects$natural[x$effects$term == table$term[1]], if (is_effect) ":"
  )
  say_table(rlang::list2(
    Design = table$design, Cost = if (!anyNA(table$cost)) format_size(table$cost),
    Detected = with_error("power", format_percent),
    Margin = with_error("margin", if (is_effect) function(x) format_fixed(x, decimals) else tenths),
    Narrower = with_error("gain", format_percent),
    !!per_money := with_error("gain.per.cost", tenths, money)
  ))
}

power_note <- function(x) {
  table <- take_rows(x$table, x$table$term %in% x$effects$term[x$effects$value != 0])
  c(
    if (any(x$effects$value == 0)) "Where the effect is 0, each detection is a false alarm.",
    if (nrow(table) > 0 && all(table$power < 0.5, na.rm = TRUE)) {
      paste(
        "No design is likely to detect this, so finding nothing would prove little. More years, or",
        "untreated herds to compare with, may help more than effort."
      )
    }
  )
}

#' @export
plot.predation_monitoring_plan <- function(x, ...) {
  check_no_dots(...)
  table <- x$table
  is_effect <- table$term %in% x$effects$term
  words <- vapply(table$term, function(term) {
    paste(strwrap(effect_words(x, term), 30), collapse = "\n")
  }, "")
  measure <- function(name, title, times) {
    margin <- 2 * table[[paste0(name, ".se")]]
    new_table(
      design = in_order(table$design), cost = table$cost, panel = title,
      estimate = times * table[[name]], conf.low = times * pmax(table[[name]] - margin, 0),
      conf.high = times * pmin(table[[name]] + margin, if (name == "power") 1 else Inf)
    )
  }
  points <- rbind(
    measure("power", paste0("Chance of detection (%):\n", words), 100),
    measure("margin", paste0("Margin", ifelse(is_effect, "", " (%)"), ":\n", words), 100^!is_effect)
  )
  points <- take_rows(points, !is.na(points$estimate))
  points$panel <- in_order(points$panel)
  priced <- !anyNA(points$cost)
  points$x <- if (priced) points$cost else points$design
  new_plot(
    points,
    x = .data$x, y = .data$estimate, colour = .data$design, colours = nlevels(points$design)
  ) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      na.rm = TRUE
    ) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = 2) +
    (if (priced) ggplot2::scale_x_continuous(labels = format_count, n.breaks = 4)) +
    ggplot2::labs(
      x = if (priced) paste("Cost in", year_runs(x$years)) else "Design", y = "Value",
      colour = "Design", caption = "Lines: two Monte Carlo errors."
    ) +
    left_caption() +
    ggplot2::theme(legend.position = "bottom", plot.margin = ggplot2::margin(6, 24, 6, 6)) +
    doubt_subtitle(x$unconverged, x$cautions, x$unsized)
}
