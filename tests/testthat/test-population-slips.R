h <- simulated_herd
checked <- function(data, ...) tidy(quietly(herd_fit(data, ..., sample = FALSE)))
places <- function(doubts) {
  slips <- doubts[doubts$code %in% slip_codes, ]
  paste(slips$code, slips$year, slips$column)
}
with_cell <- function(column, year, value, data = h) {
  data[data$year == year, column] <- value
  data
}
one_stage <- function(data, ...) {
  fit_population(
    stage_model(n ~ g * n), g ~ lognormal(mean = 1.05, sd = 0.1), data, ...,
    seed = 1, chains = 2, draws = 200
  )
}

test_that("a clean herd draws no doubt, and a mistyped cell is named by its year and column", {
  expect_no_condition(herd_fit(sample = FALSE))
  expect_warning(
    herd_fit(with_cell("estimate", 2014, 1580), sample = FALSE), "estimate is 1,580 in 2014",
    class = "predation_slip"
  )
  found <- function(...) places(checked(with_cell(...)))
  expect_identical(found("estimate", 2014, 1580), "jump 2014 estimate")
  expect_identical(found("estimate", 2008, 46), "jump 2008 estimate")
  expect_identical(found("estimate", 2023, 1310), "jump 2023 estimate")
  expect_identical(
    found("collar_days", 2014, 171420), paste("odd_year 2014", c("deaths", "collar_days"))
  )
  expect_identical(
    found(c("deaths", "collar_days"), 2019, list(80, 186380)), "odd_value 2019 collar_days"
  )
  expect_identical(found("deaths", 2012, 120), paste("odd_year 2012", c("deaths", "collar_days")))
  expect_identical(found("se", 2016, 120), paste("error_scale 2016", c("se", "estimate")))
  expect_identical(found("wolf_control", 2019, 11), "odd_value 2019 wolf_control")
  expect_identical(found("year", 2015, 2025), "misaligned 2025 year")
})

test_that("a wrong unit, and a column pasted a row down, are named by their column", {
  found <- function(data, ...) places(checked(data, ...))[1]
  expect_identical(
    found(transform(h, collar_days = collar_days / 365)), "prior_scale NA collar_days"
  )
  expect_identical(found(transform(h, se = se / estimate)), "error_scale NA se")
  expect_identical(
    found(h, observed = estimate ~ lognormal(total, cv = 9)), "error_scale NA estimate"
  )
  expect_identical(
    found(transform(h, estimate = estimate / 500, se = se / 500)), "density NA estimate"
  )
  expect_identical(found(transform(h, se = c(NA, se[-16]))), "misaligned NA se")
  expect_identical(found(h, initial = 30000), "initial_scale 2008 estimate")
  percent <- transform(h, seen = 100 * true_survival)
  expect_identical(
    found(percent, observed = c(caribou$observed, seen ~ normal(survival, se = 3))),
    "prior_scale NA seen"
  )
})

test_that("removals excuse a fall, and a restless herd is judged by its own past", {
  culled <- data.frame(year = 1:8, count = c(rep(900, 4), rep(110, 4)), shot = 800 * (1:8 == 5))
  found <- function(data, ...) {
    places(tidy(quietly(one_stage(data, observed = count ~ poisson(n), sample = FALSE, ...))))
  }
  expect_length(found(culled, removals = n ~ shot), 0)
  expect_match(found(culled), "^jump")
  expect_length(found(data.frame(year = 1:12, count = c(100, 420, 90, 500))), 0)
})

test_that("a slip heads the fit and all that is made from it, with its herd", {
  herds <- rbind(cbind(herd = "a", h), cbind(herd = "b", with_cell("estimate", 2014, 1580)))
  for (pool in c(TRUE, FALSE)) {
    doubts <- checked(herds, by = "herd", pool = pool)
    expect_identical(doubts$herd[doubts$code == "jump"], "b")
  }
  fit <- short_fit(herds, by = "herd")
  heading <- "^WARNING: Check the data. b: estimate is 1,580 in 2014"
  expect_match(printed(fit), heading)
  expect_match(printed(quietly(forecast(fit, n = 20))), heading)
  expect_match(printed(quietly(sustainable_harvest(fit, herd = "b", n = 20))), heading)
  expect_match(plot(fit)$labels$subtitle, "in doubt")
  expect_no_match(printed(quietly(forecast(fit, herds = "a", n = 20))), "Check the data")
})

