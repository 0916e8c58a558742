# Every argument of every export and method is changed in turn, and must change what the user sees.
skip_on_cran()
calls <- quietly(example_calls())
results <- example_results(calls)
sheet <- calls$cause_mortality$data
winters <- calls$prey_selection$data
selection <- calls$frequency_null$selection

for_communities <- "It needs a fitted community, and is changed in a test of its own below."

# Arguments that rightly make no difference to a result, and why.
exceptions <- c(
  threads = "Results never depend on it, as test-core-chunks.R checks.",
  `fit_population(time_limit)` = "It turns a result into an error; see test-population-watch.R.",
  `fit_population(progress)` = "It only listens, as test-population-watch.R checks.",
  `fit_population(survey)` = "It turns an error into a result; see test-population-agency.R.",
  `fit_herd(code)` = "It only prints, as test-desk-fit.R checks.",
  `collar(same_day)` = "Tested with its errors, in test-mortality-collar.R.",
  `collar(invalid)` = "It turns an error into a result.",
  `vital_rates(repair)` = "It turns an error into a result.",
  `write_parameters(overwrite)` = "It turns an error into a result.",
  `write_parameters(model)` = "Its result is the path; the file is tested in test-ipm-model.R.",
  `write_gpx(overwrite)` = "It turns an error into a result.",
  `write_gpx(x)` = "Its result is the path; the file is tested in test-cluster-find.R.",
  `read_field_data(encoding)` = "It turns an error into a result.",
  `bioenergetic_model(snapshots)` = "Seen through mass_distribution(), in test-ipm-model.R.",
  `simulate(snapshots)` = "Seen through mass_distribution(), in test-ipm-model.R.",
  `annual_survival(id)` = "It finds overlapping rows, and so turns a result into an error.",
  `heisey_fuller(id)` = "It finds overlapping rows, and the animals for bootstrap_mortality().",
  `vital_rates(time)` = "A Heisey-Fuller fit has one time, so for it any other is an error.",
  `update(formula)` = "It needs a call made by hand, as in test-core-libraries.R.",
  `predation_curve(species)` = for_communities, `predation_curve(others)` = for_communities,
  `predation_curve(herd)` = for_communities, `predation_curve(level)` = for_communities,
  `break_even(species)` = for_communities, `break_even(herd)` = for_communities,
  `growth_contributions(species)` = for_communities,
  `rank_hypotheses(years)` = "It is for fits, and is tested in test-population-skill.R.",
  `tidy(parm)` = "Passed to confint(), where it is tested."
)

as_formula <- function(text) stats::as.formula(text, asNamespace("predation"))
text_file <- function(...) {
  path <- tempfile(fileext = ".csv")
  writeLines(c(...), path)
  path
}

unknown_deaths <- transform(sheet, fate = replace(fate, fate == "coyote", "unknown"))
risky <- transform(dall_sheep, sd = 3 * sd)
counts <- transform(winters, site = year %% 4, kills = kills + 9 * (year %% 4))
later_sheet <- transform(sheet, last_seen = replace(last_seen, 1, captured[1] - 1))
other_selection <- prey_selection(kills ~ class | year, counts, sampled = TRUE, n = 0)
monthly_run <- simulate(small_park(), months = 4, snapshots = 2:3)
snowy_run <- simulate(update(small_park(), snow_sd = 0.5), 2, 1, months = 30)

two_herds <- transform(
  calls$fit_population$data[c(1:6, 1:6), ],
  herd = rep(c("north", "south"), each = 6), twin = rep(1:2, each = 6), later = year + 1,
  estimate = estimate * rep(1:2, each = 6)
)
herd_fits <- quietly(do.call(
  fit_population, replace(small_herd_call(), c("data", "by"), list(two_herds, "herd"))
))

rained_fit <- quietly(update(
  results$fit_population,
  data = transform(calls$fit_population$data, rain = c(3, 9, 1, 8, 2, 7)),
  effects = s ~ wolf_control + rain
))
long_fit <- quietly(update(results$fit_population, data = simulated_herd, attempts = 1))
long_fits <- list(control = long_fit, nothing = quietly(update(long_fit, effects = list())))

# Where all causes count alike, it cannot matter to growth which of them compensates.
unequal_causes <- stage_model(
  expression(0, fecundity, 1 - wolf_lamb - coyote_lamb - 0.5 * other_lamb, 0.8),
  stages = c("lamb", "adult")
)

