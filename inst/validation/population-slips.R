# Makes one slip at a time in clean herds, simulated and real, and counts how often it is named.

measured <- c("collar_days", "deaths", "calves", "adults", "estimate", "se")
neighbours <- list(c("collar_days", "deaths"), c("calves", "adults"), c("estimate", "se"))

one_of <- function(x) if (length(x) > 0) x[[sample.int(length(x), 1)]]

# A slip returns the spoiled `data`, and the `columns` and `years` that a doubt should name; or
# NULL, if it cannot be made in this herd.
slipped <- function(data, columns, years = NULL) list(data = data, columns = columns, years = years)

in_one_cell <- function(allowed, change) {
  function(data) {
    cells <- which(allowed(as.matrix(data[measured])), arr.ind = TRUE)
    cell <- cells[one_of(seq_len(nrow(cells))), ]
    column <- measured[cell[2]]
    data[cell[1], column] <- change(data[cell[1], column])
    slipped(data, column, data$year[cell[1]])
  }
}

moved_down <- function(data, columns) {
  data[columns] <- data[c(NA, seq_len(nrow(data) - 1)), columns]
  slipped(data, columns)
}

filled <- function(data, sets) Filter(function(set) any(!is.na(data[set])), sets)

slips <- list(
  `A digit gained` = in_one_cell(function(x) x > 0, function(x) 10 * x),
  `A digit lost` = in_one_cell(function(x) x >= 10, function(x) x %/% 10),
  `Two cells of a row swapped` = function(data) {
    pair <- one_of(filled(data, neighbours))
    row <- one_of(which(data[[pair[1]]] != data[[pair[2]]]))
    data[row, pair] <- data[row, rev(pair)]
    slipped(data, pair, data$year[row])
  },
  `Two cells of a column swapped` = function(data) {
    column <- one_of(Filter(function(name) length(table(data[[name]])) > 1, measured))
    known <- which(!is.na(data[[column]]))
    rows <- known[one_of(which(diff(data[[column]][known]) != 0)) + 0:1]
    data[rows, column] <- data[rev(rows), column]
    slipped(data, column, data$year[rows])
  },
  `A wrong unit` = function(data) {
    unit <- one_of(Filter(function(unit) any(!is.na(data[unit[[1]]])), list(
      list("collar_days", 365.25), list("collar_days", 30.4), list("se", data$estimate),
      list(c("estimate", "se"), 100)
    )))
    data[unit[[1]]] <- data[unit[[1]]] / unit[[2]]
    slipped(data, unit[[1]])
  },
  `One row's year mistyped` = function(data) {
    row <- one_of(seq_len(nrow(data)))
    data$year[row] <- data$year[row] + one_of(c(-10, -1, 1, 10))
    slipped(data, "year", data$year[row])
  },
  `A whole sheet a year late` = function(data) moved_down(data, one_of(filled(data, neighbours))),
  `A column pasted a row down` = function(data) moved_down(data, one_of(filled(data, measured)))
)

# The fit, or the refusal, and the words of any warning about the sheet.
try_fit <- function(data, ...) {
  said <- character()
  fit <- withCallingHandlers(
    tryCatch(fit_caribou(data, threads = 1, ...), predation_error = identity),
    predation_sheet = function(warning) said <<- c(said, conditionMessage(warning))
  )
  if (inherits(fit, "error")) {
    return(list(said = c(said, conditionMessage(fit))))
  }
  list(fit = fit, said = said, doubts = tidy(fit, "doubts"))
}

early_codes <- c(
  "jump", "odd_year", "odd_value", "error_scale", "prior_scale", "too_many", "density",
  "misaligned", "initial_scale"
)
late_codes <- c("biased", "scattered")

# A doubt names a slip if it has the column, or its stream, and any year. An error or a warning
# about the sheet must have one of those in its words.
names_slip <- function(result, slip, codes) {
  stream <- unlist(Filter(function(pair) any(slip$columns %in% pair), neighbours))
  doubts <- result$doubts[result$doubts$code %in% codes, ]
  in_year <- is.null(slip$years) | doubts$year %in% slip$years
  in_words <- vapply(c(slip$columns, slip$years), function(word) {
    any(grepl(word, result$said, fixed = TRUE))
  }, logical(1))
  any(doubts$column %in% c(stream, slip$columns) & in_year) || any(in_words)
}

