# Joins the rows that update() is given to a fit's sheet, or lets them replace it.

# The most years of a herd that rows can correct. More are a sheet of their own.
most_corrected_years <- 3

# The fit's sheet with these rows put in; or `data` itself, if it is a whole sheet.
with_new_rows <- function(fit, data) {
  old <- fit$arguments$data
  new <- read_new_rows(fit, data)
  if (is.null(new) || any(vapply(new[names(new) %in% names(old)], is.list, logical(1)))) {
    return(data)
  }
  both <- bind_sheets(old, new[intersect(names(new), names(old))])
  is_new <- seq_len(nrow(both)) > nrow(old)
  herd <- group_labels(both[fit$spec$by])
  cell <- paste(herd, both[[fit$spec$time]])
  place <- paste0(plain_text(both[[fit$spec$time]]), in_group(both[fit$spec$by], seq_along(cell)))
  survey <- fit$spec[["survey"]]
  row <- paste(cell, if (!is.null(survey)) both[[survey]])
  earlier <- match(row, row[!is_new])
  again <- is_new & cell %in% cell[!is_new]
  lost <- !cell %in% cell[is_new]
  brings <- vapply(both, function(x) is_new & !is.na(x) & !(x == x[earlier]) %in% TRUE, is_new)

  corrected <- table(herd[again & !duplicated(paste(cell, is_new))])
  most_lost <- mean(lost[!is_new]) > 0.5
  strangers <- setdiff(herd[is_new], herd[!is_new])
  long_strangers <- sum(herd %in% strangers) > most_corrected_years * length(strangers)
  if (!most_lost || any(corrected > most_corrected_years) || long_strangers) {
    say_lost_rows(take_rows(both, lost), herd[is_new], fit$spec, most_lost && any(brings))
    warn_blanked(take_rows(both, is_new), take_rows(both, earlier[is_new]), names(new), fit$spec)
    return(data)
  }
  check_new_rows(old, new, strangers, fresh = !all(again[is_new]))
  changed <- rowSums(brings) > 0
  overwritten <- brings & !is.na(take_rows(both, earlier))
  say_new_rows(place[changed & !again], place[changed & again], setdiff(names(new), names(old)))
  warn_overwritten(overwritten, place)
  both[] <- lapply(both, function(x) replace(x, is.na(x), x[earlier][is.na(x)]))
  take_rows(both, is_new | !row %in% row[is_new])
}

# The data as one table, with the fit's spellings. NULL leaves any fault to fit_population(), but a
# few rows are checked here, while their numbers are still the user's.
read_new_rows <- function(fit, data) {
  old <- fit$arguments$data
  keys <- lapply(fit$arguments[c("time", "by", "survey")], rlang::new_quosure)
  read <- function() {
    new <- yearly_table(data, keys[[1]], keys[[2]], fit$spec[["links"]], keys[[3]])$data
    setNames(new, spelt_as(names(new), names(old)))
  }
  if (!is.data.frame(data) || nrow(data) >= nrow(old) / 2) {
    return(or_null(suppressMessages(read())))
  }
  data <- check_table(data, arg = "data")
  if (length(unique(data[["sim"]])) > 1) {
    stop_input("These are several simulations. Give one, as in {.code subset(sheets, sim == 1)}.")
  }
  for (name in setdiff(unlist(fit$arguments[c("time", "by")]), spelt_as(names(data), names(old)))) {
    stop_input("The new rows need the column {.field {name}}, as the fit's data have.")
  }
  filled <- Reduce(`|`, lapply(data, function(x) !is_blank(plain_text(x))))
  data <- take_rows(data, seq_len(max(which(filled), 1)))
  new <- suppressMessages(read())
  for (name in intersect(names(Filter(is.numeric, old)), names(new))) {
    new[[name]] <- numbers_from_text(new[[name]], name)
  }
  new
}

# A whole sheet that is blank where the fit had observations. The rows `before` match those `now`.
warn_blanked <- function(now, before, columns, spec) {
  observed <- unlist(lapply(Filter(Negate(is_of_marks), spec$streams), function(x) all.vars(x$y)))
  blanked <- lapply(setNames(nm = intersect(observed, columns)), function(name) {
    sort(unique(now[[spec$time]][is.na(now[[name]]) & !is.na(before[[name]])]))
  })
  blanked <- blanked[lengths(blanked) > 0]
  if (length(blanked) > 0) {
    lost <- paste(names(blanked), "in", vapply(blanked, year_runs, ""), collapse = "; ")
    text <- bullets(paste0("These data replace the fit's, and so leave out ", lost, "."), "")
    tell <- if (sum(lengths(blanked)) > 2) warn_user else inform_user
    tell(c(text, i = "To keep those, give the whole sheet."))
  }
}

say_lost_rows <- function(lost, kept_herds, spec, by_mistake) {
  if (nrow(lost) == 0) {
    return()
  }
  herds <- group_labels(lost[spec$by])
  years <- sort(unique(lost[[spec$time]][herds %in% kept_herds]))
  parts <- c(setdiff(herds, kept_herds), if (length(years) > 0) year_runs(years))
  text <- bullets(
    paste0("These data replace the fit's, and so leave out ", some_of(parts), "."), ""
  )
  if (!by_mistake) {
    return(inform_user(text))
  }
  warn_user(c(text, i = "To keep those, give the whole sheet."), "predation_lost_rows")
}

check_new_rows <- function(old, new, strangers, fresh) {
  if (length(strangers) > 0) {
    stop_input(c(
      "The new rows have {.val {strangers}}, which the fit does not.",
      i = "Check the spelling. To bring in another herd, give the whole sheet."
    ))
  }
  lacking <- setdiff(names(old)[!is_mark_column(names(old))], names(new))
  if (length(lacking) > 0 && (fresh || !all(names(new) %in% names(old)))) {
    warn_user(c(
      "The new rows have no {.field {lacking}}, which {?is/are} left blank.",
      i = "To confirm that there was none this time, give it as {.code NA}."
    ), "predation_blank_column")
  }
}

say_new_rows <- function(added, corrected, unused) {
  unused <- unused[unused != "sim" & !startsWith(unused, "true_")]
  inform_user(c(
    if (length(added) > 0) "Added {some_of(unique(added))} to the fit's data.",
    if (length(corrected) > 0) "Filled in or corrected {some_of(unique(corrected))}.",
    if (length(c(added, corrected)) == 0) "The fit has these rows already.",
    i = if (length(unused) > 0) "Its model does not use {some_of(unused)}."
  ))
}

# `overwritten` is rows by columns. A row that changes much may be of another year.
warn_overwritten <- function(overwritten, place) {
  for (row in utils::head(which(rowSums(overwritten) > 2), 1)) {
    columns <- toString(colnames(overwritten)[overwritten[row, ]])
    text <- bullets(paste0("The row for ", place[row], " overwrites ", columns, "."), "")
    warn_user(c(text, i = "Is its year right?"), "predation_overwritten")
  }
}
