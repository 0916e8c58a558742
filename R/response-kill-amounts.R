# What each row adds to a kill rate: a carcass counts once, and may count by its mass.

# `period` tells apart the packs or animals that might each number their own carcasses.
carcass_amounts <- function(columns, data, period) {
  id <- argument_column(columns$carcass, data)
  carcass <- if (is.null(id)) seq_len(nrow(data)) else carcass_codes(id, period)
  kills <- as.double(!duplicated(carcass))
  if (!is.null(id)) {
    inform_user("Counting {count_of(nrow(data), 'row')} as
      {count_of(sum(kills), 'carcass', 'carcasses')}, each at its first row.")
  }
  c(list(kills = kills), mass_amounts(kills, prey_masses(columns$mass, data, kills > 0, carcass)))
}

# The first row that has each row's id. A row with no id is a carcass of its own.
carcass_codes <- function(id, pack) {
  key <- replace(label_key(id), is_blank(id), NA)
  code <- ifelse(is.na(key), seq_along(key), match(key, key))
  crossing <- if (!is.null(pack)) unique(code[which(pack != pack[code])])
  if (length(crossing) > max(0.25 * length(unique(code[!is.na(key)])), 1)) {
    doubt_sheet(c(
      "Many carcass ids, such as {quoted_text(id[crossing])}, are shared by packs or animals, and
        each counts once.",
      i = "If each pack or animal has its own numbering, write {.code carcass = paste(pack, id)}."
    ), "predation_carcass_ids")
  }
  code
}

# The mass of the prey in each row, or NULL if none was asked for. Only rows that are `killed`
# count.
prey_masses <- function(quo, data, killed, carcass = seq_along(killed)) {
  if (!is_given(quo)) {
    return(NULL)
  }
  killed <- killed %in% TRUE
  given <- evaluate_in(rlang::quo_get_expr(quo), data, rlang::quo_get_env(quo))
  by_label <- is.numeric(given) && rlang::is_named(given) &&
    !any(all.vars(rlang::quo_get_expr(quo)) %in% names(data))
  mass <- if (by_label) masses_by_label(given, data, killed) else argument_column(quo, data)
  if (is.null(mass)) {
    return(NULL)
  }
  mass <- check_numbers(numbers_from_text(mass, "mass"), 0, 1e12, missing_ok = TRUE, arg = "mass")
  if (any(mass > 0 & mass < 1e-12, na.rm = TRUE)) stop_input("{.arg mass} is too small to use.")
  # Another row of the same carcass may have it.
  known <- which(!is.na(mass))
  mass <- ifelse(is.na(mass), mass[known][match(carcass, carcass[known])], mass)
  blank <- which(killed & is.na(mass))
  if (length(blank) > 0) {
    if (length(blank) == sum(killed)) stop_input("{.arg mass} is blank for every kill.")
    mass[blank] <- mean(mass[killed], na.rm = TRUE)
    doubt_sheet(
      "The kill in {rows_text(blank)} has no mass, and is given the mean of the others,
        {format_signif(mass[blank[1]], 3)}.", "predation_blank_mass"
    )
  }
  unname(replace(mass, !killed, 0))
}

# Masses such as c(moose = 350, other = 10) are looked up in the column that has the most of them.
masses_by_label <- function(masses, data, killed) {
  known <- check_distinct(label_key(names(check_numbers(masses, 0, 1e12, arg = "mass"))), "prey")
  labels <- Filter(is_text, data)
  matches <- label_matches(lapply(labels, `[`, killed), known)
  if (!any(matches > 0)) {
    stop_input("No column has the prey that {.arg mass} names: {.val {names(masses)}}.")
  }
  prey <- labels[[which.max(matches)]]
  found <- match(label_key(prey), known, nomatch = match("other", known))
  lacking <- killed & is.na(found) & !is_blank(prey)
  if (any(lacking)) {
    stop_input(c(
      "{.arg mass} has none for {quoted_text(prey[lacking], 20)}.",
      i = "Add those, or one for the rest, as in {.code other = 5}."
    ))
  }
  unname(masses[found])
}

mass_amounts <- function(kills, mass) {
  if (!is.null(mass)) list(biomass = kills * mass, squares = kills * mass^2)
}

# A Poisson number of masses m has the variance sum(m^2). A group with none takes the others' size.
mass_spread <- function(values, group) {
  sums <- rowsum(cbind(values$kills, values$biomass, values$squares), group)
  usual <- if (sum(sums[, 2]) > 0) sum(sums[, 3]) / sum(sums[, 2]) else 1
  new_table(
    kills = sums[, 1], size = ifelse(sums[, 2] > 0, sums[, 3] / sums[, 2], usual), model = 0
  )
}
