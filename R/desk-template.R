#' A workbook for a herd's data
#'
#' Writes an Excel workbook for [fit_herd()] and [predation_app()]. Its first sheet explains every
#' column. Fill in what you have, and delete or ignore the rest.
#'
#' # Your own workbook
#' You need not use the template. Sheets may have any names and order, and titles above their
#' tables. Each needs a `year`, and with several herds a `herd`. Usual names are understood, such as
#' "Fawns", "Population estimate" or "Bull harvest". For any other, rename the column or use
#' `columns` in [fit_herd()]. In a sheet called Harvest, bulls and cows are those shot; elsewhere
#' they are those classified. A sheet with "ignore" in its name is left out. **An empty cell means
#' not known.** Where it is taken as 0, you are told.
#'
#' | Data | Columns |
#' |---|---|
#' | The herd's size | `count`, of the whole herd; `minimum`, known alive; `index`, a density or anything else in proportion to the herd |
#' | Animals classified | `calves`, `cows`, `bulls`; `adults` if not sexed; `unsexed`, `yearlings`, `yearling_cows`, `yearling_bulls`; or `calf_ratio` and `bull_ratio`, per 100 cows |
#' | Collared cows, by year or `month` | `collars` or `collar_days`, and `deaths`; `predator_deaths`; or `survival_estimate` |
#' | Collars, a row an animal | `start`, `end`, `fate`; `cause`, `sex`, `age` |
#' | Harvest | `bulls_shot`, `cows_shot`, `calves_shot`; `antlerless_shot`; or `shot`, for all |
#' | Predators | `predator_count`, `predators_removed`; `kills_found` and `predator_days`, or `kill_rate`; `calves_killed`, `adults_killed` |
#' | Treatments and weather | Any names, in sheets called Treatments and Weather |
#'
#' A count, ratio, estimate or harvest may have an error: add `_se`, `_cv`, or `_lower` and `_upper`
#' to its name. Rows of another `species`, and collars of males or young, are left out.
#' Animals classified may have a row for each group seen. The two tables of the
#' bboutools package are read as they are: uncertain deaths count as deaths, yearlings are half
#' cows, and adults of unknown sex have the species' share of cows.
#'
#' # Years
#' The model's year runs from one survey to the next, or with a harvest from one hunt to the next.
#' It is named for the year in which it starts. So with a survey each March, the collars, treatments
#' and weather of 2011 are those from that survey to the one in March 2012: they carry the herd from
#' \eqn{N_t} to \eqn{N_{t+1}}. A year such as `2011-12` is the one that starts in 2011.
#'
#' Give each survey its `month` or `date`. With a harvest, a survey from January to May goes with
#' last autumn's hunt, and one from June to September comes before this autumn's. With no month, it
#' is taken to follow the hunt of its own year. A survey that is over three months from the usual
#' time is left out, since its calves are of another age.
#'
#' # Settings
#' These go in a sheet with the columns `setting` and `value`, or in `settings` of [fit_herd()].
#'
#' ```{r, echo = FALSE}
#' with(desk_table("settings"), knitr::kable(data.frame(Setting = name, Meaning = help)))
#' ```
#'
#' @param path Character. The file to write, ending in `.xlsx`.
#' @param kind Character. The model that it is for; see [fit_herd()].
#' @param example Logical. Whether to fill it with a simulated herd.
#' @param overwrite Logical. Whether to replace a file that is there.
#' @return The `path`, invisibly.
#' @source The examples are [simulated_herd], [simulated_elk] and [simulated_island].
#' @examplesIf rlang::is_installed(c("readxl", "writexl (>= 2.0.0)"))
#' path <- herd_template(tempfile(fileext = ".xlsx"), "hunted", example = TRUE)
#' # Read and check it without fitting, and see the table that would be fitted.
#' checked <- fit_herd(path, sample = FALSE)
#' head(model.frame(checked))
#' @concept template
#' @concept Excel
#' @export
herd_template <- function(path, kind = c("females", "hunted", "predators"), example = FALSE,
                          overwrite = FALSE) {
  check_destination(rlang::maybe_missing(path), "xlsx", overwrite)
  kind <- if (missing(kind)) "females" else check_desk_choice(kind, herd_kinds, "kind")
  example <- check_desk_flag(example, "example")
  check_packages("writexl", "to write Excel files", "2.0.0")
  sheets <- template_sheets(kind, if (example) example_sheets(kind))
  write_workbook(sheets, path)
}

