# Puts each row of a sheet in its herd and in the model's year. That year is named for the survey,
# or with a harvest for the hunt; its collars, treatments and weather are the twelve months after.

# A row for each of the sheet's that holds data: its place `at` in the table, its `herd`, its `year`
# and `month` as written, and whether the year was `split`, as "2011-12" is.
sheet_keys <- function(sheet, at) {
  dates <- sheet_dates(sheet)
  written <- sheet_column(sheet, "year", text = TRUE)
  if (is.null(written) && is.null(dates)) {
    refuse_at(
      sheet_place(sheet), "There is no column of years.",
      advice = "Give the sheet a row for each year, and a column called year."
    )
  }
  text <- one_line(written %||% format(dates, "%Y"))
  if (inherits(written, c("Date", "POSIXt"))) text <- format(written, "%Y")
  sums <- at[has_words(spaced_words(text[at]), "totals?|sums?|means?|averages?|all")]
  if (length(sums) > 0) remark(sheet_place(sheet, "year", sums), "Totals were set aside.")
  at <- setdiff(at, sums)

  split <- grepl("^\\d{4} ?[-/\u2013] ?(\\d\\d){1,2}$", text)
  year <- suppressWarnings(as.double(ifelse(split, substr(text, 1, 4), text)))
  bad <- at[!year[at] %in% 0:2200]
  if (length(bad) > 0) {
    found <- if (is.na(text[bad[1]])) "is blank" else paste("is", quote_text(text[bad[1]]))
    refuse_at(
      sheet_place(sheet, "year", bad), "The year ", found, ".",
      advice = "Write it in every row, as 2011 or 2011-12."
    )
  }
  month <- sheet_months(sheet, at)
  if (!is.null(dates)) {
    # A date says best when a survey was flown, whatever year it was filed under.
    dated <- !is.na(dates)
    year[dated] <- as.double(format(dates[dated], "%Y"))
    month[dated] <- as.double(format(dates[dated], "%m"))
    split[dated] <- FALSE
  }
  data.frame(
    at,
    herd = sheet_herds(sheet, at), year = year[at], month = month[at], split = split[at]
  )
}

sheet_dates <- function(sheet) {
  dates <- sheet_column(sheet, "date")
  if (is.null(dates) || inherits(dates, c("Date", "POSIXt"))) {
    return(dates)
  }
  read <- as.Date(one_line(dates), "%Y-%m-%d")
  bad <- which(!is.na(dates) & one_line(dates) != "" & !grepl("^\\d{4}", format(read)))
  if (length(bad) > 0) {
    refuse_at(sheet_place(sheet, "date", bad), "Write the date as 2011-03-25.")
  }
  read
}

sheet_months <- function(sheet, at) {
  text <- small_letters(one_line(sheet_column(sheet, "month", text = TRUE) %||% NA))
  text <- rep_len(text, nrow(sheet$table))
  month <- match(substr(text, 1, 3), small_letters(month.abb))
  month[is.na(month)] <- match(sub("^0", "", text), 1:12)[is.na(month)]
  bad <- at[is.na(month[at]) & !text[at] %in% c(NA, "")]
  if (length(bad) > 0) {
    refuse_at(
      sheet_place(sheet, "month", bad), "The month is ", quote_text(text[bad[1]]), ".",
      advice = "Write a number from 1 to 12, or the month's English name."
    )
  }
  month
}

# A merged cell fills only its first row.
sheet_herds <- function(sheet, at) {
  herds <- sheet_column(sheet, "herd", text = TRUE) %||% sheet$herd %||% NA
  herds <- rep_len(one_line(herds), nrow(sheet$table))
  named <- which(!herds %in% c(NA, ""))
  blank <- setdiff(at, named)
  if (length(named) == 0 || length(blank) == 0) {
    return(replace(herds, blank, NA)[at])
  }
  if (length(unique(spaced_words(herds[named]))) > 1) {
    if (blank[1] < named[1]) refuse_at(sheet_place(sheet, "herd", blank), "The herd is blank.")
    merged <- !anyDuplicated(herds[named])
    remark(
      sheet_place(sheet, "herd", if (!merged) blank),
      "Where the herd is blank, it is taken as that of the row above.",
      doubt = !merged
    )
  }
  herds[named[pmax(findInterval(at, named), 1)]]
}

# The month of most surveys, and that in which a year of the collars starts.
herd_calendar <- function(sheets, hunted) {
  months <- unlist(lapply(Filter(function(x) has_part(x, "survey"), sheets), function(sheet) {
    keys <- sheet_keys(sheet, filled_rows(sheet, "survey"))
    # The calves' season matters most, and a survey counts once however many groups it saw.
    calves <- any(c("calves", "calf_ratio") %in% sheet$columns$name)
    rep(unique(keys[c("herd", "year", "month")])$month, if (calves) 100 else 1)
  }))
  survey <- if (any(!is.na(months))) commonest_month(months) else NA
  start <- if (hunted) 11 else if (isTRUE(survey > 5)) survey else 4
  list(hunted = hunted, survey = survey, start = start)
}

# Of equals, that which is longest after calving.
commonest_month <- function(months) {
  order <- c(5:1, 12:6)
  order[which.max(tabulate(months, 12)[order])]
}

