# Five histories over four years, worked by hand.
tag_sheet <- data.frame(
  history = c("1010", "1101", "1000", "0110", "0011"), count = c(2, 3, 5, -4, 1),
  age = c("calf", "calf", "adult", "calf", "adult")
)
tags <- marked_animals(tag_sheet, 2001, age = age)

mark_check <- function(marks, observed, prior, data = NULL, ...) {
  quietly(fit_population(
    stage_model(adult ~ 0.8 * adult + 20), prior,
    c(list(marks = marks), if (!is.null(data)) list(data)),
    observed = observed, initial = 100, sample = FALSE, ...
  ))
}

flat <- function(...) {
  lapply(
    c(...), function(name) rlang::new_formula(as.name(name), quote(uniform(0, 1)))
  )
}

# The log likelihood as the sampler has it, less that at rates of 0.5; and as it is scored.
mark_likelihoods <- function(check, rates) {
  case <- list(
    unit = check$units[[1]], target = population_target(check$units[[1]], check$spec, 1L)
  )
  at <- function(rates) c(qlogis(rates), double(latent_coordinates(case$unit)))
  sampled <- function(rates) evaluated(case, at(rates))$density - sum(log(rates * (1 - rates)))
  unit <- with_values(case$unit, values_at(case, at(rates)))
  scores <- lapply(pointwise_log_likelihood(unit, check$spec), `[[`, "values")
  c(sampled = sampled(rates) - sampled(0 * rates + 0.5), scored = sum(unlist(scores)))
}

test_that("histories give the m-array that was worked by hand", {
  expect_equal(tidy(tags), data.frame(
    age = rep(c("calf", "adult"), 3:4),
    released = c(2001L, 2001L, 2002L, 2001L, 2002L, 2003L, 2003L),
    found = c(2002L, 2003L, 2003L, NA, 2004L, 2004L, NA), n = c(3, 2, 4, 5, 3, 1, 2)
  ))
  expect_match(printed(tags), "calf 9 9 100% adult 11 4 36%")
  expect_plot(plot(tags))
  expect_identical(plot(tags)$data$n, c(3, 2, 4, 3, 1))
})

test_that("every layout of the same animals is one m-array", {
  cells <- do.call(rbind, lapply(strsplit(tag_sheet$history, ""), as.integer))
  same <- function(marks) {
    expect_equal(
      marks[c("counts", "years", "effort")], tags[c("counts", "years", "effort")]
    )
  }
  same(marked_animals(cells, 2001:2004, age = tag_sheet$age, count = tag_sheet$count))
  wide <- data.frame(
    `colnames<-`(replace(cells, col(cells) < max.col(cells, "first"), NA), 2001:2004)
  )
  same(marked_animals(cbind(tag_sheet[-1], wide)[5:1, ], age = "age"))
  same(marked_animals(years = 2001, m_array = list(
    calf = rbind(c(3, 2, 0, 0), c(0, 4, 0, 0), 0),
    adult = rbind(c(0, 0, 0, 5), c(0, 0, 3, 0), c(0, 0, 1, 2))
  )))
  path <- withr::local_tempfile(fileext = ".inp")
  writeLines(c("1010 2 0;", "1101 3 0;", "1000 0 5;", "0110 -4 0;", "0011 0 1;"), path)
  same(
    marked_animals(quietly(read_field_data(path, groups = c("calf", "adult"))), 2001, age = group)
  )
  same(quietly(marked_animals(path, 2001, age = group, ages = c("group 1", "group 2"))))
})

test_that("the likelihood of recaptures is that of the hand-worked m-array", {
  check <- mark_check(tags, marks ~ recaptures(c(j, a), c(q, p)), flat("j", "a", "q", "p"))
  by_hand <- function(j, a, q, p) {
    next_year <- a * p
    in_two <- a * (1 - p) * next_year
    sum(
      dmultinom(c(3, 2, 0), prob = {
        cells <- c(j * q, j * (1 - q) * next_year)
        c(cells, 1 - sum(cells))
      }, log = TRUE),
      4 * log(j * q), 5 * log(1 - next_year - in_two - a * (1 - p) * in_two), 3 * log(in_two),
      dbinom(1, 3, next_year, log = TRUE)
    )
  }
  expected <- by_hand(0.3, 0.8, 0.2, 0.6)
  expect_equal(
    mark_likelihoods(check, c(0.3, 0.8, 0.2, 0.6)),
    c(sampled = expected - by_hand(0.5, 0.5, 0.5, 0.5), scored = expected)
  )
})

