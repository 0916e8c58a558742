# Each parameter has two lines: its name, symbol in Passoni et al. (2023), unit, range and any
# default; and then its meaning.
parameter_rules <- function(text) {
  lines <- matrix(trimws(strsplit(trimws(text), "\n")[[1]]), 2)
  rules <- utils::read.table(
    text = lines[1, ], col.names = c("name", "symbol", "unit", "min", "max", "default"), sep = "|",
    strip.white = TRUE, quote = "", colClasses = rep(c("character", "numeric"), each = 3)
  )
  cbind(rules, meaning = lines[2, ])
}

vegetation_parameters <- parameter_rules("
  v_max         | Vmax     | kg             | 1e-9 | 1e30 |
    The most vegetation that the range can carry
  v_min         | Vmin     | kg             | 0    | 1e30 |
    Vegetation that cannot be eaten, such as roots
  regrowth      | a        | -              | 0    | 1    |
    Share of the gap to v_max that is left after a month of growth
  growth_start  | -        | calendar month | 1    | 12   |
    First month of growth
  growth_months | -        | month          | 0    | 12   |
    Length of the growing season
  snow_factor   | varsigma | -              | 0    | 1    | 1
    Grazing under snow, as a share of grazing without
  snow_start    | -        | calendar month | 1    | 12   | 12
    First month of snow
  snow_months   | -        | month          | 0    | 12   | 0
    Length of the snow season
  growth_cv     | -        | -              | 0    | 10   | 0
    CV of v_max between years
  snow_sd       | -        | logit          | 0    | 10   | 0
    SD of snow_factor between years
")

consumer_parameters <- parameter_rules("
  structure_max                  | Smax       | kg             | 1e-9 | 1e6  |
    Top of the grid of structure: bone and organs
  reserve_max                    | Rmax       | kg             | 1e-9 | 1e6  |
    Top of the grid of reserve: fat and spare muscle
  intake_coef                    | c          | kg^(1/3)/month | 0    | 1e9  |
    Most food eaten in a month by an animal of 1 kg of structure
  half_saturation                | theta      | kg             | 0    | 1e30 |
    Food on the whole range at which intake is halved
  satiation_steepness            | eta        | 1/kg           | 0    | 1e9  |
    How sharply appetite falls as reserve passes its target
  target_reserve                 | f          | -              | 0    | 1    |
    Reserve, as a share of body mass, at which appetite is halved
  food_energy                    | j          | MJ/kg          | 0    | 1e9  |
    Usable energy in food
  edible_fraction                | d          | -              | 0    | 1    | 1
    Share of the food taken that can be eaten
  scavenged_fraction             | l          | -              | 0    | 1    | 0
    Share of that lost to scavengers
  maintenance                    | delta      | MJ/kg^0.75/day | 0    | 1e9  |
    Daily energy need of an animal of 1 kg
  anabolic_cost                  | m+         | MJ/kg          | 1e-9 | 1e9  | 54.6
    Energy needed to build reserve
  catabolic_yield                | m-         | MJ/kg          | 1e-9 | 1e9  | 39.3
    Energy gained by burning reserve
  starvation_ratio               | b          | -              | 0    | 1    |
    Reserve, as a share of body mass, under which an animal dies
  survival_intercept             | beta0      | logit          | -1e3 | 1e3  |
    Monthly survival with no reserve and no predators
  survival_slope                 | beta1      | 1/kg           | -1e9 | 1e9  |
    Rise in logit survival with reserve
  predator_effect                | xi, rho    | 1/kg           | 0    | 1e9  | 0
    Fall in logit survival with the total mass of predators
  maturity_mass                  | k          | kg             | 0    | 1e6  |
    Structure at which growth stops and breeding can start
  growth_fraction                | psi        | -              | 0    | 1    |
    Share of reserve that the immature turn into structure each month
  growth_efficiency              | eps1       | -              | 0    | 1    | 1
    Structure gained for each kg of that reserve
  breeding_ratio                 | g          | -              | 0    | 1    |
    Reserve, as a share of body mass, needed to breed
  breeding_fraction              | tau        | -              | 0    | 1    |
    Share of reserve that a mother puts into her litter
  offspring_structure_share      | nu         | -              | 0    | 1    |
    Share of that which goes to the young's structure
  offspring_structure_efficiency | eps2       | -              | 0    | 1    | 1
    Structure at birth for each kg put into it
  offspring_reserve_efficiency   | eps3       | -              | 0    | 1    | 1
    Reserve at birth for each kg put into it
  neonatal_mortality             | omega      | -              | 0    | 1    |
    Share of the young that die at birth
  growth_var_structure           | vartheta_S | kg^2           | 0    | 1e12 |
    Monthly variance in a large animal's structure
  growth_var_reserve             | vartheta_R | kg^2           | 0    | 1e12 |
    Monthly variance in a large animal's reserve
  growth_var_slope               | gamma      | 1/kg           | 0    | 1e12 |
    How fast those two are reached as mass rises
  offspring_var_structure        | lambda_S   | kg^2           | 0    | 1e12 |
    Variance in structure at birth, from a large mother
  offspring_var_reserve          | lambda_R   | kg^2           | 0    | 1e12 |
    Variance in reserve at birth, from a large mother
  offspring_var_slope            | zeta       | 1/kg           | 0    | 1e12 |
    How fast those two are reached as the mother's mass rises
  breeding_month                 | -          | calendar month | 1    | 12   |
    Month of births
  start_number                   | N0         | individuals    | 0    | 1e30 |
    Animals at the start
  start_structure_max            | S0         | kg             | 0    | 1e6  |
    Greatest structure at the start
  start_reserve_max              | R0         | kg             | 0    | 1e6  |
    Greatest reserve at the start
  litter_size                    | -          | young          | 1    | 1e3  | 1
    Young in a litter, of the sex that the model follows
  harvest_rate                   | -          | -              | 0    | 1    | 0
    Share taken by hunters each year, of every size alike
  harvest_month                  | -          | calendar month | 1    | 12   | 10
    Month on whose first day they are taken
")

level_rules <- function(kind) {
  if (kind == "vegetation") vegetation_parameters else consumer_parameters
}

# A level that was saved before a parameter existed has that parameter's default.
level_values <- function(level) {
  rules <- level_rules(level$kind)
  replace(setNames(rules$default, rules$name), names(level$values), level$values)
}

# The table for the help page.
describe_parameters <- function(rules) {
  c(
    "| Parameter | Meaning | Symbol | Unit | Default |", "|---|---|---|---|---|",
    paste0(
      "| `", rules$name, "` | ", rules$meaning, " | ", rules$symbol, " | `", rules$unit, "` | ",
      ifelse(is.na(rules$default), "", rules$default), " |"
    )
  )
}
