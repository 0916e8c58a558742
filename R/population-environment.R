# Tells management from the environment, and draws the environment's years afresh in a forecast.

# Beginnings of words in a column's name.
management_words <- c(
  "control", "treat", "cull", "remov", "reduc", "harvest", "hunt", "shot", "killed$", "trap",
  "poison", "pen$", "penn", "feed", "fed$", "supplement", "fenc", "dose", "closure", "manag",
  "quota", "restor", "steril", "bount", "transloc"
)
weather_words <- c(
  "snow", "winter", "rain", "precip", "temp", "drought", "weather", "climat", "sever", "frost",
  "ice$", "icing", "wsi$", "swe$", "nao$", "pdo$", "enso$", "pdsi$", "spei$", "ndvi$", "evi$",
  "mast$", "storm", "cold", "mild", "harsh", "dry$", "wet$", "gdd$", "green"
)

has_word <- function(name, words) {
  parts <- strsplit(tolower(gsub("([a-z])([A-Z])", "\\1 \\2", name)), "[^a-z]+")[[1]]
  any(grepl(paste0("^(", paste(words, collapse = "|"), ")"), parts))
}

# A row for each of the columns `names`: its `role`, which is "management", "environment" or
# "fixed"; whether that is `sure`; and whether it may be a `treatment`. Any switch that is not named
# as weather may, since a treatment can come and go.
covariate_roles <- function(units, spec, names) {
  herd <- unlist(Map(function(unit, k) paste(k, unit$rows$herd), units, seq_along(units)))
  roles <- lapply(setdiff(names, spec$time), function(name) {
    values <- unlist(lapply(units, function(unit) as.vector(unit$data[[name]])))
    scale <- covariate_scale(values, units[[1]]$switches[[name]])
    series <- Filter(function(x) length(unique(x)) > 1, split(values, herd))
    role <- if (length(series) == 0) "fixed" else named_role(name, series_role(series, scale))
    predator <- name %in% predator_columns(spec)
    if (predator && role != "fixed") role <- "management"
    pulsed <- role == "environment" && is_discrete(scale) && !has_word(name, weather_words)
    new_table(
      name = name, role = sub("unclear", "management", role), sure = role != "unclear",
      treatment = !predator && (pulsed || role %in% c("management", "unclear"))
    )
  })
  none <- new_table(name = character(), role = "", sure = TRUE, treatment = TRUE)
  bind_tables(c(list(none), roles))
}

# A name outweighs how the column `looks`, but weather that lasts for years on end is unclear.
named_role <- function(name, looks) {
  if (has_word(name, management_words)) {
    return("management")
  }
  if (!has_word(name, weather_words)) {
    return(looks)
  }
  if (looks == "management") "unclear" else "environment"
}

# Management lasts for years on end, whereas one year's weather says little of the next. `series`
# has the values of each herd in which they change.
series_role <- function(series, scale) {
  values <- unlist(series)
  if (is_discrete(scale)) {
    return(switch_role(series))
  }
  # A dose is 0 in the years without it.
  if (min(values) == 0 && mean(values == 0) > 0.15) {
    return(switch_role(lapply(series, `>`, 0)))
  }
  # Half the squared steps over the squared departures is 1 less the autocorrelation.
  steps <- sum(vapply(series, function(x) sum(diff(x)^2), 0))
  departures <- sum(vapply(series, function(x) sum((x - mean(x))^2), 0))
  if (steps / 2 > 0.3 * departures) "environment" else "unclear"
}

switch_role <- function(series) {
  runs <- lapply(series, function(x) rle(as.character(x))$lengths)
  changes <- lengths(runs) - 1
  # The changes to expect, were the years shuffled.
  shuffled <- vapply(series, function(x) length(x) * (1 - sum(proportions(table(x))^2)), 0)
  steadiness <- sum(changes) / sum(shuffled)
  if (!isTRUE(steadiness > 0.45) || all(changes <= 1)) {
    "management"
  } else if (steadiness > 0.7 && max(changes) >= 4) {
    "environment"
  } else {
    "unclear"
  }
}