test_that("the likelihood of recoveries is that of the hand-worked m-array", {
  dead <- marked_animals(
    c("110000", "100001", "100000", "001100", "001000"), 2001, "recoveries",
    ages = c("young", "old"), count = c(2, 1, 7, 3, 6)
  )
  cells <- rbind(c(1, 1, 0, 0), c(1, 0, 0, 2), c(1, 0, 0, 0), c(0, 1, 1, 0), c(0, 1, 0, 0))
  columns <- marked_animals(cells, 2001, "recoveries", ages = dead$ages, count = c(2, 1, 7, 3, 6))
  expect_equal(columns, dead)
  by_hand <- function(j, a, r) {
    cells <- r * c(1 - j, j * (1 - a), j * a * (1 - a))
    dmultinom(c(2, 0, 1, 7), prob = c(cells, 1 - sum(cells)), log = TRUE) +
      dmultinom(c(3, 0, 6), prob = c(cells[1:2], 1 - sum(cells[1:2])), log = TRUE)
  }
  check <- mark_check(dead, marks ~ recoveries(c(old = a, young = j), r), flat("j", "a", "r"))
  expected <- by_hand(0.4, 0.7, 0.2)
  expect_equal(
    mark_likelihoods(check, c(0.4, 0.7, 0.2)),
    c(sampled = expected - by_hand(0.5, 0.5, 0.5), scored = expected)
  )
})

# Animals marked as calves, yearlings and adults. Nobody looks in the fourth year.
simulated_tags <- function(animals, survival = c(0.5, 0.7, 0.85), seen = 0.45, years = 8) {
  first <- sample(years - 1, animals, TRUE)
  age <- sample(3, animals, TRUE)
  cells <- outer(first, seq_len(years), `==`) + 0
  alive <- rep(TRUE, animals)
  for (year in 2:years) {
    out <- first < year
    class <- pmin(age + pmax(year - 1 - first, 0), 3)
    alive <- alive & (!out | runif(animals) < survival[class])
    cells[out & alive & runif(animals) < seen * (year != 4), year] <- 1
  }
  list(cells = cells, first = first, age = age)
}

test_that("gradients agree with finite differences, for several herds, ages and years", {
  withr::local_seed(1)
  world <- simulated_tags(300)
  herd <- ifelse(world$first > 2 & runif(300) < 0.5, "south", "north")
  live <- marked_animals(world$cells, 1, age = world$age, by = herd, no_effort = 4)
  dead <- marked_animals(
    c("110000", "100001", "100000", "001100", "001000"), 3, "recoveries",
    ages = 1:2, by = c("north", "north", "south", "south", "north")
  )
  check <- quietly(fit_population(
    stage_model(adult ~ a * adult + 20), flat("j", "y", "a", "p", "r"),
    list(live = live, dead = dead),
    effects = list(a ~ (1 | year), j ~ (1 | herd), p ~ (1 | herd:year), r ~ year),
    observed = list(live ~ recaptures(c(j, y, a), c(p / 2, p, p)), dead ~ recoveries(c(j, a), r)),
    by = "herd", initial = 100, sample = FALSE
  ))
  expect_exact_gradient(random_case(check$units[[1]], check$spec))
})

test_that("a fit agrees with maximum likelihood, from each animal's own history", {
  withr::local_seed(2)
  world <- simulated_tags(3000)
  # The forward algorithm, over the states alive and dead.
  deviance <- function(logits) {
    rates <- plogis(logits)
    alive <- rep(1, 3000)
    dead <- rep(0, 3000)
    for (year in 2:8) {
      out <- world$first < year
      survival <- rates[pmin(world$age + pmax(year - 1 - world$first, 0), 3)]
      seen <- world$cells[, year]
      dead[out] <- ((dead + alive * (1 - survival)) * (1 - seen))[out]
      alive[out] <- (alive * survival * dbinom(seen, 1, rates[4] * (year != 4)))[out]
    }
    -sum(log(alive + dead))
  }
  best <- optim(double(4), deviance, method = "BFGS", hessian = TRUE)
  error <- sqrt(diag(solve(best$hessian))) * dlogis(best$par)

  marks <- marked_animals(world$cells, 2001, age = world$age, no_effort = 2004)
  check <- mark_check(marks, marks ~ recaptures(c(j, y, a), p), flat("j", "y", "a", "p"))
  expect_equal(
    mark_likelihoods(check, plogis(best$par))[["sampled"]], deviance(double(4)) - best$value
  )
  fit <- update(check, sample = TRUE, seed = 1)
  expect_lt(max(abs(tidy(fit)$estimate - plogis(best$par)) / error), 0.15)
  expect_equal(tidy(fit)$std.error, error, tolerance = 0.06)
  expect_gt(min(tidy(fit, "checks")[c("p.bias", "p.scatter")]), 0.01)
  expect_match(printed(fit), "marks \\(21 cohorts\\).*apparent")

  first <- tidy(fit, "observations")[1:2, ]
  calves <- world$cells[world$first == 1 & world$age == 1, ]
  expect_equal(first$observed, c(sum(calves[, 2]), sum(rowSums(calves) > 1 & calves[, 2] == 0)))
  expect_equal(first$estimate[1], nrow(calves) * prod(coef(fit)[c("j", "p")]), tolerance = 0.01)
  points <- fitted_layers(fit, 1, 0.95)$points
  expect_equal(points$value[points$panel == "marks (1), share found"][1], mean(rowSums(calves) > 1))
  expect_plot(plot(fit))
})

