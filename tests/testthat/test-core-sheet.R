# One study, spoilt in each of the ways that sheets are, goes through every export that takes one.
study <- withr::with_seed(1, {
  rows <- expand.grid(
    class = c("calf", "adult"), herd = c("North", "South"), year = 1995:2004,
    stringsAsFactors = FALSE
  )
  transform(
    rows,
    cows = 40 + rpois(40, 20), calves = 1 + rpois(40, 9), wolves = 3 + rpois(40, 4), days = 30,
    exit = c(365, 365, 365, sample(300, 1)), fate = c("alive", "alive", "alive", "wolf", "wolf"),
    ch = c("1010", "1011"), caught = as.Date("2001-01-01"), age = rpois(40, 1)
  )
})
adults <- function(d) d[fold_case(d$class) != "calf", ]
one_herd <- function(d) adults(d)[fold_case(adults(d)$herd) != "south", ]
simulator <- function() vucetich_2011(start = 1995)
by_year <- as.formula("collar(0, exit, fate, 'alive', year = year) ~ herd")

# Each has its call, and which of the kinds of column it is given.
takers <- list(
  annual_recruitment = list("label year count", \(d) {
    annual_recruitment(calves ~ year | herd, d, cows)
  }),
  annual_survival = list("label year", \(d) annual_survival(by_year, d)),
  collar_counts = list("label year count", \(d) {
    annual_survival(collar_counts(year, NULL, cows, calves) ~ herd, adults(d))
  }),
  cause_mortality = list("label year", \(d) cause_mortality(by_year, d)),
  collar = list("year", \(d) with(d, collar(0, exit, fate, "alive", year = year))),
  heisey_fuller = list("label year", \(d) heisey_fuller(by_year, d, periods = "year")),
  death_counts = list("label count", \(d) {
    heisey_fuller(death_counts(class, 100, cows, wolf = calves) ~ herd, d)
  }),
  cause_hazards = list("label year count", \(d) {
    cause_hazards(collar(0, exit, fate, "alive") ~ herd + year + cows, d)
  }),
  check_histories = list("label", \(d) {
    check_histories(collar(0, exit, fate, "alive", id = herd), d)
  }),
  split_histories = list("count", \(d) {
    split_histories(collar(caught, caught + cows, fate, "alive"), d)[c("entry", "exit", "fate")]
  }),
  histories_from_checks = list("label", \(d) {
    histories_from_checks(d, herd, age, class, alive = c("calf", "adult"))[1:4]
  }),
  histories_from_strings = list("count", \(d) histories_from_strings(d, ch, count = cows)[1:4]),
  marked_animals = list("label year", \(d) {
    marked_animals(d[c("herd", "year")], 1995:2004, animal = herd)
  }),
  kill_rate = list("label year count", \(d) kill_rate(calves ~ herd + year, d, cows, wolves)),
  cluster_kills = list("label count", \(d) {
    tidy(cluster_kills(calves > 9 ~ cows, d, animal = herd), "animals")
  }),
  fit_functional_response = list("label count", \(d) {
    fit_functional_response(calves ~ cows | herd, d, "type1")
  }),
  fit_numerical_response = list("label count", \(d) {
    fit_numerical_response(wolves ~ cows | herd, d)
  }),
  prey_selection = list("label year count", \(d) {
    prey_selection(calves ~ class | herd + year, d, cows, n = 0)
  }),
  frequency_dependence = list("label year count", \(d) {
    selection <- prey_selection(calves ~ class | herd + year, study, cows, n = 0)
    frequency_dependence(selection, "calf", ~cows, adults(d))
  }),
  reconstruct_cohorts = list("year", \(d) reconstruct_cohorts(d, year, age, longevity = 0)),
  candidate_models = list("label year count", \(d) {
    candidate_models(calves ~ herd + year + cows, d, "all")
  }),
  compare_curves = list("label year count", \(d) compare_curves(cows ~ year | herd, d, "linear")),
  fit_population = list("label year count", \(d) {
    fit_population(
      stage_model(n ~ g * n),
      data.frame(name = "g", mean = 1, sd = 0.1, distribution = "lognormal"), adults(d),
      observed = cows ~ poisson(n), by = herd, chains = 1, draws = 20, attempts = 1, seed = 1
    )
  }),
  rank_hypotheses = list("year count", \(d) {
    rank_hypotheses(list(a = simulator()), transform(one_herd(d), prey = cows), n = 5, seed = 1)
  }),
  calibrate = list("year count", \(d) {
    calibrate(simulator(), list(K = c(1e3, 5e3)), observed = transform(one_herd(d), prey = cows))
  }),
  logistic_predation_model = list("year count", \(d) {
    schedule <- with(one_herd(d), data.frame(year, harvest = cows))
    simulate(update(simulator(), management = schedule), years = 12, stochastic = FALSE)
  })
)