for_model <- function(table, kind) table[has_words(table$models, kind), ]

# `filled` has any sheets with data in them.
template_sheets <- function(kind, filled = NULL) {
  columns <- for_model(desk_table("template"), kind)
  settings <- for_model(desk_table("settings"), kind)
  sheets <- lapply(split(columns, factor(columns$sheet, unique(columns$sheet))), function(own) {
    given <- filled[[own$sheet[1]]]
    # The name goes into every report, and says what these data are.
    if (!is.null(given)) given$herd <- "Simulated herd"
    table <- lapply(setNames(nm = own$column), function(name) {
      given[[name]] %||% rep(NA_real_, NROW(given))
    })
    as.data.frame(table)
  })
  opening <- c(
    if (!is.null(filled)) "These data are SIMULATED. Replace them with your own.",
    "Fill in what you have. You may delete any sheet or column, and add your own.",
    "An empty cell means not known. It never means 0.",
    "Then upload this file to the page, or in R run: fit <- predation::fit_herd(\"this file.xlsx\")"
  )
  guide <- data.frame(
    Sheet = c(rep("All", length(opening)), columns$sheet),
    Column = c(rep("", length(opening)), columns$column),
    `What goes in it` = c(opening, columns$help),
    check.names = FALSE
  )
  values <- as.character(filled$Settings$value[match(settings$name, filled$Settings$setting)])
  settings <- data.frame(
    setting = settings$name, value = c(values, NA)[seq_len(nrow(settings))], meaning = settings$help
  )
  c(list(`Read me` = guide, Settings = settings), sheets)
}

# writexl stores text as text, so a cell that starts with = is no formula.
write_workbook <- function(tables, path) {
  wrapped <- writexl::xl_align(vertical = "top", wrap = TRUE)
  sheets <- lapply(tables, function(table) {
    longest <- vapply(names(table), function(name) {
      max(nchar(c(name, if (is.character(table[[name]])) table[[name]])), na.rm = TRUE)
    }, 0)
    columns <- lapply(seq_along(table), function(k) {
      writexl::xl_col_spec(k, width = min(max(longest[k] + 3, 12), 90), format = wrapped)
    })
    writexl::xl_sheet(table, cols = columns, freeze = "A2")
  })
  draft <- tempfile(fileext = ".xlsx")
  on.exit(unlink(draft))
  writexl::write_xlsx(sheets, draft)
  deliver_file(draft, path)
}

# The package's simulated herds, laid out as a workbook.
example_sheets <- function(kind) {
  settings <- function(...) data.frame(setting = ...names(), value = c(...))
  switch(kind,
    females = {
      herd <- predation::simulated_herd
      # Its calves were classified at the end of each year, and so with the next year's count.
      earlier <- function(x) c(NA, utils::head(x, -1))
      list(
        Settings = settings(species = "caribou"),
        Surveys = data.frame(
          year = herd$year, month = 3, count = herd$estimate, count_se = herd$se,
          calves = earlier(herd$calves), cows = earlier(herd$females)
        ),
        Collars = herd[!is.na(herd$deaths), c("year", "collar_days", "deaths")],
        Treatments = herd[c("year", "wolf_control")]
      )
    },
    hunted = {
      herd <- predation::simulated_elk
      list(
        Settings = settings(species = "elk"),
        Surveys = data.frame(
          month = 12, herd[c("year", "count", "count_se", "calves", "cows", "bulls")]
        ),
        Collars = herd[!is.na(herd$deaths), c("year", "collar_days", "deaths")],
        Harvest = data.frame(
          herd[c("year", "bulls_shot", "bulls_shot_se")],
          antlerless_shot = herd$antlerless, antlerless_shot_se = herd$antlerless_se
        )
      )
    },
    predators = {
      herd <- predation::simulated_island
      list(
        Settings = settings(species = "moose", predator = "wolves", predators_move_in = "no"),
        Surveys = data.frame(
          year = herd$year, month = 1, count = herd$moose_count, count_se = herd$moose_se,
          calves = herd$calves, adults = herd$classified - herd$calves
        ),
        Collars = data.frame(
          herd[c("year", "collar_days")],
          deaths = herd$wolf_deaths + herd$other_deaths, predator_deaths = herd$wolf_deaths
        ),
        Predators = data.frame(
          herd[c("year", "kills_found", "calves_killed", "adults_killed")],
          month = 1, predator_count = herd$wolf_count, predator_days = herd$wolf_days
        )
      )
    }
  )
}