fixes <- transform(calls$find_clusters$fixes, time = as.POSIXct(time, "UTC"))
metres <- with(fixes, data.frame(
  animal, time,
  easting = 5e5 + 8e4 * (longitude + 110), northing = 111e3 * latitude
))
sites <- calls$cluster_kills$clusters
site_visits <- transform(sites[c("longitude", "latitude", "kill")], visited = sites$end + 5 * 86400)
site_visits$latitude[1] <- site_visits$latitude[1] + 0.001
site_visits$later <- site_visits$visited + 90 * 86400 * (seq_len(nrow(sites)) == 1)
carcasses <- data.frame(site = c(1, 1, 2))

# Values to try, by the argument's name, in any function that has it.
others <- list(
  kind = "hunted", species = "bison", settings = list(crowding = TRUE), columns = c(se = "ignore"),
  prior = list(survival ~ 0.8), span = 2,
  animal = rep(1:4, each = 100), animal = "F1", formula = as_formula("kill ~ hours"),
  visited = seq_len(nrow(sites)) > 2, time = fixes$time + 3600,
  longitude = 2 + fixes$longitude, pack = "north",
  latitude = 2 + fixes$latitude, easting = given(metres$easting + 9, fixes = metres),
  northing = given(metres$northing + 9, fixes = metres), utm_zone = given(12, fixes = metres),
  tz = -7, radius = 900, window = 0.2, max_gap = 0.4, visits = site_visits[-1, ],
  radius = given(50, visits = site_visits), max_delay = given(4, visits = transform(
    site_visits,
    visited = visited - 3 * 86400 * (seq_along(kill) > 1)
  )),
  by = given(c(visited = "later"), visits = site_visits), carcass = seq_len(nrow(sites)) %/% 2,
  start = given(sites$start + 4e7, formula = as_formula("kill ~ month")),
  year_start = given("01-20", formula = as_formula("kill ~ year"), year_start = "01-15"),
  date_order = given("mdy",
    formula = as_formula("kill ~ month + year"), year_start = "01-05",
    start = rep_len(c("1/2/2020", "3/4/2021", "6/5/2021"), nrow(sites)), date_order = "dmy"
  ),
  date_order = given(
    "mdy",
    fixes = fixes[1:50, ], time = format(fixes$time[1:50] + 86400 * 31, "%d/%m/%Y %H:%M"),
    date_order = "dmy"
  ),
  carcass = given("site", formula = ~1, data = carcasses, predators = 2), mass = 30,
  predator = "bears", prey = "lamb", selection = "constant", season = 0.5,
  level = 0.8, seed = 7, where = list(s ~ 0.5), where = list(unused ~ 0.5),
  correlation = matrix(c(1, -0.2, -0.2, 1), 2), excess = given("keep", rates = risky),
  compensate_to = given("coyote", release = "other", reduce = c(wolf = 0.8)),
  compensate_to = given("coyote", release = "other", reduce = "wolf"), capture_days = 200,
  model = serrouya_2015(cow_fraction = 0.3), model = update(small_park(), regrowth = 0.01),
  id = given(
    rep(1:25, each = 2),
    formula = as_formula("collar(3 * 1:50, 3 * 1:50 + 1, fate, 'alive') ~ 1"),
    data = transform(sheet, fate = c("alive", "wolf"), row = 1:50)
  ),
  management = data.frame(year = 1, harvest_rate = 0.5),
  management = data.frame(year = 2005, harvest_rate = 0.5),
  management = data.frame(year = 2021, harvest_rate = 0.5),
  modelled = given(
    c("wolf", "coyote"),
    other_mortality = quietly(heisey_fuller(update(calls$heisey_fuller$formula, . ~ 1), sheet)),
    modelled = "wolf"
  ),
  compensate_to = given("coyote", model = unequal_causes),
  model = update(small_park(), prey_food_energy = 12),
  effects = list(), where = list(total ~ adult), observed = calls$fit_population$observed[2],
  removals = list(adult ~ deaths), initial = 50, time = given("later", data = two_herds[1:6, ]),
  by = given("twin", data = two_herds, by = "herd"), newborn = c("calf", "adult"), chains = 1,
  pool = given(TRUE, data = two_herds, by = "herd"), draws = 30,
  attempts = given(2, attempts = 1, draws = 202), periods = list(2014:2015, 2016:2018),
  fit = quietly(do.call(fit_population, replace(small_herd_call(), "seed", 2))),
  herd = given("south", fit = herd_fits, herd = "north"), treatment = list(wolf_control = 0),
  environment = "wolf_control",
  environment = given("rain", fit = rained_fit, environment = character()),
  otherwise = list(wolf_control = 1), target = 60, risk = 0.9,
  scenario = list(s = 0.5), scenario = list(wolf_control = 0),
  where = given(list(x ~ adult), where = list(x ~ calf), target = c(x = 60)),
  tune = given(
    list(k = c(0, 900)),
    tune = list(k = c(0, 90)), treatment = list(wolf_control ~ adult < k)
  ),
  tune = given(
    list(k = c(0, 9)),
    tune = list(k = c(0, 2)), scenario = list(removals = list(adult ~ k))
  ),
  costs = c(wolf_control = 5), costs = c(collars = 5), costs = c(adult = 5),
  success = 0.5, success = given(0.5, scenario = list(removals = c(adult = 2))),
  wounding = 0.5, wounding = given(0.5, scenario = list(removals = c(adult = 2))),
  herds = given("south", fit = herd_fits, herds = "north"),
  treated = given("south", fit = quietly(update(herd_fits, pool = TRUE))),
  design = list(collars = 5), n = 3,
  compensate_to = "coyote", scenarios = list(other = transform(dall_sheep, mean = 0.9 * mean)),
  release = "other", reduce = "other", threshold = 99, count = "young", count = "n",
  censored = c("wolf", "alive"), year = 2001:2002, year = 1, year = given(2001, month = 3),
  date_order = given("mdy", entry = "1/2/2020", exit = "3/4/2020", date_order = "dmy"),
  date_order = given("mdy", birth = "1/2/1990", age = NULL, date_order = "dmy"),
  date_order = given(
    "mdy",
    date = c("1/2/2020", "3/4/2020", "5/6/2020")[c(1:3, 1:3)], date_order = "dmy"
  ),
  date_order = given("mdy", path = text_file("a,date", "x,1/2/2020"), date_order = "dmy"),
  dead = c(0, 0), end = 4, acclimation = 1,
  histories = quote(collar(last_seen, last_seen + 9 * (fate == "alive") + 9, fate, "alive")),
  histories = quote(collar(last_seen, captured, fate, "alive")), data = later_sheet,
  year_start = "03-01", year_start = given("01-01", month = 3, year_start = "04-01"),
  birth = given("1991-01-01", age = NULL, birth = "1990-01-01"),
  formula = as_formula("collar(captured, last_seen, fate, 'alive') ~ 1"),
  formula = as_formula("kills ~ wolves"), formula = as_formula("kills ~ class"),
  formula = as_formula("wolves ~ year"),
  formula = as_formula("collar_counts(year, month, collars + 1, dead) ~ 1"),
  id = given(
    rep(1:2, 25),
    formula = as_formula("collar(3 * 1:50, 3 * 1:50 + 1, 'wolf' , NULL) ~ 1")
  ),
  id = given(
    c(1, 1, 3:50),
    data = transform(
      sheet,
      fate = replace(fate, 1, "alive"), last_seen = replace(last_seen, 1, captured[1] + 1),
      captured = replace(captured, 2, captured[2] + 1)
    )
  ),
  id = c(1, 1, 1, 2, 2, 3),
  start = 100, start = "2001-01-01", causes = "wolf", causes = "any",
  causes = given("wolf", pool = NULL),
  pool = list(dog = c("wolf", "coyote")),
  pool = given(
    "calf",
    age_classes = list(m = c(calf = 0, adult = 1), f = c(calf = 0, adult = 2)), sex = "m"
  ),
  pool = given("calf", age_classes = list(m = c(calf = 0, adult = 1)), sex = c("m", "m")),
  merge = given(list(dog = c("wolf", "coyote")), pool = NULL),
  unsexed = given(
    "calf",
    age_classes = list(m = c(calf = 0, adult = 1), f = c(calf = 0, adult = 2)), sex = "m"
  ),
  unsexed = given("calf", age_classes = list(m = c(calf = 0, adult = 1)), sex = c("m", "m")),
  unknown = given("wolf", unknown_as = "censor", data = unknown_deaths),
  unknown_as = given("share", data = unknown_deaths),
  share_among = given("wolf", unknown_as = "share", data = unknown_deaths),
  periods = "year", fit = results$heisey_fuller,
  fit = cause_mortality(calls$cause_mortality$formula, sheet[-1, ]),
  time = 100, times = 100, reference = "old", reference = 900,
  capture_years = given(2, years = 2), collar_years = 0.2,
  age_classes = c(lamb = 0, young = 1, old = 12), age_classes = c(calf = 0, adult = 5),
  stage = "young", r_squared = given(c(0.1, 0.3), ssr = NULL, r_squared = c(0.1, 0.2)),
  model = c("a", "b"), model = "frequency", model = "null", model = "linear", model = "power",
  model = update(small_park(), v_max = 9e7), published = c(0, 1), method = "bootstrap",
  method = given("all", formula = as_formula("kills ~ abundance + wolves + year")),
  method = given("all", covariates = as_formula("~ wolves + year")),
  log = "abundance", log = "frequency", family = stats::poisson(), curves = "linear",
  available = "wolves", index = "ivlev",
  availability = transform(winters, abundance = abundance + 50),
  sex = given(c("f", "f"), age_classes = list(m = c(calf = 0), f = c(calf = 0)), sex = c("m", "m")),
  sex = given("f", age_classes = list(m = c(calf = 0), f = c(calf = 0)), sex = "m"),
  longevity = 3, selection = other_selection, selection = list(calf = 0.3), class = "adult",
  covariates = as_formula("~ year"), data = transform(winters, wolves = year^2),
  adjust = given(
    "drop",
    adjust = "half",
    selection = prey_selection(
      kills ~ class | year, transform(winters, kills = replace(kills, 1, 0)),
      n = 0
    )
  ),
  surveyed = 50, predators = "year", predators = 30,
  predators = given(c(5, 9), x = functional_response("ratio1", a = 1)),
  per = "week", pack = given("site", data = counts),
  pack = given("site", data = counts, formula = as_formula("kills ~ 1")),
  pack = given("site", data = counts, type = "constant"),
  errors = given("poisson", data = counts, formula = as_formula("kills ~ 1")), errors = "lognormal",
  effort = "wolves", effort = given("wolves", type = "constant"),
  effort = given(winters[1:8, ], formula = as_formula("~ 1"), effort = winters),
  unit = "per km2", unit = given("per km2", type = "type1"),
  unit = given("per km2", type = "linear"),
  level = given(0.8, type = "linear"),
  kill_rate_se = 0.5, predators_se = 2, type = "type2", type = "linear",
  type = given(
    "linear",
    type = "growth_linear", intercept = 1, slope = 1, maximum = NULL,
    half_saturation = NULL
  ),
  area = given(2, type = "type2"), predator_area = 100,
  capacity = given(2000, predation_compensation = "density", capacity = 3000),
  uncertainty = c(prey = 0.2), variation = c(kills = 0.2),
  gaps = given("interpolate", predators = c(20, NA, 40), gaps = "response"), theta = 4,
  hypothesis = "no_hunting", models = list(b = serrouya_2015(lag = TRUE)),
  n = given(50, observed = data.frame(year = 2005:2008, prey = 12:9 * 90, se = 90)),
  seed = given(7, observed = data.frame(year = 2005:2008, prey = 12:9 * 90, se = 90)),
  n = given(30, method = "bootstrap", seed = 1),
  seed = given(7, method = "bootstrap", seed = 1, n = 30),
  n = given(30, interval = "bootstrap", seed = 1),
  seed = given(7, interval = "bootstrap", seed = 1, n = 30),
  month = given(5, model = small_park()), month = given(3, year_start = "04-01"),
  parameters = "r", parameters = list(r = c(0.1, 0.3)), parameters = "reference",
  values = list(r = 0.3),
  observed = given(
    data.frame(year = 1:3, prey = 900),
    targets = NULL, years = NULL,
    observed = data.frame(year = 1:3, prey = 1000)
  ),
  measure = function(run) c(prey.mean = glance(run)$prey.max), measure = "prey.cv",
  nsim = given(3, stochastic = TRUE, seed = 1), seed = given(7, stochastic = TRUE, seed = 1),
  iterations = 1, species = "moose", species = "prey", scheme = "point", nodes = 14,
  events = ipm_event(2, prey = 0.5), snapshots = 99999, start = 1990,
  x = monthly_run, months = given(3, x = monthly_run), months = 3,
  replicate = given(2, x = snowy_run), state = results$ipm_step, tolerance = 1e-9,
  path = "other.csv", path = text_file("a,b", "1,2"), header = 2, text = "mean",
  sheet = given("text", path = normalizePath(test_path("fixtures", "sheets.xlsx")), text = "mass"),
  numbers = "stage", dates = "stage", na = "lamb", delimiter = ";",
  decimal = given(",", path = text_file("a;b", "x;1,234"), decimal = "."),
  date = c(1, 15, 21, 1, 15, 30), status = rep("alive", 6), alive = c("alive", "wolf"),
  unheard = "wolf", max_gap = 1, unit = "week", unit = "quarter",
  years_across = given("b", path = text_file("x,2011,2012", "p,1,2"), years_across = "a"),
  fill = given("x", path = text_file("x,y", "p,1", ",2")),
  groups = given(c("f", "m"), path = text_file("1010 4 2;")),
  covariates = given("mass", path = text_file("1010 4 2;")),
  histories = transform(calls$marked_animals$histories, count = 1),
  ages = c("calf", "teen", "adult"),
  type = given("recoveries", histories = c("1000", "0010"), age = NULL), count = 1,
  age = rep(1:2, 2:3), by = c(1, 1, 2, 2, 2),
  no_effort = given(2021, histories = c("101", "011"), age = NULL),
  m_array = given(cbind(2, 3), m_array = cbind(1, 3), histories = NULL, age = NULL),
  animal = given(
    c(1, 1, 2),
    animal = c(1, 2, 2), histories = data.frame(year = 2020:2022), age = NULL
  ),
  history = c("101010", "001010"), interval = given("week", start = "2020-01-01"),
  females = "wolves",
  survival = annual_survival(calls$annual_survival$formula, calls$annual_survival$data[1:36, ]),
  recruitment = quietly(annual_recruitment(kills ~ year, winters, abundance / 2)),
  yearly = given(
    data.frame(year = 2000:2001, x = 2:1),
    yearly = data.frame(year = 2000:2001, x = 1:2),
    year_start = "06-01", formula = as_formula("collar(captured, last_seen, fate, 'alive') ~ x")
  )
)