# The table of a result, and all that was said on the way to it.
outcome <- function(name, data) {
  said <- character()
  note <- function(condition) {
    said <<- c(said, squish(conditionMessage(condition)))
    rlang::cnd_muffle(condition)
  }
  table <- tryCatch(
    withCallingHandlers(as.data.frame(takers[[name]][[2]](data)), warning = note, message = note),
    predation_error = function(error) said <<- c(said, squish(conditionMessage(error)))
  )
  list(table = if (is.data.frame(table)) as.list(table)[names(table)], said = toString(said))
}
taking <- function(kind) names(Filter(function(x) grepl(kind, x[[1]]), takers))
clean <- lapply(setNames(nm = names(takers)), outcome, study)

expect_read_alike <- function(names, data, saying) {
  for (name in names) {
    found <- outcome(name, data)
    testthat::expect_equal(found$table, clean[[name]]$table, label = name)
    testthat::expect_match(found$said, saying, label = name)
  }
}

test_that("every export that takes a table of field data is here, and reads the clean one", {
  tabular <- Filter(function(name) {
    f <- get(name)
    is.function(f) && any(c("data", "observed", "year", "management") %in% names(formals(f)))
  }, getNamespaceExports("predation"))
  # These share a function that is here, or take one year and no table.
  alike <- c(
    "calibrate_simulator", "stage_predation_model", "harvest_model", "bioenergetic_model",
    "ipm_event"
  )
  expect_identical(setdiff(tabular, c(names(takers), alike)), character())
  for (name in names(takers)) {
    expect_gt(length(clean[[name]]$table), 0, label = name)
    expect_no_match(clean[[name]]$said, "Reading .* as one|two digits|code for|as totals")
  }
})

test_that("a label in two spellings is one label", {
  spelt <- transform(study, herd = replace(herd, c(2, 8), c("north", "SOUTH ")))
  expect_read_alike(taking("label"), spelt, "(North|north|South).*as one")
})

test_that("years of two digits, and years that span two, are the same years", {
  expect_read_alike(taking("year"), transform(study, year = year %% 100), "two digits")
  spans <- transform(study, year = sprintf("%d-%02d", year, (year + 1) %% 100))
  dating <- c(
    "annual_recruitment", "annual_survival", "collar_counts", "collar", "reconstruct_cohorts",
    "fit_population", "rank_hypotheses", "calibrate", "logistic_predation_model"
  )
  expect_read_alike(dating, spans, "\"1995-96\" as 1995")
})

test_that("a mistyped year is named", {
  for (name in taking("year")) {
    typed <- transform(study, year = replace(year, 6, 19966))
    expect_match(outcome(name, typed)$said, "year has 19966 in row", label = name)
  }
})

test_that("a code for missing is named", {
  for (name in taking("count")) {
    coded <- transform(study, cows = replace(cows, 6, 999))
    expect_match(outcome(name, coded)$said, "has 999 in row [236], which looks like", label = name)
  }
})

test_that("a row of totals is set aside", {
  total <- transform(study[2, ], herd = "Total", cows = 500, calves = 90)
  names <- setdiff(names(takers), c("collar", "logistic_predation_model", "check_histories"))
  expect_read_alike(names, rbind(study, total), "Set aside row \\d+, as totals")
})

