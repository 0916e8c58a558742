#' Write a briefing
#'
#' Writes two or three pages for a director, as a Word file or as one web page that needs no other
#' file. They give the answer in sentences, whether it holds up, any options side by side, the
#' figures, and the doubts. An appendix has the data, the model, the priors, and code that repeats
#' it all. Many herds take more pages.
#'
#' A warning comes first if the fit has not converged, so that its figures cannot yet be trusted, or
#' if the data seem to hold a mistake.
#' Without `checks`, an effect is reported as untested.
#'
#' The figures are those of `tidy()` and `glance()`, with their intervals: means for the fit, and
#' medians for the priors and for a forecast's sizes. The change a year is the steady rate that
#' leads from the first year's size to the last's, \eqn{(N_T / N_1)^{1 / (T - 1)} - 1}. A herd
#' "fell" or "grew" if the chance of that is over 97.5%, and "probably" did if it is over 80%.
#'
#' It needs the rmarkdown package, and the program pandoc. RStudio comes with pandoc; elsewhere,
#' install it from pandoc.org.
#'
#' @param fit A result of [fit_herd()] or [fit_population()].
#' @param path Character. The file to write, ending in `.docx` or `.html`.
#' @param forecasts A result of [forecast][forecast-population] for this fit, or a list of them.
#' @param checks A result of [check_effect()] for this fit.
#' @param title Character. By default, the herd and its years.
#' @param overwrite Logical. Whether to replace a file that is there.
#' @return The `path`, invisibly.
#' @inherit forecast-population source
#' @examplesIf rlang::is_installed("rmarkdown") && rmarkdown::pandoc_available("2.11")
#' counts <- simulated_herd[c("year", "estimate", "se", "wolf_control")]
#' fit <- fit_herd(counts, species = "caribou", seed = 1)
#' write_report(fit, tempfile(fileext = ".docx"), title = "A simulated herd")
#' @concept report
#' @concept Word
#' @export
write_report <- function(fit, path, forecasts = NULL, checks = NULL, title = NULL,
                         overwrite = FALSE) {
  if (missing(fit) || !inherits(fit, "predation_population_fit")) {
    stop_desk("`fit` must come from fit_herd() or fit_population(), and have been sampled.")
  }
  format <- check_destination(rlang::maybe_missing(path), c("docx", "html"), overwrite)
  if (!is.null(title) && !(rlang::is_string(title) && one_line(title) != "")) {
    stop_desk("`title` must be one piece of text.")
  }
  forecasts <- check_own_forecasts(forecasts, fit)
  checks <- check_own_checks(checks, fit)
  check_pandoc()
  facts <- hushed(briefing_facts(fit))
  title <- one_line(title %||% report_title(facts))
  blocks <- hushed(report_blocks(facts, forecasts, checks, title))
  convert_blocks(blocks, title, format, path)
}

check_own_forecasts <- function(forecasts, fit) {
  if (inherits(forecasts, "predation_forecast")) forecasts <- list(forecasts)
  is_forecast <- function(x) inherits(x, "predation_forecast")
  if (!is_list_of(forecasts, is_forecast)) {
    stop_desk("`forecasts` must be a result of forecast(), or a list of them.")
  }
  for (forecast in forecasts) {
    if (!identical(if_any(getCall(forecast)[[2]]), if_any(getCall(fit)))) {
      stop_desk("This forecast was made from another fit.", advice = "Run forecast() on this one.")
    }
    if (forecast$level != fit$level) {
      stop_desk(
        "The forecast's intervals are of another level than the fit's.",
        advice = paste0("Run forecast() with `level = ", fit$level, "`.")
      )
    }
    check_real_animals(forecast, fit)
  }
  unname(as.list(forecasts))
}

# A herd with neither a count nor a harvest has a made-up size, on which 50 animals would not tell.
check_real_animals <- function(forecast, fit) {
  table <- fit[["workbook"]]$table
  if (!isFALSE(fit[["workbook"]]$hunted)) {
    return()
  }
  rough <- rough_herds(table)
  call <- getCall(forecast)
  made_up <- intersect(rough$herd[!rough$counted], eval(call$herds, baseenv()) %||% rough$herd)
  assumed <- hushed(tidy(forecast, "assumptions"))
  numbers <- any(grepl("counted in the stages", assumed$text, fixed = TRUE)) ||
    "counted" %in% all.names(call$scenarios) || !is.null(call$threshold) || !is.null(call$target)
  if (length(made_up) > 0 && numbers) {
    stop_desk(
      "This forecast speaks of numbers of animals, but no count gives the size of the herd.",
      advice = "Add a count, or compare only treatments and shares."
    )
  }
}

# A check starts from the fit's own effects.
check_own_checks <- function(checks, fit) {
  if (rlang::is_bare_list(checks) && length(checks) == 1) checks <- checks[[1]]
  if (is.null(checks)) {
    return(NULL)
  }
  if (!inherits(checks, "predation_effect_check")) {
    stop_desk("`checks` must be a result of check_effect().")
  }
  effects <- hushed(tidy(fit, "effects"))$estimate
  is_own <- function(x) any(abs(effects - x) < 1e-9, na.rm = TRUE)
  if (!all(vapply(hushed(glance(checks))$estimate, is_own, TRUE))) {
    stop_desk("This check was made of another fit.", advice = "Run check_effect() on this one.")
  }
  checks
}