not_excepted <- function(name, idle) {
  setdiff(sprintf("%s(%s)", name, idle), names(exceptions))
}

test_that("every argument of every export makes a difference", {
  skip_if_not_installed("readxl")
  withr::local_dir(withr::local_tempdir())
  local_no_backtraces()
  idle <- lapply(setdiff(names(calls), c("simulate", "update", "forecast")), function(name) {
    f <- get(if (name == "vital_rates") "vital_rates.default" else name)
    not_excepted(name, idle_arguments(f, calls[[name]], others))
  })
  expect_identical(unlist(idle), character())
})

community_fit <- small_community_fit()

test_that("every argument for a fitted community makes a difference", {
  calls <- list(
    predation_curve = list(community_fit, herd = "north"),
    break_even = list(community_fit, reduce = c(wolves = 0.5), release = "coyotes", herd = "north"),
    growth_contributions = list(community_fit, herd = "north")
  )
  changes <- list(species = "caribou", others = c(wolves = 1), herd = "south", level = 0.5)
  for (name in names(calls)) {
    seen <- function(call) quietly(tidy(do.call(name, call)))
    for (arg in intersect(names(changes), names(formals(name)))) {
      expect_false(identical(seen(calls[[name]]), seen(replace(calls[[name]], arg, changes[arg]))))
    }
  }
})

