# Sets a forecast's scenarios side by side, and says which are beaten on every count.
#
# A herd's `counts` has a row for each: its `term`, `title`, `kind`, and whether more is `better`
# (1), worse (-1) or neither (0). Its `scores` has, for each scenario, every path's value of each.

objective_terms <- function(objectives) sprintf("p.%s.%s", objectives$kind, objectives$term)

objective_scores <- function(objectives, held) {
  met <- setNames(Map(is_met, held, objectives$kind), objective_terms(objectives))
  c(met, if (length(met) > 0) list(p.all = Reduce(`&`, met)))
}

with_options <- function(herd, plan, scenarios, runs) {
  objectives <- plan$objectives
  groups <- herd[["species"]] %||% setNames(list(herd), herd$size)
  herd$scores <- Map(function(run, name) {
    alive <- lapply(groups, function(x) x$sizes[[name]][, length(x$years)] > (x[["none"]] %||% 0))
    c(run$scores, setNames(alive, paste0("p.survives.", names(groups))))
  }, runs, names(runs))

  subjects <- if (is_community(plan$spec)) paste(names(groups), "do") else "The herd does"
  count <- function(term, title, kind) new_table(term = term, title = title, kind = kind)
  counts <- rbind(
    count(objective_terms(objectives), objective_words(objectives), "objective"),
    count("p.all", "All of these", "objective"),
    count(paste0("p.survives.", names(groups)), paste(subjects, "not die out"), "alive"),
    outcome_counts(plan$outcomes)
  )
  counts <- take_rows(counts, counts$term %in% names(herd$scores[[1]]))
  counts$better <- unname(count_signs[counts$kind])
  herd$counts <- take_rows(counts, order(match(counts$kind, names(count_signs))))
  herd$outcomes <- lapply(runs, `[[`, "outcomes")
  herd$accounts <- plan$accounts$words
  herd$ruled <- any(lengths(lapply(runs, `[[`, "rules")) > 0)
  herd$silent <- unique(c(
    unlist(lapply(runs, function(run) lapply(run$rules, `[[`, "note")), use.names = FALSE),
    objective_notes(objectives, runs[[1]]$start, plan$spec), account_notes(plan, scenarios),
    herd$silent
  ))
  herd
}

outcome_counts <- function(outcomes) {
  swing <- new_outcome("swing", "swing", "Its swing from year to year", NULL)
  outcomes <- append(outcomes, swing["harvest" %in% names(outcomes)], 1)
  list2DF(lapply(setNames(nm = c("term", "title", "kind")), function(name) {
    vapply(outcomes, `[[`, "", name, USE.NAMES = FALSE)
  }))
}

# In the order in which they are shown. Tags only follow from the harvest.
count_signs <- c(
  objective = 1, alive = 1, harvest = 1, swing = -1, part = 1, tags = 0, removed = -1,
  released = -1, years = -1, cost = -1
)

check_options <- function(x) {
  if (is.null(x$herds[[1]][["counts"]])) {
    stop_input("An earlier version saved this forecast without its outcomes: run it again.")
  }
}

# Whether there is more to weigh than the years of a treatment that the user typed.
has_options <- function(x) {
  any(vapply(x$herds, function(herd) {
    kinds <- herd[["counts"]]$kind
    compared <- length(herd$sizes) > 1 || "objective" %in% kinds
    moved <- any(kinds %in% c("harvest", "removed", "released"))
    ruled <- isTRUE(herd[["ruled"]]) && (moved || "years" %in% kinds)
    moved && compared || ruled || any(kinds %in% c("tags", "cost"))
  }, logical(1)))
}

