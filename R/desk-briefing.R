# What a fit says, in sentences and tables for a reader who knows no statistics. A briefing is a
# list of blocks, which write_report() and the page each lay out. All their text is plain.

new_block <- function(type, text, ...) {
  if (length(text) > 0) list(list(type = type, text = text, ...))
}

heading_block <- function(text, level = 2) new_block("heading", text, level = level)

paragraph_block <- function(...) {
  sentences <- c(...)
  if (length(sentences) > 0) new_block("paragraph", paste(sentences, collapse = " "))
}

# The first `labels` columns are words, and the rest figures.
table_block <- function(caption, columns, labels = 1) {
  columns <- Filter(Negate(is.null), as.list(columns))
  new_block("table", caption, table = list2DF(lapply(columns, as.character)), labels = labels)
}

# What every part of a briefing needs. `trend` has a row for each herd and species, and `prey` those
# of the first species.
briefing_facts <- function(fit) {
  trend <- glance(fit)
  by <- setdiff(names(trend)[seq_len(match("nobs", names(trend)) - 1)], "species")
  doubts <- tidy(fit, "doubts")
  doubts <- doubts[!is_crowding_doubt(doubts), ]
  herds <- unique(herd_names(trend, by))
  uncounted <- herd_names(doubts, by)[doubts$code == "no_count"]
  words <- herd_words(fit[["workbook"]])
  species <- unique(trend[["species"]])
  if (is.null(fit[["workbook"]])) words$animals <- own_model_animals(fit, species, words)
  list(
    fit = fit, workbook = fit[["workbook"]], trend = trend, prey = of_species(trend, species[1]),
    by = by, herds = herds, uncounted = uncounted, species = species, doubts = doubts,
    words = words, effects = growth_effects(fit, species), harvest = if_any(tidy(fit, "harvest"))
  )
}

# Unless a model defines its total, its size is the sum of its stages, which may be only females.
own_model_animals <- function(fit, species, words) {
  if (!is.null(species)) {
    return(name_text(species[1], words))
  }
  call <- if_any(getCall(fit))
  defined <- grepl("\\btotal ~", deparse1(list(call$where, call$model)))
  if (defined) "animals" else "animals in the model's stages"
}

herd_names <- function(table, by) {
  if (length(by) == 0) rep("", nrow(table)) else one_line(table[[by]])
}

of_species <- function(table, species) {
  if (is.null(table[["species"]])) table else table[table$species == species, ]
}

# The effects of covariates on the herd's growth, less those of its own numbers in a community.
growth_effects <- function(fit, species) {
  effects <- tidy(fit, "effects")
  growth <- if (is.null(species)) "lambda" else paste0("lambda(", species[1], ")")
  effects[effects$term == growth & !is.na(effects$estimate) & !effects$covariate %in% species, ]
}

# Whatever must be known before a word of the rest is believed.
alert_blocks <- function(facts) {
  failed <- facts$herds[!facts$prey$converged]
  suspect <- length(suspect_entries(facts))
  c(
    new_block("alert", if (length(failed) > 0) {
      paste0(
        "Do not rely on this briefing. The fit has not converged",
        if (length(failed) < length(facts$herds)) paste(" for", listed_text(failed)),
        ": its arithmetic did not settle, so any figure below may be wrong."
      )
    }),
    new_block("alert", if (suspect > 0) {
      paste(
        "The data need checking, and that could change the answer. See",
        if (suspect == 1) "the first point" else paste("the first", suspect, "points"),
        "under Doubts."
      )
    })
  )
}

answer_blocks <- function(facts) {
  state <- if (length(facts$herds) > 1) {
    append(herds_blocks(facts), effect_blocks(facts), 1)
  } else {
    c(
      paragraph_block(size_sentence(facts), trend_sentences(facts)),
      paragraph_block(harvest_sentence(facts), predator_sentences(facts)), effect_blocks(facts)
    )
  }
  c(
    heading_block("The answer"), state,
    new_block("aside", paste(
      "Figures in brackets are the range that holds the truth with a chance of",
      paste0(sub("\\.0%", "%", percent_text(facts$fit$level, 1)), ","), "if the model is right."
    ))
  )
}

size_sentence <- function(facts) {
  now <- facts$prey
  if (length(facts$uncounted) > 0) {
    return("No count gives the size of the herd, so only its trend is known.")
  }
  years <- tidy(facts$fit, "years")
  last <- years[years$year == now$last, ]
  term <- last$term[which.min(abs(last$estimate - now$size))]
  first <- years[years$year == now$first & years$term == term, ]
  paste0(
    "In ", now$last, " there were about ", ranged_text(now, "size", animals_text), " ",
    facts$words$animals, if (isTRUE(facts$workbook$hunted)) " after the hunt", ", against ",
    ranged_text(first, "estimate", animals_text), " in ", now$first, "."
  )
}

trend_sentences <- function(facts) {
  whole <- facts$prey
  recent <- if (whole$growth.to - whole$growth.from >= 10) {
    of_species(glance(facts$fit, span = 5), facts$species[1])
  }
  c(
    trend_sentence(whole, paste("From", whole$growth.from, "to", whole$growth.to), "the herd"),
    if (!is.null(recent)) trend_sentence(recent, "In the last five of those years", "it")
  )
}

# "fell" is kept for a chance of 97.5%, and "probably" for one of 80%.
chance_step <- function(chance) findInterval(chance, c(0.025, 0.2, 0.8, 0.975)) + 1