methods <- getNamespaceInfo("predation", "S3methods")
# Methods for other packages' generics are tested in test-population-methods.R.
foreign <- c(
  "simulator_parts", "as_draws", paste0("as_draws_", c("array", "df", "matrix", "list", "rvars")),
  "loo", "waic", "autoplot", "[", "rank_by_forecasts", "fitted_curve", "fitted_break_even",
  "kill_units", "kills_by_group"
)
methods <- methods[!unlist(methods[, 1]) %in% foreign, ]
objects <- c(Filter(is_result, results), list(
  attr(results$compare_curves, "fits")$linear, summary(results$collar), results$bioenergetic_model,
  calibrate(
    vucetich_2011(), list(K = c(1e3, 5e3)),
    observed = data.frame(year = 1:4, prey = 990 + 1:4)
  ),
  bootstrap_mortality(results$heisey_fuller, n = 20, seed = 1), snowy_run,
  do.call(fit_population, c(small_herd_call(), sample = FALSE)),
  quietly(rank_hypotheses(long_fits, years = 2020:2022)),
  quietly(predation_curve(community_fit, herd = "north")),
  herd_fits, summary(herd_fits), quietly(forecast(herd_fits, 2, n = 20, seed = 1)),
  quietly(cause_hazards(calls$cause_hazards$formula, sheet)),
  fit_numerical_response(dist ~ speed, cars, c("constant", "linear")), results$cause_mortality
))
of_class <- function(class) Filter(function(x) inherits(x, class), objects)