# The roles of a fit's covariates, unless the user names the `environment`.
forecast_roles <- function(fit, environment = NULL) {
  roles <- covariate_roles(fit$units, fit$spec, driving_data(fit$units[[1]], fit$spec))
  if (is.null(environment)) {
    return(roles)
  }
  if (!identical(environment, character())) {
    if (nrow(roles) == 0) stop_input("This model has no covariates for {.arg environment} to name.")
    environment <- check_choice(environment, roles$name, TRUE, "environment")
  }
  roles$role <- ifelse(roles$name %in% environment, "environment", "management")
  roles$sure[] <- TRUE
  roles
}

# A covariate whose role was a guess, and that the scenario leaves to it.
unclear_role_doubts <- function(actions, plan) {
  future <- plan$set_years[plan$set_years > plan$last]
  names <- Filter(function(name) {
    !all(future %in% actions$year[actions$action == "set" & actions$of == name])
  }, plan$unclear)
  new_doubts("unclear_covariate", column = names, paste0(
    "It is not clear whether ", names,
    " is management or environment, so it stays as it last was. ",
    "To draw it afresh each year, give environment = \"", names, "\"; to keep it, name the others ",
    "in `environment`, or give environment = character()."
  ))
}

# Paths beyond this many use the same weather again, as they do the same posterior draws.
most_weathers <- 4000

# See fit_plan(). NULL if the herd's `rows` have no environment to draw.
plan_environment <- function(unit, rows, roles, ahead, settings) {
  names <- roles$name[roles$role == "environment"]
  drawn <- Filter(function(column) column$label %in% names, unsure_covariates(unit))
  blank <- is_blank_in(drawn, unit) | is.na(unit$rows$row)
  recorded <- if (all(blank[rows])) rows else rows[!blank[rows]]
  if (ahead > 0 && length(names) > 0) {
    paths <- min(settings$n, most_weathers)
    cells <- paths * (length(rows) + ahead) * (ncol(unit$data) + length(unit$columns))
    check_memory(16 * cells, "Drawing the environment", "Use fewer `years`, or a smaller `n`.")
    list(
      names = names, years = range(unit$rows$year[recorded]),
      rows = drawn_years(recorded, ahead, paths, settings$seed)
    )
  }
}

# The treated years may have been better or worse for all herds, and nothing says whether that will
# last. So each path keeps the level of one year of the data; see year_comparison().
plan_common_years <- function(unit, years, settings) {
  names <- year_mean_columns(unit)
  fitted <- calendar(unit)
  if (length(names) > 0 && max(years) > max(fitted)) {
    chances <- random_uniforms(min(settings$n, most_weathers), 1, settings$seed, "common years")
    rows <- match(fitted, unit$rows$year)[ceiling(length(fitted) * chances)]
    list(names = names, years = range(fitted), rows = rows)
  }
}

varying_in <- function(unit, rows, names) {
  vapply(names, function(name) length(unique(unit$data[[name]][rows])) > 1, logical(1))
}

# Paths by years ahead: the row of the data whose environment each has. A year that is drawn joins
# those that may be drawn again (Polya's urn), so the paths also differ in how common each kind of
# year is, as far as so short a record leaves that unsure.
drawn_years <- function(rows, ahead, paths, seed) {
  chances <- random_uniforms(paths, ahead, seed, "environment")
  urn <- matrix(c(rows, integer(ahead)), paths, length(rows) + ahead, byrow = TRUE)
  for (k in seq_len(ahead)) {
    held <- length(rows) + k - 1
    urn[, held + 1] <- urn[cbind(seq_len(paths), ceiling(held * chances[, k]))]
  }
  urn[, -seq_along(rows), drop = FALSE]
}

# The plan's `data`, once for each path, with its environment in the years that the actions leave.
weather_data <- function(data, plan, actions) {
  count <- NROW(plan$environment$rows %||% plan$common$rows)
  years <- data[[plan$spec$time]]
  paths <- take_rows(data, rep(seq_along(years), each = count))
  paths$.path <- rep_len(seq_len(count), nrow(paths))
  for (name in plan$environment$names) {
    set <- actions$year[actions$action == "set" & actions$of == name]
    open <- years > plan$last & !years %in% set
    recorded <- plan$unit$data[[name]][plan$environment$rows[, years[open] - plan$last]]
    if (is.character(paths[[name]])) recorded <- as.character(recorded)
    paths[[name]][rep(open, each = count)] <- recorded
  }
  for (name in plan$common$names) {
    open <- rep(years > plan$common$years[2], each = count)
    paths[[name]][open] <- plan$unit$data[[name]][plan$common$rows]
  }
  paths
}