test_that("the sampler sees only the m-array, however many animals there are", {
  withr::local_seed(3)
  size <- function(animals) {
    world <- simulated_tags(animals)
    marks <- marked_animals(world$cells, 1, age = world$age, no_effort = 4)
    check <- mark_check(marks, marks ~ recaptures(c(j, y, a), p), flat("j", "y", "a", "p"))
    length(serialize(population_program(check$units[[1]], check$spec), NULL))
  }
  expect_identical(size(1e5), size(1000))
})

test_that("a refit to earlier years knows nothing of later recaptures", {
  check <- mark_check(tags, marks ~ recaptures(a, p), flat("a", "p"))
  early <- observed_in(check$units[[1]], 2001:2004 < 2004)
  cut <- transform(tag_sheet, history = substr(history, 1, 3))
  short <- mark_check(
    marked_animals(cut, 2001, age = age), marks ~ recaptures(a, p), flat("a", "p")
  )
  expect_equal(
    mark_likelihoods(replace(check, "units", list(list(early))), c(0.7, 0.4)),
    mark_likelihoods(short, c(0.7, 0.4))
  )
})

test_that("an impossible history is an error that names its row", {
  spoilt <- function(history, ...) marked_animals(c("1010", "0110", history, "1100"), 2001, ...)
  expect_refusal(spoilt("0000"), "row 3 has no capture")
  expect_refusal(spoilt("101"), "row 3 is not 4 long")
  expect_refusal(spoilt("1A00"), "row 3 has something other")
  expect_refusal(spoilt("1020"), "row 3 has a 2.*recoveries")
  expect_refusal(spoilt("1.10"), "row 3 is blank in a year")
  expect_refusal(
    spoilt("1001", no_effort = 2004), "row 3 has an animal found in a year of no effort"
  )
  expect_refusal(spoilt("1000", age = c(1, 2, NA, 1)), "row 3 has no age")
  expect_refusal(spoilt("1000", ages = ~age), "must hold names")
  expect_refusal(spoilt("1000", count = sum), "must be a column")
  expect_refusal(spoilt("1000", age = c("a", "b", "a", "b")), "order of the ages")
  dead <- function(history) marked_animals(c("1100", history), 2001, "recoveries")
  expect_refusal(dead("0110"), "row 2 has a death before its marking")
  expect_refusal(dead("1101"), "row 2 is found more than once")
  expect_refusal(marked_animals(data.frame(history = c(1010, 110)), 2001), "leading zeros")
  expect_refusal(
    marked_animals(m_array = rbind(c(1, 1, 5), c(2, 1, 5)), years = 1), "before.*row 2"
  )
  expect_refusal(marked_animals(c("10", "11")), "Give the `years`")
  expect_refusal(mark_check(tags, marks ~ recoveries(a, p), flat("a", "p")), "holds recaptures")
  expect_refusal(mark_check(tags, rings ~ recaptures(a, p), flat("a", "p")), "It has marks")
  expect_refusal(mark_check(tags, marks ~ recaptures(c(a, a, a), p), flat("a", "p")), "each age")
})

test_that("a year of dots, or one left out, had no effort; and one that looks so is doubted", {
  dotted <- marked_animals(c("1.10", "1.01", "0.11"), 2001)
  expect_identical(c(dotted$effort), c(FALSE, FALSE, TRUE, TRUE))
  expect_equal(marked_animals(c("110", "101", "011"), c(2001, 2003, 2004)), dotted)
  expect_warning(
    marked_animals(c("1010", "1001", "0011"), 2001, count = c(30, 30, 30)), "found in 2002"
  )
})

