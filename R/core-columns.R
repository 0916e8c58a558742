# Finds the columns of collar files and cluster sheets by the names that they usually have.

# The likeliest first. Names are compared in small letters, without spaces or marks.
usual_names <- list(
  animal = c(
    "individuallocalidentifier", "(animal|individual|predator)(id|name)?|aid",
    "(puma|cougar|wolf|lynx|lion|leopard|jaguar|bear|cat)(id|name)?",
    "(collar|device|tag)(id|name|localidentifier|serial(number)?)?|ctn"
  ),
  pack = "(pack|pride|clan)(id|name)?",
  time = c(
    "timestamp", "(utc|gmt)datetime|datetime(utc|gmt)", "(gpsfix|acquisition|acq|fix)time(utc)?",
    "telemdate|datetime(local)?", "time", "date"
  ),
  utc_date = "(utc|gmt)date|date(utc|gmt)",
  utc_time = "(utc|gmt)time|time(utc|gmt)",
  longitude = "(location|gps|g?c)?(lon|long|longitude)(dd|deg|wgs84)?",
  latitude = "(location|gps|g?c)?(lat|latitude)(dd|deg|wgs84)?",
  easting = c("(utm)?east(ing)?|utm[ex]", "x"),
  northing = c("(utm)?north(ing)?|utm[ny]", "y"),
  start = c(
    "(clus|cluster|deploy|study|season|date)?(start|first|begin|on)(date|day|time|fix)?|from",
    "(captured?|collared|deployed)(date)?", "date|time"
  ),
  end = c(
    "(clus|cluster|deploy|study|season|date)?(end|last|stop|finish|off)(date|day|time|fix)?",
    "to|until|(mortality|death|dropoff|retrieval)date|retrieved"
  ),
  visited = c(
    "(date)?(inv|investigat(ed|ion)|visit(ed)?|search(ed)?)(date|on)?", "date|time|killdate"
  ),
  size = c("n?(act|clus)?(fixes|locs|points|locations)", "hours|(clus)?dur(ation|hr)?")
)

bare_name <- function(name) gsub("[^a-z0-9]", "", fold_case(name))

# The name of the column of that `kind`, or NULL.
column_like <- function(names, kind) {
  found <- unlist(lapply(paste0("^(", usual_names[[kind]], ")$"), grep, bare_name(names)))
  if (length(found) > 0) names[found[1]]
}

# The `values` and `name` of an argument's column, or of the usual one if it was left out; or NULL.
named_column <- function(quo, data, kind) {
  if (!is_given(quo)) {
    return(guessed_column(data, kind))
  }
  values <- argument_column(quo, data)
  expr <- rlang::quo_get_expr(quo)
  outside <- is.name(expr) && !as.character(expr) %in% names(data)
  if (outside) expr <- rlang::eval_tidy(quo)
  name <- if (rlang::is_string(expr)) expr else if (is.language(expr)) expression_name(expr)
  if (!is.null(values)) list(values = values, name = name %||% kind, guessed = FALSE)
}

guessed_column <- function(data, kind) {
  name <- column_like(names(data), kind)
  if (is.null(name)) {
    return(NULL)
  }
  values <- column_values(as.name(name), data, baseenv())
  # Makers leave a column empty that the study did not fill in.
  if (is_blank(values[1]) && all(is_blank(values))) {
    return(guessed_column(data[names(data) != name], kind))
  }
  list(values = values, name = name, guessed = TRUE)
}

# How many cells of each of the `columns` hold one of these label `keys`.
label_matches <- function(columns, keys) {
  vapply(columns, function(x) sum(by_distinct(x, label_key) %in% keys), 0)
}

mention_guesses <- function(columns) {
  guessed <- Filter(function(x) isTRUE(x$guessed), columns)
  names <- vapply(guessed, `[[`, "", "name")
  pairs <- paste(names(guessed), "=", names)[names != names(guessed)]
  if (length(pairs) > 0) inform_user("Using the columns {.code {pairs}}.")
}
