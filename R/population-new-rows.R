# Joins the rows that update() is given to a fit's sheet, or lets them replace it.

# The most years of a herd that rows can correct. More are a sheet of their own.
most_corrected_years <- 3

# The fit's sheet with these rows put in; or `data` itself, if it is a whole sheet.
with_new_rows <- function(fit, data) {
  old <- fit$arguments$data
  new <- read_new_rows(fit, data)
  if (is.null(new)) {
    return(data)
  }
  both <- bind_sheets(old, new[intersect(names(new), names(old))])
  is_new <- seq_len(nrow(both)) > nrow(old)
  herd <- group_labels(both[fit$spec$by])
  cell <- paste(herd, both[[fit$spec$time]])
  place <- paste0(both[[fit$spec$time]], in_group(both[fit$spec$by], seq_along(cell)))
  again <- is_new & cell %in% cell[!is_new]
  lost <- !cell %in% cell[is_new]
  overwritten <- overwritten_cells(both, cell, is_new, fit$spec)
  only_part <- all(again[is_new]) && !any(attr(overwritten, "brings"))

  corrected <- table(herd[again & !duplicated(paste(cell, is_new))])
  most_lost <- mean(lost[!is_new]) > 0.5
  few <- most_lost && all(corrected <= most_corrected_years)
  strangers <- setdiff(herd[is_new], herd[!is_new])
  if (only_part || !few || sum(herd %in% strangers) > most_corrected_years * length(strangers)) {
    say_lost_rows(take_rows(both, lost), herd[is_new], fit$spec, most_lost && !only_part)
    return(data)
  }
  check_new_rows(old, new, strangers, fresh = !all(again[is_new]))
  say_new_rows(unique(place[is_new & !again]), place[again], overwritten[again, , drop = FALSE])
  if (is.null(fit$spec[["survey"]])) {
    earlier <- match(cell, cell)
    both[] <- lapply(both, function(x) replace(x, is.na(x), x[earlier][is.na(x)]))
  }
  take_rows(both, is_new | lost)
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

# Rows by columns: whether a new row changes a value that the fit had. It `brings` any that it
# lacked.
overwritten_cells <- function(both, cell, is_new, spec) {
  if (!is.null(spec[["survey"]])) cell <- paste(cell, both[[spec$survey]])
  earlier <- match(cell, cell[!is_new])
  differs <- function(x) is_new & !is.na(x) & !(x == x[earlier]) %in% TRUE
  brings <- vapply(both, differs, is_new)
  structure(brings & !is.na(take_rows(both, earlier)), brings = brings)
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

say_new_rows <- function(added, corrected, overwritten) {
  inform_user(c(
    if (length(added) > 0) "Added {some_of(added)} to the fit's data.",
    if (length(corrected) > 0) "Filled in or corrected {some_of(unique(corrected))}."
  ))
  for (row in utils::head(which(rowSums(overwritten) > 2), 1)) {
    text <- paste(
      "The row for", corrected[row], "overwrites", toString(names(which(overwritten[row, ])))
    )
    warn_user(c(bullets(paste0(text, "."), ""), i = "Is its year right?"), "predation_overwritten")
  }
}
