# The words and plots of a forecast's options and outcomes.

# The `estimate` and its `limits` as text. Limits that say no more are left blank.
format_outcome <- function(estimate, low, high, kind) {
  if (is_chance(kind)) {
    return(list(estimate = format_sampled_chance(estimate), limits = ""))
  }
  formatter <- switch(kind,
    swing = format_percent,
    years = function(x) format_signif(round(x, 1)),
    format_size
  )
  sure <- formatter(low) == formatter(high)
  limits <- paste0("(", format_interval(low, high, formatter), ")")
  list(estimate = formatter(estimate), limits = replace(limits, sure, ""))
}

in_thousands <- function(table) {
  limits <- c("estimate", "conf.low", "conf.high")
  cost <- table$kind == "cost"
  if (max(abs(table$estimate[cost]), 0) >= 1e5) {
    table[cost, limits] <- table[cost, limits] / 1000
    table$title[cost] <- paste(table$title[cost], "(thousands)")
  }
  table
}

# Without what is certain, or is the same part of every harvest.
shown_counts <- function(table) {
  same <- stats::ave(table$estimate, table$term, FUN = function(x) diff(range(x)) <= 0.01 * max(x))
  certain <- stats::ave(table$estimate, table$term, FUN = min) > 0.995
  several <- length(unique(table$scenario)) > 1
  alone <- table$term == "p.all" & length(unique(table$term[table$kind == "objective"])) == 2
  idle <- table$kind == "alive" & certain | table$kind == "part" & same & several
  take_rows(table, !alone & !idle)
}

say_options <- function(x) {
  herd <- joint_options(x)
  table <- in_thousands(shown_counts(count_table(herd, x$level)))
  cells <- Map(format_outcome, table$estimate, table$conf.low, table$conf.high, table$kind)
  several <- length(x$herds) > 1
  heading <- if (several) paste("Options, in all", length(x$herds), "herds") else "Options"
  part <- function(name) matrix(vapply(cells, `[[`, "", name), ncol = length(herd$scores))
  say_side_by_side(
    c(heading, table$title[!duplicated(table$term)]), names(herd$scores), part("estimate"),
    part("limits")
  )
  cat("\n")
  say(
    "Chances, and means with their ", interval_name(x$level), "s. ",
    if (several) "An objective counts as met if it is in every herd. ", beaten_text(herd)
  )
}

# If the table is too wide, limits go under their estimates; and then columns go in further tables.
say_side_by_side <- function(titles, names, estimates, limits) {
  cells <- rbind(names, matrix(trimws(paste(estimates, limits)), nrow(estimates)))
  widths <- function() 2 + apply(nchar(cells, "width"), 2, max)
  room <- function() getOption("width") - max(nchar(titles, "width"))
  if (sum(widths()) > room()) {
    lines <- strwrap(titles[-1], 25, simplify = FALSE)
    rest <- vapply(lines, function(x) paste(c(" ", x[-1]), collapse = " "), "")
    second <- which(rowSums(limits != "") > 0 | lengths(lines) > 1)
    rows <- order(c(0, seq_len(nrow(estimates)), second))
    cells <- rbind(names, estimates, limits[second, , drop = FALSE])[rows, , drop = FALSE]
    titles <- c(titles[1], vapply(lines, `[`, "", 1), rest[second])[rows]
  }
  left <- seq_along(names)
  while (length(left) > 0) {
    block <- left[seq_len(max(sum(cumsum(widths()[left]) <= room()), 1))]
    columns <- c(list(titles[-1]), lapply(block, function(k) cells[-1, k]))
    say_table(setNames(columns, c(titles[1], names[block])), most = 60)
    left <- setdiff(left, block)
  }
}

