# Turns a table that was laid out for the eye into one with a row for each record. Both steps work
# on the cells of find_table(), before they have types.

# Merged cells, and labels written only where they change, leave the cells below them empty.
fill_down <- function(table, fill) {
  if (is.null(fill)) {
    return(table)
  }
  for (k in match(check_choice(fill, table$names, TRUE), table$names)) {
    filled <- !is_ditto(table$cells[, k])
    source <- pmax(cummax(seq_along(filled) * filled), 1)
    table$cells[, k] <- table$cells[source, k]
    table$exact[, k] <- table$exact[source, k]
  }
  table
}

# Each name's `year`, or NA, and the `measure` that is left: "cows_2015" is cows in 2015.
year_columns <- function(names) {
  year <- "((?:18|19|20)\\d\\d(?:[-/](?:\\d\\d){1,2})?|\\d\\d[-/]\\d\\d)"
  parts <- captured(names, paste0("^(\\D*)", year, "(\\D*)$"))
  measure <- gsub("^[-_. (]+|[-_. )*]+$", "", paste(parts[, 1], parts[, 3]))
  year <- replace(parts[, 2], !is_year_text(parts[, 2]), NA)
  measure <- sub("^(x|y|yr|year|fy|winter)$", "", measure, ignore.case = TRUE)
  # Among bare years, what is added to one year's only column is a remark: "2018 (partial)".
  once <- function(x) !x %in% x[duplicated(x)]
  remarks <- !is.na(year) & once(year) & once(measure) & any(measure[!is.na(year)] == "")
  list(year = year, measure = replace(measure, remarks, ""))
}

years_down <- function(table, values) {
  columns <- year_columns(table$names)
  dated <- !is.na(columns$year)
  if (is.null(values) || isFALSE(values)) {
    if (is.null(values) && sum(dated & columns$measure == "") > 1) {
      inform_user("Years run across the columns. For a row a year, name their values, as in
        {.code years_across = \"count\"}.")
    }
    return(table)
  }
  values <- if (isTRUE(values)) "value" else check_string(values, "years_across")
  check_year_columns(table$names, dated)
  sums <- !dated & total_kinds(table$names) %in% c("total", "sum", "mean") &
    seq_along(dated) > which.max(dated)
  if (any(sums)) inform_user("Set aside {.field {table$names[sums]}}, as a summary of the years.")
  labelling <- match(values, table$names[!dated])
  keys <- setdiff(which(!dated & !sums), which(!dated)[labelling])
  row <- rep(seq_len(nrow(table$cells)), each = sum(dated))
  column <- rep(which(dated), nrow(table$cells))
  cells <- new_table(row = row, column = column, year = columns$year[column])
  if (is.na(labelling)) {
    cells$record <- row
    cells$measure <- replace(columns$measure, columns$measure == "", values)[column]
  } else {
    record <- joining_keys(as.data.frame(table$cells[, keys, drop = FALSE]))
    cells$record <- match(record, record)[row]
    label <- read_labels(table$cells[, which(!dated)[labelling]], values)
    cells$measure <- gsub("^_|_$", "", paste0(label[row], "_", columns$measure[column]))
  }
  long_table(table, keys, cells)
}

check_year_columns <- function(names, dated) {
  if (!any(dated)) {
    stop_input(c(
      "No column is named for a year, such as 2015, 2015-16 or cows_2015.",
      i = "The columns are {some_of(names, 20)}."
    ))
  }
  mistyped <- !dated & grepl("^X?\\d[-\\d/_.oOl]*$", names, perl = TRUE)
  if (any(mistyped)) {
    stop_input("The column name{?s} {.val {names[mistyped]}} {?is/are} no year, or a repeated one.")
  }
}

# `cells` says which `record`, `year` and `measure` each of the table's values belongs to.
long_table <- function(table, keys, cells) {
  measures <- unique(cells$measure)
  names <- c(table$names[keys], "year", measures)
  if (anyDuplicated(fold_case(names)) || "" %in% measures) {
    stop_input("With a row a year, the columns would be {.val {names}}: rename one, or fill it in.")
  }
  record <- paste(cells$record, cells$year)
  first <- which(!duplicated(record))
  place <- cbind(match(record, record[first]), match(cells$measure, measures))
  repeated <- duplicated(place[, 1] * length(measures) + place[, 2])
  if (any(repeated)) {
    stop_input(
      "{.val {cells$measure[repeated][1]}} comes again in sheet
        {rows_text(unique(table$sheet_row[cells$row[repeated]]))}, for the same labels and year."
    )
  }
  lengthen <- function(x, blank, year) {
    values <- matrix(blank, length(first), length(measures))
    values[place] <- x[cbind(cells$row, cells$column)]
    cbind(x[cells$row[first], keys, drop = FALSE], year, values, deparse.level = 0)
  }
  table$cells <- lengthen(table$cells, "", cells$year[first])
  table$exact <- lengthen(table$exact, FALSE, FALSE)
  table$sheet_row <- table$sheet_row[cells$row[first]]
  table$names <- names
  table
}