# With a harvest, a survey up to May follows the last autumn's hunt, and one from June to September
# comes before this autumn's. Otherwise a survey belongs to the nearest of the usual ones.
years_of_surveys <- function(keys, calendar) {
  early <- keys$month %in% 1:5
  if (calendar$hunted) {
    return(keys$year - (early & !keys$split))
  }
  usual <- if (is.na(calendar$survey)) 3 else calendar$survey
  month <- ifelse(is.na(keys$month), usual, keys$month)
  keys$year + (keys$split & month <= 5) + (month - usual > 6) - (usual - month > 6)
}

# Months from the start of the collars' year on belong to it.
collar_years <- function(keys, calendar) {
  keys$year - (!keys$split & keys$month < calendar$start) %in% TRUE
}

mention_shifts <- function(sheet, keys, years, calendar) {
  moved <- which(years != keys$year)
  if (length(moved) > 0) {
    k <- moved[1]
    written <- if (keys$split[k]) paste0(keys$year[k], "-", keys$year[k] + 1) else keys$year[k]
    remark(
      sheet_place(sheet, NULL, keys$at[moved]), "A survey of ",
      trimws(paste(if (!is.na(keys$month[k])) month.name[keys$month[k]], written)), " is counted ",
      if (calendar$hunted) "after the hunt of " else "with the year ", years[k], ", and so on."
    )
  }
}

# One spelling for each herd, and a herd for each cell where there are several.
with_shared_herds <- function(cells) {
  # "Unit 1-2" is not "Unit 12".
  keys <- gsub("[ _]|(?<=[a-z])-(?=[a-z])", "", small_letters(cells$herd), perl = TRUE)
  cells$herd <- cells$herd[match(keys, keys)]
  observed <- !cells$part %in% c("treatment", "weather")
  herds <- unique(stats::na.omit(cells$herd[observed]))
  if (length(herds) == 0) herds <- utils::head(unique(stats::na.omit(cells$herd)), 2)
  check_herd_count(length(herds))
  doubt_lone_herds(cells, herds)
  cells <- cells[cells$herd %in% c(NA, herds), ]
  nameless <- is.na(cells$herd)
  if (length(herds) < 2) {
    cells$herd <- c(herds, "")[1]
    return(cells)
  }
  if (any(nameless & !cells$part %in% c("treatment", "weather"))) {
    sheet <- cells$sheet[nameless & !cells$part %in% c("treatment", "weather")][1]
    refuse_at(
      list(sheet = sheet), "There is no column of herds, but other sheets have ",
      listed_text(quote_text(herds), most = 3), ".",
      advice = "Give this sheet a column called herd."
    )
  }
  for (sheet in unique(cells$sheet[nameless & cells$part == "treatment"])) {
    remark(
      list(sheet = sheet), "No herd is named, so all are taken as treated alike.",
      doubt = TRUE
    )
  }
  copies <- lapply(
    herds, function(herd) replace(cells[nameless, ], "herd", list(rep(herd, sum(nameless))))
  )
  stack_rows(c(list(cells[!nameless, ]), copies))
}

# A name that only one sheet has may be another herd's, misspelt.
doubt_lone_herds <- function(cells, herds) {
  named <- unique(cells[which(cells$herd != cells$sheet), c("herd", "sheet")])
  for (herd in setdiff(named$herd, named$herd[duplicated(named$herd)])) {
    own <- cells[cells$herd %in% herd, c("sheet", "row")]
    others <- setdiff(named$herd, named$herd[named$sheet == own$sheet[1]])
    if (!herd %in% herds) {
      remark(
        own, "The herd ", quote_text(herd), " has no data, so this was not used.",
        doubt = TRUE
      )
    } else if (length(others) > 0) {
      remark(
        own, "The herd ", quote_text(herd), " is in no other sheet, and this sheet lacks ",
        listed_text(quote_text(others), most = 3), ". If they are one herd, give them one name.",
        doubt = TRUE
      )
    }
  }
}

# Sheets with the same columns and years, and no column of herds, are each a herd's.
with_sheet_herds <- function(sheets) {
  layout <- vapply(sheets, function(sheet) {
    names <- setdiff(sheet$columns$name, c(NA, "ignore"))
    if (any(c("herd", "treatment", "weather") %in% names) && sheet$role != "data") names <- NULL
    if ("herd" %in% names || !has_part(sheet, c("survey", "collar"))) names <- NULL
    toString(sort(names))
  }, "")
  for (own in split(which(layout != ""), layout[layout != ""])) {
    years <- unlist(lapply(sheets[own], function(sheet) unique(sheet_column(sheet, "year"))))
    names <- vapply(sheets[own], `[[`, "", "name")
    if (!anyDuplicated(years)) {
      # Sheets that are named for their years are plainly one herd's.
      if (length(own) > 1 && !all(grepl("\\d{4}", names))) {
        remark(
          NULL, "The sheets ", listed_text(quote_text(names)),
          " are taken as one herd's, in different ",
          "years. If they are of different herds, give each a column called herd.",
          doubt = TRUE
        )
      }
      next
    }
    remark(
      NULL, "The sheets ", listed_text(quote_text(names)), " have the same columns and years, so ",
      "each is taken as a herd. If one is an old copy, delete it.",
      doubt = TRUE
    )
    sheets[own] <- Map(function(sheet, name) c(sheet, list(herd = name)), sheets[own], names)
  }
  sheets
}