beaten_text <- function(herd) {
  by <- beaten_by(herd)
  if (length(by) == 1) {
    return(NULL)
  }
  if (anyNA(by[[1]])) {
    return("To see which options are beaten on every count, give a threshold or a target.")
  }
  by <- by[lengths(by) > 0]
  if (length(by) == 0) {
    return("No option is beaten on every count.")
  }
  winners <- vapply(by, quoted_text, "", most = 4)
  paste0(
    "Beaten on every count, or level on some and beaten on the rest: ",
    paste0("\"", names(by), "\", by ", winners, collapse = "; "), "."
  )
}

plot_options <- function(x) {
  check_options(x)
  herd <- joint_options(x)
  table <- in_thousands(shown_counts(count_table(herd, x$level)))
  if (nrow(table) == 0) stop_input("This forecast has no objectives or outcomes to plot.")
  by <- beaten_by(herd)
  share <- is_chance(table$kind) | table$kind == "swing"
  limits <- c("estimate", "conf.low", "conf.high")
  table[limits] <- lapply(table[limits], `*`, ifelse(share, 100, 1))
  title <- sub("^Its swing", "Harvest's swing", paste0(table$title, ifelse(share, " (%)", "")))
  table$panel <- in_order(vapply(strwrap(title, 26, simplify = FALSE), paste, "", collapse = "\n"))
  table$beaten <- table$scenario %in% names(by)[lengths(by) > 0 & !is.na(by)]
  table$scenario <- factor(table$scenario, rev(names(by)))
  caption <- c(
    if (length(x$herds) > 1) paste("All", length(x$herds), "herds together."),
    paste0("Points: chances and means. Lines: ", interval_name(x$level), "s."),
    if (any(table$beaten)) "Grey: beaten on every count."
  )
  new_plot(table, x = .data$estimate, y = .data$scenario, colour = .data$beaten) +
    ggplot2::geom_blank(ggplot2::aes(x = 100), take_rows(table, is_chance(table$kind))) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high),
      take_rows(table, !is_chance(table$kind))
    ) +
    ggplot2::geom_point(size = 2.5) +
    ggplot2::expand_limits(x = 0) +
    ggplot2::facet_wrap("panel", scales = "free_x", ncol = 3) +
    ggplot2::scale_x_continuous(
      labels = format_count, breaks = function(limits) pretty(limits, 3, min.n = 3),
      expand = ggplot2::expansion(c(0.08, 0.15))
    ) +
    ggplot2::scale_colour_manual(
      values = c(`FALSE` = main_colour, `TRUE` = "grey60"), guide = "none"
    ) +
    ggplot2::labs(x = "Value", y = "Scenario", caption = paste(caption, collapse = " ")) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions, x$unsized)
}

plot_outcomes <- function(x, term) {
  table <- outcomes_table(x)
  if (nrow(table) == 0) stop_input("These scenarios take, treat and cost nothing.")
  counts <- joint_options(x)$counts
  several <- length(x$herds) > 1
  terms <- unique(table$term)
  usual <- terms[order(!terms %in% c("harvest", "cost"))]
  usual <- utils::head(usual, max(12 %/% length(x$herds), 1))
  terms <- check_choice(term %||% usual, terms, TRUE, "term")
  table <- take_rows(table, table$term %in% terms)
  titles <- sub(" a year|, in all", "", counts$title[match(table$term, counts$term)])
  titles <- sub("^(Herd-y|Y)ears of", "Chance of", titles)
  treated <- startsWith(table$term, "years.")
  table[treated, c("conf.low", "conf.high")] <- NA
  herds <- if (several) paste0(group_labels(table[names(x$keys)]), ": ")
  table$panel <- in_order(paste0(herds, titles))
  table$scenario <- in_order(table$scenario)
  coloured_years(table, "scenario") +
    ggplot2::geom_point(size = 1) +
    ggplot2::labs(
      x = "Year", y = "In that year", colour = "Scenario", fill = "Scenario",
      caption = paste0("Lines: means. Bands: ", interval_name(x$level), "s.")
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions, x$unsized)
}