test_that("a herd that cannot be sampled is named, and the others are kept", {
  herds <- rbind(cbind(herd = "a", h), cbind(herd = "b", with_cell("estimate", 2014, 158000)))
  fit <- short_fit(herds, by = "herd")
  expect_identical(quietly(glance(fit))$herd, "a")
  failed <- subset(tidy(fit, "doubts"), code == "failed")
  expect_identical(c(failed$herd, failed$year, failed$column), c("b", "2014", "estimate"))
  expect_match(printed(fit), "^WARNING: b could not be fitted")
  expect_refusal(short_fit(herds[herds$herd == "b", ]), "158,000 in 2014")
})

test_that("sampling stops early when the data are the cause, and says so", {
  skip_on_cran()
  in_years <- transform(h, collar_days = collar_days / 365)
  fits <- lapply(1:3, function(seed) quietly(herd_fit(in_years, draws = 250, seed = seed)))
  # Whether the first attempt is bad enough to be the last is a matter of chance.
  attempts <- vapply(fits, function(fit) fit$units[[1]]$attempts, 0L)
  expect_identical(min(attempts), 1L)
  stopped <- fits[[which.min(attempts)]]
  expect_match(convergence_text(stopped), "The data that are doubted are the likely cause")
})

test_that("rival variances are named, and chains that do not improve are given up", {
  streams <- replace(caribou$observed, 2, c(calves ~ beta_binomial(2 * recruitment, females)))
  check <- herd_fit(observed = streams, sample = FALSE)
  mixed <- function(ess, worst) {
    unit <- c(check$units[[1]], attempts = 1)
    sizes <- ifelse(unit$parameters$term == worst, ess, 2000)
    replace(unit, "diagnostics", list(
      new_table(term = unit$parameters$term, rhat = 1.3, ess = sizes, ess.tail = sizes)
    ))
  }
  reason <- function(ess, worst, ...) hopeless_reason(mixed(ess, worst), check$spec, ...)
  rivals <- "spread\\(calves\\) and sd\\(recruitment\\)"
  expect_message(mention_rivals(mixed(20, "spread(calves)"), check$spec, 4), rivals)
  expect_null(reason(20, "spread(calves)", before = NULL, left = 3))
  expect_match(reason(30, "spread(calves)", before = 20, left = 2), rivals)
  expect_null(reason(80, "survival", before = 20, left = 2))
  expect_match(reason(80, "survival", before = 75, left = 2), "failed alike twice")
})

test_that("a stream that fails names its worst year, and advises only what the model lacks", {
  fit <- short_fit(effects = survival ~ (1 | year))
  misfit <- subset(tidy(fit, "doubts"), code == "scattered" & column == "calves")
  expect_identical(misfit$year[1], 2018L)
  expect_match(misfit$text[1], "2018 \\(54, above the .*year effect, .* on recruitment")
  fit <- example_fit()
  remedies <- lapply(fit$units[[1]]$streams, scatter_remedies, fit$units[[1]], fit$spec)
  expect_length(remedies$calves, 0)
  expect_no_match(remedies$estimate, "year effect")
})

test_that("a minimum or a vague index is never printed as the herd's size", {
  minimum <- short_fit(observed = replace(caribou$observed, 3, c(estimate ~ at_least(total))))
  expect_match(printed(minimum), "do not give the size of the herd")
  expect_no_match(printed(minimum), "went from")
  expect_match(printed(quietly(forecast(minimum, n = 20))), "do not give the size")
  codes <- function(sd) {
    checked(h,
      prior = c(caribou$prior, q ~ lognormal(mean = 1, sd = sd)),
      observed = estimate ~ lognormal(q * total, se)
    )$code
  }
  expect_true("no_count" %in% codes(2))
  expect_false("no_count" %in% codes(0.05))
})

test_that("years with no animals are left out of growth, and a founded herd can be fitted", {
  founded <- data.frame(
    year = 2001:2014, count = c(0, 0, 0, round(20 * 1.1^(0:10))), freed = 20 * (1:14 == 4)
  )
  fit <- function(data, ...) {
    quietly(one_stage(data, observed = count ~ poisson(n), removals = n ~ -freed, ...))
  }
  fits <- list(fit(founded, initial = 0), fit(founded), fit(founded[-(1:3), ], initial = 0))
  for (each in fits) expect_equal(quietly(glance(each))$growth, 1.1, tolerance = 0.02)
  expect_match(printed(fits[[1]]), "2004 to 2014.*under one animal in 2001 to 2003")
  expect_refusal(fit(transform(founded, freed = 0), initial = 0), "negative `removals`")

  lost <- data.frame(year = 1:16, count = c(30, 22, 15, 12, 8, 5, 3, 2, rep(0, 8)), freed = 0)
  expect_lt(quietly(glance(growth_contributions(fit(lost))))$estimate, 1)
  expect_equal(quietly(glance(fits[[1]]))$growth.from, 2004)
})