test_that("tag sheets are read as people keep them", {
  strings <- marked_animals(c("101", "110", "011"), 2001, age = c("calf", "adult", "adult"))
  sightings <- data.frame(
    tag = c("b", "a", "c", "a", "b", "c", "c"), year = 2000 + c(2, 3, 2, 1, 1, 3, 3),
    age = c("adult", "adult", "adult", "calf", "adult", "adult", "adult")
  )
  expect_equal(marked_animals(sightings, age = age, animal = tag), strings)
  twice <- rbind(cbind(sightings, herd = "a"), cbind(sightings, herd = "b"))
  expect_warning(herds <- marked_animals(twice, age = age, animal = tag, by = herd), "another herd")
  expect_equal(c(herds$counts), rep(c(strings$counts), 2))
  expect_refusal(marked_animals(cbind(sightings, seen = c(1:0, 1:5)), animal = tag), "row 2 is no")
  ticks <- data.frame(y2001 = c("X", "x", NA), y2002 = c("", "x", "x"), y2003 = c("x", NA, "x"))
  expect_equal(marked_animals(ticks, age = c("calf", "adult", "adult")), strings)
  expect_equal(
    marked_animals(cbind(ticks[3:1], Age = c("calf", "adult", "adult")), age = "age"), strings
  )
  bands <- data.frame(year_dead = c(2001, 2003, NA), year_tagged = c(2001, 2001, 2002))
  expect_equal(
    marked_animals(bands, type = "recoveries"),
    marked_animals(c("110000", "100001", "001000"), 2001, "recoveries")
  )
})

test_that("columns that would be misread are used, or asked about", {
  sheet <- data.frame(ch = c("110", "100"), n = c(5, 7))
  expect_equal(glance(marked_animals(sheet, 2001))$released, 17)
  expect_match(printed(marked_animals(sheet, 2001)), "The column n is the number")
  collars <- data.frame(ch = sheet$ch, freq = c(150120, 150340))
  expect_refusal(marked_animals(collars, 2001), "give `count = 1`")
  expect_equal(glance(marked_animals(collars, 2001, count = 1))$released, 3)
  expect_warning(marked_animals(cbind(sheet, tag = "a"), 2001), "tag is repeated in row 2")
  expect_refusal(marked_animals(sheet, 2001, ages = c("adult", "calf")), "youngest to the oldest")
  expect_refusal(
    marked_animals(m_array = cbind(c(3, 0), c(1, 4), released = 20), years = 1), "animals released"
  )
})

test_that("animals that only pass through are noticed", {
  withr::local_seed(4)
  world <- simulated_tags(1500, survival = rep(0.8, 3))
  read <- function(cells, ...) marked_animals(cells, 1, no_effort = 4, ...)
  expect_silent(read(world$cells))
  passing <- runif(1500) < 0.3 & col(world$cells) > world$first
  expect_warning(read(replace(world$cells, passing, 0)), "Newly marked animals")
  expect_silent(read(replace(world$cells, passing, 0), ages = c("new", "settled")))
})

test_that("too many rows, years, ages or herds of marks are refused", {
  seen <- function(rows, years) matrix(TRUE, rows, years)
  expect_too_large(marked_animals(seen(1e6 + 1, 2), 2001), "1,000,000 rows, not 1,000,001")
  expect_length(marked_animals(seen(2, 100), 1901)$years, 100)
  expect_too_large(marked_animals(seen(2, 101), 1901), "100 years, not 101")
  expect_too_large(marked_animals(seen(2, 2), c(1901, 2001)), "100 years, not 101")
  expect_too_large(marked_animals(strrep("1", 101), 1901), "100 years, not 101")
  expect_length(marked_animals(paste0("1", strrep("0", 199)), 1901, "recoveries")$years, 100)
  expect_too_large(marked_animals(strrep("1", 202), 1901, "recoveries"), "200 digits")
  expect_identical(nrow(marked_animals(seen(500, 2), 2001, by = 1:500)$keys), 500L)
  expect_too_large(marked_animals(seen(501, 2), 2001, by = 1:501), "500 herds, not 501")
  layers <- rep(list(cbind(3, 5)), 51)
  expect_length(marked_animals(m_array = layers[-1], years = 2001)$ages, 50)
  expect_too_large(marked_animals(m_array = layers, years = 2001), "50 ages, not 51")
  expect_too_large(marked_animals(seen(2, 2), 2001, ages = 1:51), "50 ages, not 51")

  local_limit("most_histories", 3)
  expect_identical(glance(marked_animals(seen(3, 2), 2001))$released, 3)
  expect_too_large(marked_animals(seen(4, 2), 2001), "3 rows, not 4")
  withr::local_options(predation.max_memory = 1000)
  expect_too_large(marked_animals(seen(3, 20), 2001), "These histories would need")
})

test_that("marked animals of which none was found dead are all never found", {
  table <- tidy(marked_animals(c("100000", "001000"), 2001, "recoveries"))
  expect_identical(table$released, 2001:2002)
  expect_identical(table$found, c(NA_integer_, NA))
})