test_that("subtotals are found under any label, and rows keep the user's numbers", {
  sheet <- data.frame(
    year = rep(2019:2020, each = 3), site = c("Ridge", "Creek", "Total"),
    cows = c(10, 6, 16, 8, 7, 15), calves = c(3, 1, 4, 2, 2, 4)
  )
  for (label in c("Total", "2019 subtotal", "All sites", "Both", "", "Sum")) {
    sheet$site[c(3, 6)] <- label
    expect_warning(
      found <- suppressMessages(annual_recruitment(calves ~ year, sheet, cows)), "rows 3, 6"
    )
    expect_equal(tidy(found)$females, c(16, 15), label = label)
    expect_match(printed(found), "Set aside rows 3, 6")
  }
  sheet$cows[4] <- -1
  sheet$site[c(3, 6)] <- "Total"
  expect_refusal(quietly(annual_recruitment(calves ~ year, sheet, cows)), "-1 in row 4")
  lake <- transform(sheet[-4, ], site = sub("Total", "Total Lake", site), cows = 9)
  expect_identical(nrow(expect_silent(field_table(lake))), 5L)
})

test_that("blanks in a count with no zeros are doubted, and other blanks are not", {
  groups <- data.frame(year = 2020, cows = c(10, 12, 9, 4), calves = c(NA, 2, NA, 2))
  recruit <- function(data) suppressMessages(annual_recruitment(calves ~ year, data, cows))
  expect_warning(recruit(groups), "rows 1, 3 may be zeros")
  expect_no_warning(recruit(transform(groups, calves = c(0, 2, NA, 2))))
  expect_no_warning(recruit(transform(groups, cows = calves * 5)))
  blanks <- transform(study, calves = replace(calves, 6, NA))
  for (name in c("collar_counts", "kill_rate")) {
    expect_match(outcome(name, blanks)$said, "blanks and no zeros", label = name)
  }
  for (name in c("death_counts", "prey_selection")) {
    expect_match(outcome(name, blanks)$said, "is blank in row 6.*Write 0", label = name)
  }
  blanks <- transform(simulated_herd, calves = replace(calves, 4, NA))
  expect_match(printed(short_fit(data = blanks)), "calves has blanks and no zeros, so row 4")
})

test_that("text among numbers is refused at once, with its row", {
  for (name in setdiff(taking("count"), "split_histories")) {
    noted <- transform(study, cows = replace(cows, 6, "unk"))
    expect_match(outcome(name, noted)$said, "text \"unk\" in row [236]", label = name)
  }
})

test_that("accents, case and joined sheets do not split a label", {
  herds <- c("Rivi\u00e8re", "Rivie\u0300re", "RIVI\u00c8RE", "Rivi\u00e8re")
  expect_identical(suppressMessages(read_labels(herds, "herd")), rep(herds[1], 4))
  expect_warning(read_labels(c("North-1", "North 1", "North 1"), "herd"), "look alike.*row 1")
  counts <- with(simulated_herd, data.frame(year = year - 2000, estimate, se, herd = "north"))
  rest <- transform(simulated_herd[!names(simulated_herd) %in% c("estimate", "se")], herd = "North")
  rest$wolf_control <- c("no", "No", "yes", "Yes")[2 * rest$wolf_control + c(2, rep(1, 7))[1:2]]
  fit <- short_fit(data = list(rest, counts), by = "herd")
  expect_identical(fit$keys$herd, "North")
  expect_equal(nobs(fit), nobs(example_fit()))
  expect_length(grep("^survival:", names(quietly(coef(fit)))), 1)
  expect_no_error(quietly(forecast(fit, 1, list(on = list(wolf_control = "YES")), herds = "NORTH")))
})

test_that("years are read as they were meant, or refused with their text", {
  years <- function(x, ...) suppressMessages(read_years(x, "year", ...))
  expect_equal(years(c(97, 98, 99, 0, 1, 2)), 1997:2002)
  expect_equal(years(c(1998, 99, 2000)), 1998:2000)
  expect_equal(years(1:12), 1:12)
  expect_equal(years(c(1, 99), plan = TRUE), c(1, 99))
  expect_equal(years(c("1999/00", "2000-2001", "01-02")), 1999:2001)
  expect_refusal(years(c("2011", "2011-14")), "\"2011-14\" in row 2")
  expect_refusal(years(c(2014, 2015, 2106)), "2106 in row 3")
  expect_warning(years(c(2014, 2015, 2016, 2106), plan = TRUE), "2106 in row 4")
  expect_refusal(years(c(2014, NA, 2015, NA)), "fill it in")
})