new_rows <- data.frame(
  abundance = c(200, 700), wolves = 20, frequency = 0.2, speed = 9, stage = "old", fixes = 4
)
counted_response <- quietly(fit_functional_response(
  kills ~ abundance, winters, "type2",
  errors = "poisson", per = "year"
))
method_needs <- list(
  forecast = list(
    seed = 1, n = 50, years = 3, scenarios = list(a = list(), b = list(shares = c(adult = 0.1)))
  ),
  sustainable_harvest = list(seed = 1, n = 50, years = 3, risk = 0.9),
  predict = list(newdata = new_rows, prey = 300, predators = 20),
  simulate = list(seed = 1, years = 3)
)
hunted_fit <- quietly(update(results$fit_population, removals = adult ~ deaths))
method_others <- c(others, list(
  what = "chances", what = "shams", what = "totals", what = "effects", what = "years",
  what = "scenarios", what = "days", what = "animals", animal = "F1",
  from = 2016, baseline = "b",
  herds = "south",
  herd = "south", herd = given("south", herd = "north"), covariates = list(wolf_control = 1),
  variation = "years", scenario = list(wolf_control = 0), scenarios = list(), prey = "calf",
  stages = "calf",
  rates = c(f = 0.1, s = 0.9), process_sd = 0.3, term = "calf", streams = "calves",
  streams = "deaths",
  hunt = given("shares", scenarios = list(), object = hunted_fit),
  parm = 1, parm = 2, type = "pearson", parm = "alive_old", parm = "abundance",
  newdata = new_rows[1, ],
  newdata = given(new_rows[1, ], what = "incidence"), name = "s", name = c("s", "r"),
  interval = "prediction", interval = "confidence", level = given(0.8, interval = "confidence"),
  level = given(0.8, what = "coefficients"), level = given(0.8, what = "lambda"),
  level = given(0.8, what = "parameters"),
  what = "causes", what = "interval", what = "lambda", columns = "kills", measures = "prey.cv",
  prey = c(0, 50), burn_in = 2, years = 5, months = given(9, years = NULL, months = 5),
  from = results$simulate, from = monthly_run, time = given(100, what = "groups"),
  curve = given(
    2,
    what = "groups",
    x = quietly(
      cause_mortality(
        collar(
          0, 1:40, c("wolf", "alive", "alive", "alive", "alive")[1 + 1:40 %% 5], "alive"
        ) ~ I(1:40 %% 4)
      )
    )
  ),
  seed = given(7, object = snowy_run$model), nsim = 2,
  type = given("pearson", object = counted_response),
  uncertainty = given(TRUE, nsim = 2, object = logistic_predation_model(
    0.2, 3000, counted_response, numerical_response("constant", level = 20),
    prey = 900, predators = 20
  )),
  predators = given(9, object = functional_response("ratio1", a = 1))
))