check_pandoc <- function(ask = TRUE) {
  rlang::local_options(rlang_interactive = ask && rlang::is_interactive())
  check_packages("rmarkdown", "to write a report")
  if (!rmarkdown::pandoc_available("2.11")) {
    stop_desk(
      "A report needs the program pandoc, 2.11 or later.",
      advice = "RStudio has it, so run this there; or install it from https://pandoc.org."
    )
  }
}

report_title <- function(facts) {
  herds <- facts$herds
  subject <- if (length(herds) > 1) paste(length(herds), "herds") else sub("^$", "The herd", herds)
  animals <- if (!startsWith(facts$words$animals, "animals")) paste(":", facts$words$animals)
  paste0(subject, animals, ", ", min(facts$trend$first), " to ", max(facts$trend$last))
}

report_blocks <- function(facts, forecasts, checks, title) {
  aheads <- lapply(forecasts, forecast_facts, facts)
  answer <- answer_blocks(facts)
  outlook <- paragraph_block(if (length(aheads) > 0) outlook_sentences(aheads[[1]], facts))
  c(
    heading_block(title, 1), alert_blocks(facts), append(answer, outlook, length(answer) - 1),
    soundness_blocks(facts, checks),
    do.call(
      c,
      lapply(aheads, function(ahead) c(option_blocks(ahead, facts), forecast_figure(ahead, facts)))
    ),
    heading_block("The evidence"), fit_figure(facts), doubt_blocks(facts, aheads),
    appendix_blocks(facts, aheads, checks)
  )
}

# The text is never knitted, and this dialect has no raw HTML, TeX or metadata: nothing in it runs.
markdown_dialect <- paste0(
  "markdown_strict-raw_html+all_symbols_escapable+pipe_tables+table_captions+implicit_figures",
  "+link_attributes+backtick_code_blocks+fenced_divs+header_attributes"
)

convert_blocks <- function(blocks, title, format, path) {
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  lines <- unlist(Map(function(block, k) {
    picture <- sprintf("figure%d.png", k)
    if (block$type == "figure") writeBin(block$png, file.path(folder, picture))
    c(markdown_lines(block, picture), "")
  }, blocks, seq_along(blocks)))
  writeLines(enc2utf8(lines), file.path(folder, "report.md"), useBytes = TRUE)
  # JSON is read as Markdown too, so the title is escaped for both.
  title <- gsub("([\\\\\"])", "\\\\\\1", markdown_text(title))
  writeLines(
    enc2utf8(sprintf("{\"pagetitle\": \"%s\", \"lang\": \"en\"}", title)),
    file.path(folder, "about.json"),
    useBytes = TRUE
  )
  file.copy(c(desk_file("report.html"), desk_file("styles.docx")), folder)
  options <- if (format == "docx") {
    "--reference-doc=styles.docx"
  } else {
    c(
      "--template=report.html",
      if (rmarkdown::pandoc_available("2.19")) {
        c("--standalone", "--embed-resources")
      } else {
        "--self-contained"
      }
    )
  }
  draft <- paste0("draft.", format)
  rmarkdown::pandoc_convert(
    "report.md", format, markdown_dialect, draft,
    options = c(options, "--metadata-file=about.json", "--columns=20", "--wrap=none"), wd = folder
  )
  deliver_file(file.path(folder, draft), path)
}

markdown_text <- function(text) gsub("([!-/:-@[-`{-~])", "\\\\\\1", one_line(text), perl = TRUE)

markdown_lines <- function(block, picture) {
  text <- markdown_text(block$text)
  styled <- function(style, lines) {
    c(sprintf("::: {.%s custom-style=\"%s\"}", style, capitalised(style)), lines, ":::")
  }
  switch(block$type,
    heading = paste(strrep("#", block$level), text),
    paragraph = text,
    bullets = paste("-", text),
    alert = styled("alert", text),
    aside = styled("aside", text),
    appendix = styled("appendix", text),
    figure = sprintf("![%s](%s){width=%.1fin}", text, picture, figure_width),
    table = c(markdown_table(block$table, block$labels), "", paste(":", text)),
    code = {
      fence <- strrep(
        "`", max(2, nchar(unlist(regmatches(block$text, gregexpr("`+", block$text))))) + 1
      )
      c(fence, block$text, fence)
    }
  )
}

# The dashes under each heading set the column's share of the width.
markdown_table <- function(table, labels) {
  widths <- vapply(seq_along(table), function(k) {
    max(pmin(nchar(table[[k]]), 34), nchar(strsplit(names(table)[k], " ")[[1]]), 4) + 2
  }, 0)
  rules <- strrep("-", widths)
  rules <- ifelse(seq_along(table) <= labels, paste0(":", rules), paste0(rules, ":"))
  row <- function(cells) paste0("| ", do.call(paste, c(unname(cells), sep = " | ")), " |")
  c(
    row(as.list(markdown_text(names(table)))), row(as.list(rules)),
    row(lapply(table, markdown_text))
  )
}