# The treatment's effect on lambda and its SD; or in a herd that has none, those of its growth.
answer <- function(fit, treated) {
  if (treated) {
    effects <- tidy(fit, "effects")
    return(unlist(effects[effects$term == "lambda", c("estimate", "std.error")]))
  }
  trend <- glance(fit)
  c(trend$growth, (trend$growth.high - trend$growth.low) / (2 * qnorm(0.975)))
}

study_herd <- function(herd, sample = TRUE) {
  set.seed(herd$seed, kind = "Mersenne-Twister")
  kinds <- names(slips)
  made <- lapply(slips[kinds], function(slip) slip(herd$data))
  treated <- length(unique(herd$data$wolf_control)) > 1
  clean <- try_fit(herd$data, sample = sample)
  truth <- if (sample) answer(clean$fit, treated)
  # What was doubted of the clean herd names no slip.
  fresh <- function(result) {
    result$doubts <- result$doubts[!result$doubts$text %in% clean$doubts$text, ]
    replace(result, "said", list(setdiff(result$said, clean$said)))
  }
  rows <- Map(function(slip, kind) {
    result <- fresh(try_fit(slip$data, sample = sample))
    shift <- if (sample && !is.null(result$fit)) answer(result$fit, treated)[1] - truth[1] else 0
    data.frame(
      slip = kind, before = names_slip(result, slip, early_codes),
      named = names_slip(result, slip, c(early_codes, late_codes)),
      moved = isTRUE(abs(shift) > truth[2]), column = slip$columns[1]
    )
  }, made, kinds)
  doubted <- function(codes) length(clean$said) > 0 || any(clean$doubts$code %in% codes)
  none <- data.frame(
    slip = "None", before = doubted(early_codes), named = doubted(c(early_codes, late_codes)),
    moved = FALSE, column = ""
  )
  cbind(herds = herd$kind, do.call(rbind, c(unname(rows), list(none))))
}

# Herds of 60 to 1,000 females with rates, and effects, that vary among them. One that ends with
# under 30 animals is drawn again: it could not have had 20 collars.
simulated_herds <- function(count) {
  lapply(seq_len(count), function(seed) {
    set.seed(seed, kind = "Mersenne-Twister")
    repeat {
      p <- c(runif(1, 0.8, 0.9), runif(1, 0.1, 0.2), runif(2, 0, 0.6), runif(2, 0.1, 0.4))
      data <- simulate_caribou(
        p, exp(runif(1, log(60), log(1000))) * c(0.13, 0.87), rep(0:1, c(12, 8))
      )
      if (!is.null(data) && min(data$true_total) > 30) break
    }
    data$year <- data$year + 2000
    data$collar_days <- round(data$collar_days * runif(20, 0.7, 1.3))
    data$deaths <- rpois(20, -log(data$true_survival) * data$collar_days / 365.25)
    data[c("estimate", "se")] <- round(data[c("estimate", "se")], 1)
    list(
      kind = "Simulated", seed = seed, data = data[c("year", "wolf_control", measured)]
    )
  })
}

real_herds <- function() {
  herds <- if (has_field_data) field_data("caribou_herds.csv")
  herds <- if (has_field_data) split(herds[c("year", "wolf_control", measured)], herds$herd)
  Map(
    function(data, seed) list(kind = "Real", seed = seed, data = data), herds,
    seq_along(herds)
  )
}

slip_table <- function(trials) {
  trials$slip <- factor(trials$slip, c(names(slips), "All slips", "None"))
  all <- transform(trials[trials$slip != "None", ], slip = "All slips")
  trials <- rbind(trials, all)
  percent <- function(x) round(100 * mean(x), 1)
  groups <- split(trials, trials[c("slip", "herds")], drop = TRUE)
  do.call(rbind, lapply(unname(groups), function(own) {
    data.frame(
      herds = own$herds[1], slip = own$slip[1], trials = nrow(own), before = percent(own$before),
      named = percent(own$named), moved = percent(own$moved),
      moved.unnamed = percent(own$moved & !own$named)
    )
  }))
}

run_part <- function() {
  herds <- c(simulated_herds(50), real_herds())
  # Each worker takes a run of the herds, and the real ones are slower.
  herds <- herds[order(seq_along(herds) %% 2)]
  trials <- on_workers(herds, function(herd) suppressMessages(suppressWarnings(study_herd(herd))))
  table <- slip_table(do.call(rbind, trials))
  list(
    tables = list(slips = table),
    passed = all(table$moved.unnamed[table$slip == "All slips"] < 5) &&
      table$before[table$slip == "None" & table$herds == "Simulated"] < 5
  )
}