# All the herds as one: each objective is to be met in every herd, and outcomes add up.
joint_options <- function(x) {
  if (length(x$herds) == 1) {
    return(x$herds[[1]])
  }
  counts <- bind_tables(lapply(x$herds, `[[`, "counts"))
  differs <- counts$term %in% counts$term[duplicated(counts$term) & !duplicated(counts)]
  counts$title[differs] <- sub(" (at|(reaches)) [-0-9].*", " \\2 its goal", counts$title[differs])
  counts$title <- squish(sub("(stays|ends) +its", "\\1 at its", counts$title))
  counts$title <- sub("^Years of", "Herd-years of", counts$title)
  counts <- take_rows(counts, !duplicated(counts$term))
  counts <- take_rows(counts, order(match(counts$kind, names(count_signs))))
  scores <- lapply(setNames(nm = names(x$herds[[1]]$scores)), function(name) {
    herds <- Map(function(herd, index) {
      own <- do.call(cbind, herd$scores[[name]])
      if (!is_pooled_forecast(x)) own <- turned_rows(own, index, length(x$herds))
      own <- matrix_columns(own, colnames(own))
      if (!is.null(own[["swing"]])) own$swing <- own$swing * own$harvest
      own
    }, x$herds, seq_along(x$herds))
    joint <- Map(function(term, kind) {
      Reduce(if (is_chance(kind)) `&` else `+`, without_nulls(lapply(herds, `[[`, term)))
    }, counts$term, counts$kind)
    if (!is.null(joint[["swing"]])) joint$swing <- joint$swing / pmax(joint$harvest, 1e-9)
    joint
  })
  list(counts = counts, scores = scores)
}

is_chance <- function(kind) kind %in% c("objective", "alive")

# 1 if `a` is the better on a count, -1 if `b` is, and 0 if they are as good as level: within two
# Monte Carlo errors, or within 1 in 100 of a chance or a share, or 1% of an amount.
lead_on <- function(a, b, better, kind) {
  gap <- better * (a - b)
  scale <- if (is_chance(kind) || kind == "swing") 1 else max(abs(mean(a)), abs(mean(b)))
  level <- max(2 * stats::sd(gap) / sqrt(length(gap)), 0.01 * scale)
  sign(mean(gap)) * (abs(mean(gap)) > level)
}

# For each scenario, those that are worse on no count and better on some. With no objective, the
# heaviest harvest would beat the rest, so there is no verdict.
beaten_by <- function(herd) {
  counts <- herd$counts
  scores <- herd$scores
  lapply(scores, function(own) {
    if (!"objective" %in% counts$kind) {
      return(NA_character_)
    }
    names(Filter(function(other) {
      leads <- mapply(lead_on, other[counts$term], own[counts$term], counts$better, counts$kind)
      all(leads >= 0) && any(leads > 0)
    }, scores))
  })
}

# A row for each scenario and count: the mean over the paths, and for an amount its limits.
count_table <- function(herd, level) {
  bind_tables(Map(function(scores, name) {
    values <- do.call(cbind, lapply(scores[herd$counts$term], as.double))
    limits <- central_interval(values, level)
    limits[is_chance(herd$counts$kind), ] <- NA
    new_table(
      scenario = name, !!!herd$counts, estimate = colMeans(values), conf.low = limits[, 1],
      conf.high = limits[, 2]
    )
  }, herd$scores, names(herd$scores)))
}

options_table <- function(x, level) {
  check_options(x)
  counts <- joint_options(x)$counts
  bind_tables(lapply(seq_along(x$herds), function(k) {
    herd <- x$herds[[k]]
    long <- count_table(herd, level)
    columns <- Map(function(term, kind) {
      own <- take_rows(long, long$term == term)[c("estimate", "conf.low", "conf.high")]
      if (nrow(own) == 0) own <- list(0, 0, 0)
      names(own) <- paste0(term, c("", ".low", ".high"))
      as.list(own)[seq_len(if (is_chance(kind)) 1 else 3)]
    }, counts$term, counts$kind, USE.NAMES = FALSE)
    by <- beaten_by(herd)
    beaten <- ifelse(is.na(by), NA, lengths(by) > 0)
    table <- new_table(
      scenario = names(by), !!!do.call(c, columns), beaten = beaten,
      beaten.by = ifelse(beaten %in% TRUE, vapply(by, toString, ""), NA_character_)
    )
    with_keys(x$keys, rep(k, nrow(table)), table)
  }))
}

outcomes_table <- function(x) {
  check_options(x)
  over_scenarios(x, function(herd, name, k) herd$outcomes[[name]])
}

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
      labels = format_count, breaks = function(limits) pretty(limits, 3),
      expand = ggplot2::expansion(c(0.08, 0.15))
    ) +
    ggplot2::scale_colour_manual(values = c(`FALSE` = main_colour, `TRUE` = "grey60"), guide = "none") +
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
  usual <- utils::head(terms[order(!terms %in% c("harvest", "cost"))], max(12 %/% length(x$herds), 1))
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