test_that("a sum under any label, or none, is doubted", {
  packs <- data.frame(
    pack = c("East", "West", "Mid", "Island"), kills = c(9, 6, 12, 27), days = c(44, 40, 51, 135)
  )
  expect_warning(field_table(packs), "row 4 are the sums")
  bare <- data.frame(year = rep(1:2, each = 3), cows = c(10, 6, 16, 8, 7, 15), calves = c(3, 1, 4))
  expect_warning(field_table(bare), "rows 3, 6 are the sums")
  packs$pack[4] <- "Tot."
  footer <- rbind(packs, data.frame(pack = c("Min", "Max"), kills = c(6, 12), days = c(40, 51)))
  expect_identical(nrow(quietly(field_table(footer))), 3L)
  expect_identical(nrow(field_table(footer[-4, ])), 5L)
})

test_that("slips in a covariate, a label or a year are named", {
  expect_warning(read_covariate(c(0, 0, 9, 0, 1, 1, 1, 1), "control"), "has 9 in row 3")
  expect_identical(suppressMessages(read_covariate(c("29", "n/a", "32"), "snow")), c(29, NA, 32))
  expect_warning(read_labels(c(rep("Quintette", 5), "Quintete"), "herd"), "look alike.*row 6")
  expect_no_warning(read_labels(c(rep("North A", 5), "North B"), "herd"))
  expect_warning(read_years(c(1984, 2005:2012), "year"), "1984 in row 1")
  expect_warning(find_groups(list(herd = c("North", "\"")), 1:2), "a ditto in row 2")
})

test_that("2011-12 in one table is 2011 in another", {
  kills <- data.frame(year = "2011-12", class = c("calf", "calf", "adult"))
  other <- data.frame(year = 2011, class = c("calf", "adult"), n = c(10, 20), days = 15)
  selection <- prey_selection(~ class | year, kills, n, availability = other)
  expect_equal(tidy(selection)$estimate[1], 0.8)
  rate <- quietly(kill_rate(~year, kills, days, 1, effort = other))
  expect_equal(tidy(rate)$estimate, 0.1)
})

test_that("summer is no sum, and a study's years keep their order", {
  withr::local_seed(1)
  kept <- replicate(100, {
    seasons <- data.frame(
      year = rep(2001:2004, each = 3), season = c("Win", "Sum", "Aut"), cows = rpois(12, 4),
      calves = rpois(12, 2)
    )
    nrow(quietly(field_table(seasons)))
  })
  expect_true(all(kept == 12))
  expect_equal(read_years(c(0, 25, 50, 75, 99), "year"), c(0, 25, 50, 75, 99))
  expect_equal(suppressMessages(read_years(c(85, 90, 5, 10), "year")), c(1985, 1990, 2005, 2010))
  expect_warning(read_covariate(c(1:9, -9), "age"), "-9 in row 10")
})

test_that("totals in one table do not renumber the rows of another", {
  topped <- rbind(transform(study[2, ], herd = "Total"), study)
  expect_refusal(
    quietly(kill_rate(~1, topped, days, wolves, effort = collar_counts(2000, 1, c(1, 0.5), 0))),
    "0.5 in row 2"
  )
  prior <- data.frame(name = "g", mean = 1, sd = -1)
  expect_refusal(
    quietly(fit_population(
      stage_model(n ~ g * n), prior, adults(topped),
      observed = cows ~ poisson(n), by = herd
    )),
    "-1 in row 1"
  )
  expect_null(getOption("predation.sheet"))
})

test_that("R's compiler is paused only while a sheet is open", {
  usual <- compiler::enableJIT(2)
  withr::defer(compiler::enableJIT(usual))
  level_within <- function() {
    open_sheet()
    compiler::enableJIT(-1)
  }
  expect_equal(level_within(), 0)
  expect_refusal(kill_rate(calves ~ 1, study, -days), "days")
  expect_equal(compiler::enableJIT(-1), 2)
})