test_that("every argument of every method makes a difference", {
  local_no_backtraces()
  idle <- lapply(which(methods[, 2] != "default"), function(row) {
    f <- get(methods[row, 3])
    left <- formals(f)[-1]
    for (object in of_class(methods[row, 2])) {
      if (length(setdiff(names(left), "...")) == 0) break
      needs <- method_needs[[methods[row, 1]]]
      if (inherits(object, "predation_stage_model")) {
        needs <- c(needs, list(initial = 100, rates = c(f = 0.2, s = 0.8)))
      }
      arguments <- c(
        setNames(list(object), names(formals(f))[1]), needs[names(needs) %in% names(left)]
      )
      left <- left[idle_arguments(f, arguments, method_others, left)]
    }
    sprintf("%s: %s", methods[row, 3], not_excepted(methods[row, 1], setdiff(names(left), "...")))
  })
  # A check has one table, which may be asked for by the name that it has in a fit.
  expect_identical(unlist(idle), "tidy.predation_population_check: tidy(what)")
})

test_that("no method swallows an argument", {
  for (row in which(!methods[, 2] %in% c("default", "predation_result"))) {
    object <- of_class(methods[row, 2])[[1]]
    call <- function() get(methods[row, 3])(object, no_such_argument = 1)
    if (methods[row, 1] == "print") {
      expect_warning(utils::capture.output(call()), "no_such_argument", label = methods[row, 3])
    } else {
      expect_error(call(), class = "predation_error", label = methods[row, 3])
    }
  }
})
