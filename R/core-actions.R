# The one table of what managers do. Schedules, scenarios, harvest series and events all become it.
#
# year, month   when; the month is NA except in a monthly model
# duration      the time steps for which it lasts, which may be Inf
# action        "share", "take" or "release" animals; "set" or "multiply" anything else
# of            "prey", "predators", a stage, a covariate or a rate
# value, label  the amount; and as text, for a category

action_names <- c("share", "take", "release", "set")

# A user's table names its actions as a scenario's list does. The short forms work too.
action_words <- c(removals = "take", shares = "share", releases = "release", set = "set")

action_word <- function(action) names(action_words)[match(action, action_words)]

new_actions <- function(year, action, of, value, month = NA, duration = 1) {
  label <- if (is_text(value)) plain_text(value)
  table <- new_table(
    year = year, month = month, duration = duration, action = action, of = of,
    value = suppressWarnings(as.double(label %||% value)), label = label %||% NA_character_
  )
  structure(table, class = c("predation_actions", "data.frame"))
}

bind_actions <- function(tables) bind_tables(c(list(new_actions(integer(), "", "", 0)), tables))

# The columns of a wide table that are no covariates or rates.
action_columns <- data.frame(
  name = c("harvest", "harvest_rate", "removal", "removal_rate", "introduce"),
  action = c("take", "share", "take", "share", "release"),
  of = c("prey", "prey", "predators", "predators", "predators"),
  most = c(1e50, 1, 1e50, 1, 1e30)
)

# A user's table has a `year`, and either `action`, `of` and `value`, or a column for each thing
# done. `own` are the model's own names, which a column means first, and `counts` are those of them
# that hold numbers of animals. A column named `herd$by` picks `herd$label`, among `herd$labels`.
read_actions <- function(x, arg = "management", own = character(), counts = NULL, herd = NULL) {
  if (is.null(x) || inherits(x, "predation_actions")) {
    return(x)
  }
  long <- c("action", "of", "value")
  table <- field_table(x, as.list(action_columns$name), "year", c(action_columns$name, long), arg)
  table <- acting_rows(table, own, herd)
  if (nrow(table) == 0) {
    return(bind_actions(list()))
  }
  year <- read_years(table$year, "year", plan = TRUE)
  if (ncol(table) == 1) stop_input("{.arg {arg}} has years, but nothing to do in them.")
  if ("action" %in% setdiff(names(table), own)) {
    return(long_actions(check_table(table, long, arg), year, arg))
  }
  refuse_bare_actions(setdiff(names(table), own), arg)
  check_distinct(year, paste0("year of `", arg, "`"))
  check_distinct(names(table), paste0("column of `", arg, "`"))
  bind_actions(lapply(setdiff(names(table), "year"), function(name) {
    values <- column_values(as.name(name), table, emptyenv())
    column <- take_rows(action_columns, action_columns$name %in% setdiff(name, own))
    if (nrow(column) == 0) {
      if (name %in% counts) refuse_blank_counts(numbers_from_text(values, name), name)
      given <- !is_blank(plain_text(values))
      return(new_actions(year[given], "set", name, values[given]))
    }
    values <- read_counts(values, name, whole = FALSE, max = column$most)
    new_actions(year, column$action, column$of, values)
  }))
}

# A column of removals could be of the prey or of their predators.
refuse_bare_actions <- function(columns, arg) {
  bare <- intersect(columns, setdiff(names(action_words), "set"))
  if (length(bare) > 0) {
    stop_input(c(
      "The column {.field {bare[1]}} of {.arg {arg}} does not say which animals it means.",
      i = "Give the columns {.field year}, {.field action}, {.field of} and {.field value}, as in
        {.code action = \"{bare[1]}\", of = \"prey\"}."
    ))
  }
}

# The table without its notes, its empty rows, and the rows of other herds.
acting_rows <- function(table, own, herd) {
  columns <- fold_case(names(table))
  notes <- columns %in% setdiff(c("note", "notes", "comment", "comments"), own)
  of_herds <- columns %in% fold_case(herd$by)
  kept <- Reduce(`|`, lapply(table[!notes], function(x) !is_blank(x)))
  for (column in which(of_herds)) {
    labels <- spelt_as(plain_text(table[[column]]), herd$labels)
    check_choice(unique(labels[kept]), herd$labels, TRUE, herd$by)
    kept <- kept & labels %in% herd$label
  }
  number_rows(user_rows(which(kept)))
  take_rows(table, kept)[!notes & !of_herds]
}

long_actions <- function(table, year, arg) {
  extra <- setdiff(names(table), c("year", "action", "of", "value"))
  if (length(extra) > 0) {
    stop_input("{.arg {arg}} has no use for the column{?s} {.field {extra}}: leave {?it/them} out.")
  }
  column <- function(name) column_values(as.name(name), table, emptyenv())
  written <- fold_case(squish(column("action")))
  word <- ifelse(written %in% action_words, action_word(written), written)
  check_choice(word, names(action_words), TRUE, "action")
  action <- unname(action_words[word])
  of <- spelt_as(squish(column("of")), action_columns$of)
  actions <- new_actions(year, action, of, column("value"))
  check_distinct(paste(word, "of", actions$of, "in", year), "action")

  if (!all(action == "set")) numbers_from_text(replace(actions$label, action == "set", NA), "value")
  most <- ifelse(action == "share", 1, 1e30)
  bad <- which(action != "set" & outside(actions$value, 0, most, FALSE))
  if (length(bad) > 0) {
    stop_input(c(
      "The {.field value} in {rows_text(bad)} of {.arg {arg}} is blank or impossible.",
      i = "A number of animals is at least 0, and a share is between 0 and 1."
    ))
  }
  actions
}

# The total of one action in each of the `years`; NA where there is none.
yearly_amounts <- function(actions, action, of, years) {
  amounts <- rep(NA_real_, length(years))
  for (k in which(actions$action == action & actions$of == of)) {
    during <- years >= actions$year[k] & years < actions$year[k] + actions$duration[k]
    amounts[during] <- or_zero(amounts[during]) + actions$value[k]
  }
  amounts
}

or_zero <- function(x) replace(x, is.na(x), 0)
