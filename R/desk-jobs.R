# What the page's worker does. Each job returns the blocks to show, and saves any result under
# `path` for later jobs and for the downloads. Only those files are ever read with readRDS().

# `inputs` has the `files`, named as the user had them, and any `kind` and `species`.
fit_inputs <- function(inputs, ...) {
  tryCatch(
    fit_herd(as.list(inputs$files), inputs$kind, inputs$species, seed = 1, ...),
    predation_error = function(error) {
      text <- error_text(error)
      for (k in seq_along(inputs$files)) {
        text <- gsub(inputs$files[[k]], names(inputs$files)[k], text, fixed = TRUE)
      }
      stop_desk(without_advice(text))
    }
  )
}

check_page_herds <- function(read) {
  herds <- length(unique(read$table$herd))
  years <- nrow(read$table)
  if (herds > page_limits$herds || years > page_limits$rows) {
    refuse_size(
      "The page takes up to ", page_limits$herds, " herds, with ", page_limits$rows, " years ",
      "between them. This has ", herds, ", with ", years, ". In R, fit_herd() takes more."
    )
  }
}

read_job <- function(inputs) {
  checked <- withCallingHandlers(
    fit_inputs(inputs, sample = FALSE),
    predation_herds_read = check_page_herds
  )
  workbook <- checked$workbook
  table <- workbook$table
  herds <- length(unique(table$herd))
  words <- herd_words(workbook)
  findings <- workbook$findings
  findings$text <- without_advice(findings$text)
  listing <- function(level, caption) {
    own <- findings[findings$level == level, ]
    columns <- list(Sheet = own$sheet, Rows = own$rows, `What was found` = own$text)
    if (nrow(own) > 0) table_block(caption, columns, labels = 3)
  }
  doubts <- sum(findings$level == "doubt")
  list(top = c(
    paragraph_block(paste0(
      "Found ", if (herds == 1) "one herd" else paste(herds, "herds"), ", from ", min(table$year),
      " to ", max(table$year), ". The page will use ", model_text(workbook), "."
    ), if (doubts == 0) "Nothing looks like a mistake."),
    new_block("alert", if (doubts > 0) {
      "Check these. If any is a mistake, mend it in your file and upload that again."
    }),
    listing("doubt", "Doubts"), listing("note", "How the data were read")
  ), rest = year_table_blocks(model.frame(checked), words, width = 9))
}

fit_job <- function(inputs, path, progress) {
  fit <- fit_inputs(inputs, progress = progress)
  saveRDS(fit, path, compress = FALSE)
  facts <- briefing_facts(fit)
  list(
    path = path, alerts = alert_blocks(facts), answer = answer_blocks(facts),
    soundness = soundness_blocks(facts, NULL),
    evidence = c(heading_block("The evidence"), fit_figure(facts)),
    doubts = doubt_blocks(facts, list(), Inf), testable = nrow(facts$effects) > 0,
    controls = option_controls(facts)
  )
}

forecast_job <- function(fit, choices, path) {
  facts <- briefing_facts(readRDS(fit))
  arguments <- forecast_arguments(choices, option_controls(facts), facts$uncounted)
  forecast <- rlang::inject(forecast(facts$fit, !!!arguments, seed = 1))
  saveRDS(forecast, path, compress = FALSE)
  ahead <- forecast_facts(forecast, facts)
  list(
    path = path, outlook = paragraph_block(outlook_sentences(ahead, facts)),
    options = option_blocks(ahead, facts), figure = forecast_figure(ahead, facts),
    doubts = doubt_blocks(facts, list(ahead), Inf)
  )
}

check_job <- function(fit, path) {
  facts <- briefing_facts(readRDS(fit))
  check <- check_effect(facts$fit)
  saveRDS(check, path, compress = FALSE)
  list(path = path, soundness = soundness_blocks(facts, check))
}
