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