likely_text <- function(chance, up, down, unclear) {
  words <- c(down, paste("probably", down), unclear, paste("probably", up), up)
  words[chance_step(chance)]
}

trend_sentence <- function(trend, when, subject) {
  if (is.na(trend$growth)) {
    return(NULL)
  }
  paste0(
    when, " ", subject, " ",
    likely_text(1 - trend$p.decline, "grew", "fell", "showed no clear trend"),
    ": the change was ", ranged_text(trend, "growth", change_text), " a year, and the chance of a ",
    "fall is ", odds_text(trend$p.decline), "."
  )
}

herds_blocks <- function(facts) {
  trend <- facts$trend
  found <- function(table) {
    chance <- of_species(table, facts$species[1])$p.decline
    steps <- c(
      "clearly grew", "probably grew", "showed no clear trend", "probably fell", "clearly fell"
    )
    counts <- rev(tabulate(chance_step(chance), 5))
    listed_text(paste(counts, rev(steps))[counts > 0])
  }
  sizes <- ranged_text(trend, "size", animals_text)
  sizes[herd_names(trend, facts$by) %in% facts$uncounted] <- "not known"
  recent <- glance(facts$fit, span = 5)
  c(
    paragraph_block(paste0(
      "Of the ", length(facts$herds), " herds, ", found(trend),
      " from their first year to their last. ",
      "In their last five years, ", found(recent), "."
    )),
    table_block("Each herd, and its change a year", list(
      Herd = herd_names(trend, facts$by), Species = trend[["species"]],
      Years = paste0(trend$growth.from, "\u2013", trend$growth.to),
      `Last size` = if (!all(facts$herds %in% facts$uncounted)) sizes,
      `In all its years` = ranged_text(trend, "growth", change_text),
      `In its last five` = ranged_text(recent, "growth", change_text)
    ), labels = 1 + !is.null(facts$species))
  )
}

harvest_sentence <- function(facts) {
  harvest <- facts$harvest
  harvest <- harvest[which(harvest$share > 0 & harvest$year == facts$prey$last), ]
  if (NROW(harvest) == 0) {
    return(NULL)
  }
  is_prey <- !harvest$stages %in% facts$species[-1]
  share <- ifelse(is_prey, brought_home(harvest$share, facts$words), harvest$share)
  taken <- paste0(
    animals_text(ifelse(is_prey, brought_home(harvest$estimate, facts$words), harvest$estimate)),
    " ", stage_text(harvest$stages, facts$words),
    if (length(facts$uncounted) == 0) paste0(", or ", percent_text(share), " of them")
  )
  paste0(
    "In ", harvest$year[1], " people took about ", paste(taken, collapse = "; and "), ".",
    if (any(harvest$blank)) " That year's harvest is not in the data, and was estimated."
  )
}

predator_sentences <- function(facts) {
  if (is.null(facts$species)) {
    return(NULL)
  }
  others <- facts$trend[-1, ]
  kills <- if_any(tidy(facts$fit, "predation"))
  kills <- kills[kills$year == facts$prey$last & kills$term %in% c("killed", "predation_rate"), ]
  links <- if (NROW(kills) > 0) split(kills, paste(kills$link, kills$prey))
  c(
    paste0(
      "The ", name_text(others$species, facts$words), " numbered about ",
      ranged_text(others, "size", animals_text), ".",
      recycle0 = TRUE
    ),
    vapply(links, function(own) {
      figure <- function(term, formatter) {
        ranged_text(own[own$term == term, ], "estimate", formatter)
      }
      paste0(
        "In a year, ", name_text(own$predator[1], facts$words), " now kill about ",
        figure("killed", animals_text), " ", name_text(own$prey[1], facts$words), ", which is ",
        figure("predation_rate", function(x) percent_text(x, 1)), " of them."
      )
    }, "")
  )
}

points_text <- function(x) sub("%", "", percent_text(x, 1, signed = TRUE))

effect_blocks <- function(facts) {
  effects <- facts$effects
  if (nrow(effects) == 0) {
    return(NULL)
  }
  name <- name_text(effects$covariate, facts$words)
  switched <- effects$change == "0 to 1"
  ends <- strsplit(effects$change, " to ", fixed = TRUE)
  with <- ifelse(
    switched, paste("with", name), paste("with", name, "at", vapply(ends, utils::tail, "", 1))
  )
  without <- ifelse(switched, "without it", paste("at", vapply(ends, `[`, "", 1)))
  herd <- if (length(facts$by) > 0 && facts$by %in% names(effects)) herd_names(effects, facts$by)
  subject <- if (length(facts$herds) == 1) "the herd" else herd %||% "a typical herd"
  went <- likely_text(
    effects$probability, "did better", "did worse", "did neither clearly better nor worse"
  )
  hunted <- any(!facts$harvest$stages %in% facts$species[-1])
  new_block("bullets", paste0(
    capitalised(with), ", ", subject, " ", went, ". In an ordinary year it changed by ",
    change_text(effects$after), if (hunted) " before any hunt", ", against ",
    change_text(effects$before), " ", without, ". The difference is ",
    ranged_text(effects, "estimate", points_text),
    " percentage points, and the chance that it is a ",
    "gain is ", odds_text(effects$probability), ".",
    ifelse(switched, "", " Those two amounts are examples: a larger change does more.")
  ))
}