test_that("the year in which a herd died out counts in its growth, as a fall to one animal", {
  counts <- data.frame(year = 1:10, count = c(rep(20, 7), 0.2, 0.2, 0.2))
  fit <- quietly(one_stage(counts, observed = count ~ lognormal(n, cv = 0.01), process_sd = 2))
  whole <- quietly(glance(fit))
  expect_equal(c(whole$last, whole$growth.from, whole$growth.to), c(10, 1, 8))
  expect_equal(whole$growth, (1 / 20)^(1 / 7), tolerance = 0.005)
  recent <- quietly(glance(fit, span = 5))
  expect_equal(c(recent$growth.from, recent$growth), c(3, (1 / 20)^(1 / 5)), tolerance = 0.005)
})

test_that("sheets that do not line up are doubted", {
  two <- rbind(cbind(herd = "a", h), cbind(herd = "b", h))
  joined <- function(sheet, ...) herd_fit(list(two, sheet), by = "herd", sample = FALSE, ...)
  hunt <- data.frame(year = 2008:2023, shot = 2)
  expect_warning(joined(hunt, removals = adult ~ shot), "each of the 2 herds was given all")
  expect_no_condition(joined(transform(hunt, shot = 1:16), effects = survival ~ shot))
  expect_warning(
    join_sheets(h, transform(hunt, year = year - 30), NULL), "share no year",
    class = "predation_unaligned"
  )
  expect_warning(doubt_unmatched_herds(c("a", "b"), c("a", "bee")), "taken as different herds")

  seen <- h[!is.na(h$calves), ]
  surveys <- function(...) {
    quietly(annual_recruitment(calves ~ year, cbind(seen, month = 3), females, ...))
  }
  collars <- quietly(annual_survival(
    collar_counts(year, at_risk = 50 + 0 * year, deaths = deaths, unit = "year") ~ 1, seen,
    year_start = "04-01"
  ))
  origin <- function(...) annual_origin(list(collars, surveys(...)))
  expect_warning(origin(), "1 April to 31 March, but the calf surveys")
  expect_warning(origin(month = month, year_start = "06-01"), "count their years differently")
  expect_no_condition(origin(month = month, year_start = "04-01"))

  growth <- quietly(annual_growth(collars, surveys(month = month, year_start = "04-01")))
  by_column <- function(observed) {
    herd_fit(growth, effects = list(), observed = observed, initial = 99, sample = FALSE)
  }
  expect_warning(by_column(recruitment ~ normal(recruitment, recruitment_se)), "both sexes")
  table <- join_annual(list(growth), NULL)
  expect_equal(table$female_calves_per_female, table$calves / table$females / 2)
  expect_identical(table$calves_per_female_se, table$recruitment_se)
})

test_that("slips in removals, minimum counts and runs of years are named", {
  hunted <- transform(h, cows = c(5, 9, 30, 4, 2, 12, 25, 3), young = c(3, 5, 14, 2, 2, 6, 11, 2))
  found <- function(data) places(checked(data, removals = list(adult ~ cows, calf ~ young)))
  expect_length(found(hunted), 0)
  expect_identical(found(with_cell("cows", 2009, 90, hunted)), "odd_value 2009 cows")
  expect_identical(found(with_cell("cows", 2009, -9, hunted)), "odd_value 2009 cows")
  expect_identical(found(transform(hunted, cows = 0.03)), "odd_value NA cows")
  expect_match(found(transform(hunted, cows = 150))[1], "^too_many .* cows")

  minimum <- with_cell("seen", 2015, 1170, transform(h, seen = round(0.7 * true_total)))
  streams <- c(caribou$observed, seen ~ at_least(total))
  expect_identical(places(checked(minimum, observed = streams)), "jump 2015 seen")
  months <- transform(h, collar_days = collar_days / ifelse(year > 2015, 30, 1))
  expect_identical(places(checked(months))[1], "odd_year 2016 collar_days")
  typed <- transform(h, wolf_control = replace(c("no", "yes")[wolf_control + 1], 12, "yse"))
  expect_identical(places(checked(typed)), "odd_value 2019 wolf_control")
  treated <- transform(h, calves = round(females * ifelse(year > 2020, 0.6, 0.16)))
  expect_length(places(checked(treated)), 0)
})

test_that("a herd with no count, or with two spellings, does not pass in silence", {
  herds <- rbind(cbind(herd = "north", h), cbind(herd = "south", transform(h, estimate = NA)))
  expect_warning(
    check <- herd_fit(herds, by = "herd", sample = FALSE), "south could not be fitted.*no count"
  )
  expect_identical(check$keys$herd, "north")
  renamed <- cbind(herd = rep(c("Quintette", "Quintete"), each = 8), h)
  expect_warning(herd_fit(renamed, by = "herd", sample = FALSE), "look alike and share no year")
})
