# A community's description, its equations, and what it refuses.

pair <- function(...) {
  community_model(
    moose = lone("moose"), wolves = lone("wolves"), kills = eats("wolves", "moose", ...)
  )
}
growths <- c(moose_growth = 1.2, wolves_growth = 1)
numbers <- c(moose = 1000, wolves = 20)

test_that("every type of response has the kills of functional_response(), and H follows", {
  responses <- list(
    list("type1", a = 0.001), list("type2", a = 0.002, h = 0.7),
    list("type3", a = 1e-5, h = 0.7, q = 1.8), list("ratio1", a = 0.02),
    list("ratio2", a = 0.03, h = 0.7), list("beddington", a = 0.004, h = 0.7, c = 0.1),
    list("hassell_varley", a = 0.01, h = 0.7, m = 0.6),
    list("rogers", a = 0.05, h = 0.7, duration = 1.5)
  )
  for (arguments in responses) {
    response <- do.call(functional_response, c(arguments, per = "month", season = 0.5))
    found <- first_year(known_community(pair(response), growths, numbers))
    kills <- predict(response, 1000, 20)
    hazard <- 6 * kills * 20 / 1000
    expect_equal(found[c("kills", "kills_hazard")], c(kills = kills, kills_hazard = hazard))
    expect_equal(found[["lambda(moose)"]], 1.2 * exp(-hazard))
    expect_false(any(c("total", "lambda") %in% names(found)))
  }
  tried <- c(vapply(responses, `[[`, "", 1), "multi_prey", "selective")
  expect_setequal(tried, names(search_forms))
})

test_that("classes of prey share a predator as they do in functional_response()", {
  responses <- list(
    functional_response("multi_prey", a = c(caribou = 0.01, moose = 0.004), h = c(0.05, 0.1)),
    functional_response(
      "selective",
      a = 0.3, h = c(0.05, 0.1), alpha = c(caribou = 0.7, moose = 0.3)
    )
  )
  for (response in responses) {
    model <- community_model(
      moose = lone("moose"), caribou = lone("caribou"),
      kills = eats(wolves, c(moose, caribou), response)
    )
    found <- first_year(known_community(
      model, c(moose_growth = 1.2, caribou_growth = 1.1), c(moose = 1000, caribou = 300),
      list(wolves = 10)
    ))
    kills <- predict(response, c(300, 1000), 10)[1, ]
    expect_equal(
      unname(found[c("kills_caribou", "kills_moose", "kills")]), unname(c(kills, sum(kills)))
    )
    expect_equal(found[["lambda(caribou)"]], 1.1 * exp(-10 * kills[[1]] / 300))
  }
})

test_that("a response in another unit of time kills as many in a year", {
  messier <- messier_1994()
  hazard <- function(...) first_year(known_community(pair(...), growths, numbers))[["kills_hazard"]]
  expect_equal(hazard(messier), 3.36 * 1000 / 1460 * 3.65 * 0.71 * 20 / 1000)
  expect_equal(hazard(messier$functional, per = "day"), hazard(messier))
})

staged <- function(selection, rates = NULL, ...) {
  model <- community_model(
    moose = two_stages,
    kills = eats("wolves", "moose", functional_response("type1", a = 0.005), selection = selection),
    bear_kills = eats("bears", "calf", functional_response("type1", a = 0.01))
  )
  known_community(
    model, c(two_stage_rates, rates), c(calf = 200, adult = 800),
    list(wolves = 20, bears = 30, shot = 40), ...
  )
}

test_that("selection shares out the same kills, and predators' hazards add", {
  asked <- list(a ~ kills_calf, b ~ overall_survival_calf, d ~ other_hazard_adult)
  found <- first_year(staged(c(calf = 4, adult = 1), where = asked))
  # H = 0.1, and calves are 800 of 1,600 weighted animals.
  expect_equal(
    unname(found[c("kills_hazard_calf", "kills_hazard_adult", "a")]), c(0.25, 0.0625, 2.5)
  )
  expect_equal(unname(found[c("b", "d")]), c(0.8 * exp(-0.25 - 0.3), -log(0.9)))
  projection <- matrix(c(0, 0.8 * exp(-0.55), c(0.3, 0.9) * exp(-0.0625)), 2)
  expect_equal(found[["lambda"]], max(eigen(projection)$values))

  found <- first_year(staged("frequency", c(kills_risk_calf = 2, kills_switching = -0.5)))
  expect_equal(unname(found[c("kills_hazard_calf", "kills_hazard_adult")]), c(0.25, 0.0625))
})

test_that("the table of predation is as worked by hand", {
  fit <- staged(c(calf = 4, adult = 1), c(kills_compensation_adult = 0.4), removals = adult ~ shot)
  table <- tidy(fit, "predation")
  wolves <- table[table$year == 1 & table$link == "kills", ]
  total <- c(-log(0.8) + 0.25 + 0.3, -log(0.9) + 0.6 * 0.0625)
  deaths <- c(200, 800) * (1 - exp(-total))
  share <- sum(deaths * c(0.25, 0.0625) / total) / (sum(deaths) + 40)
  expect_equal(
    setNames(wolves$estimate, wolves$term),
    c(
      kill_rate = 5, killed = 100, predation_rate = 0.1, share_of_deaths = share,
      additive_share = 0.8
    )
  )
  bears <- table[table$year == 1 & table$predator == "bears", ]
  expect_equal(bears$estimate[2:3], c(60, 0.06))

  found <- first_year(known_community(pair(messier_1994()), growths, numbers), "predation")
  expect_identical(found[["share_of_deaths"]], NA_real_)
})

test_that("a model of females takes its prey from `where`", {
  model <- community_model(
    moose = two_stages, kills = eats(wolves, moose, functional_response("ratio1", a = 0.1))
  )
  fit <- known_community(
    model, two_stage_rates, c(calf = 100, adult = 400), list(wolves = 10),
    where = moose ~ 2 * (calf + adult)
  )
  expect_equal(unname(first_year(fit, "predation")[1:3]), c(10, 100, 0.1))
})

test_that("the risks of prey_selection() are taken as they are", {
  kills <- data.frame(class = c("Calf", "Adult"), kills = c(50, 50), abundance = c(200, 800))
  selection <- prey_selection(kills ~ class, kills, abundance, n = 0)
  expect_equal(first_year(staged(selection))[["kills_hazard_calf"]], 0.25)
})

test_that("a link that makes no sense is refused, with its cause", {
  moose <- lone("moose")
  refuses <- function(code, cause) expect_error(code, cause, class = "predation_error")
  refuses(eats(wolves, moose), "what time the kill rate is for")
  refuses(community_model(moose = moose, k = eats(wolves, mose, per = 1)), "Did you mean moose")
  refuses(community_model(moose = moose, k = eats(moose, moose, per = 1)), "its own species")
  refuses(community_model(moose, k = eats(wolves, moose, per = 1)), "named")
  refuses(community_model(a = two_stages, b = two_stages), "More than one species")
  refuses(community_model(calf = two_stages), "cannot name both")
  refuses(pair(per = 1, selection = "constant"), "no class of prey has stages")
  refuses(staged(c(calf = 2)), "must name each of")
  twice <- eats(wolves, moose, per = 1)
  refuses(community_model(moose = moose, a = twice, b = twice), "count those kills twice")
  refuses(
    community_model(moose = moose, elk = lone("elk"), k = eats(wolves, c(moose, elk), "type2", 1)),
    "cannot add up"
  )
  refuses(
    known_community(community_model(moose = moose, k = twice), growths[1], numbers[1]),
    "wolves is no species, stage or column"
  )
  refuses(tidy(example_fit(), "predation"), "has no predation")
  refuses(vital_rates(staged_fit()), "depend on its numbers")
})

checked_pair <- function(data = pair_data, ...) communities$fit_pair(data, ..., sample = FALSE)
pair_data <- withr::with_seed(1, communities$simulate_pair(communities$pair_world(), 20))

test_that("kills that exceed the herd are refused, whether observed or in the priors", {
  expect_error(
    checked_pair(transform(pair_data, kill_rate = 30 * kill_rate)), "kills exceed the herd.*pack"
  )
  expect_error(
    known_community(
      pair(messier_1994(area = 1), per = 1, season = 2), growths, c(moose = 300, wolves = 20)
    ),
    "kills exceed the herd: by the priors or the response"
  )
})

test_that("priors that are left out are centred on the data, and printed", {
  check <- checked_pair()
  usual <- lapply(pair_data, function(x) exp(mean(log(x))))
  medians <- with(check$units[[1]]$parameters, setNames(exp(a), term))
  a <- 2 * usual$kill_rate * usual$wolf_count / usual$moose_count
  expect_equal(unname(medians[c("kills_a", "kills_h")]), c(a, 0.5 / usual$kill_rate))
  expect_match(printed(check), "kills_a lognormal")
  expect_false("kills_a" %in% check$arguments$prior$name)

  blind <- checked_pair(observed = communities$pair_observed[1:2])
  h <- with(blind$units[[1]]$parameters, exp(a[term == "kills_h"]))
  expect_equal(6 * usual$wolf_count / (2 * h) / usual$moose_count, 0.1)
  expect_true("no_kill_rates" %in% tidy(blind)$code)
  expect_false("no_kill_rates" %in% tidy(check)$code)
})

test_that("a fitted response gives priors with its own errors", {
  fitted <- fit_functional_response(
    kill_rate ~ moose_count, pair_data, "ratio2",
    predators = wolf_count, per = "month"
  )
  parameters <- checked_pair(
    type = fitted, observed = communities$pair_observed[1:2]
  )$units[[1]]$parameters
  row <- parameters[parameters$term == "kills_a", ]
  expected <- term_row(fitted, "a")
  expect_equal(exp(row$a), expected$estimate)
  ratios <- as_response(fitted, "functional")$ratios$a
  expect_equal(qlnorm(0.9, 0, row$b), unname(quantile(ratios, 0.9)), tolerance = 0.01)
})

test_that("results of kill_rate() go in as they are, in the link's unit", {
  periods <- data.frame(year = rep(1:20, each = 2), found = c(12, 15), days = 50, pack = 12)
  rates <- kill_rate(found ~ year, periods, days, pack, per = "week")
  counts <- pair_data[c("year", "moose_count", "wolf_count")]
  kept <- function(rates, ...) checked_pair(list(counts, rates), ...)$units[[1]]
  monthly <- 27 / 1200 * 365 / 12
  expect_equal(kept(rates)$data$kill_rate, rep(monthly, 20))
  expect_equal(kept(annual_kill_rate(rates, 0.5))$data$kill_rate, rep(monthly, 20))
  observed <- c(communities$pair_observed[1:2], kills ~ kill_counts(kills, predator_days))
  stream <- kept(rates, observed = observed)$streams$kills
  expect_equal(c(stream$y / stream$known), rep(monthly, 20))
  expect_error(kept(kill_rate(found ~ 1, periods, days, pack)), "must be by year")
})

test_that("collars that would count the kills twice are doubted", {
  check <- function(deaths) {
    fit_population(
      communities$staged_model(NULL), communities$staged_prior,
      transform(simulated_island, deaths = wolf_deaths + other_deaths),
      observed = c(communities$staged_observed[1:4], deaths), sample = FALSE
    )
  }
  expect_warning(check(deaths ~ collar_deaths(survival, collar_days)), "counted twice")
  expect_no_warning(check(deaths ~ collar_deaths(overall_survival_adult, collar_days)))
})

test_that("slips are judged against each species' own numbers", {
  slipped <- function(column, times) {
    pair_data[[column]][9] <- times * pair_data[[column]][9]
    doubts <- tidy(quietly(checked_pair(pair_data)))
    doubts$code[doubts$year %in% 9 & doubts$column %in% column]
  }
  expect_identical(slipped("wolf_count", 10), "jump")
  expect_identical(slipped("kill_rate", 10), "odd_value")
  expect_warning(checked_pair(initial = c(moose = 1200, wolves = 900)), "`initial` adds up to 900")
  expect_no_warning(checked_pair())
})

test_that("two species that are written in `where` are never added up", {
  fit <- quietly(fit_population(
    stage_model(b ~ fed * b, a ~ growth * spared * a),
    list(growth ~ lognormal(mean = 1.1, sd = 0.1), rate ~ lognormal(mean = 5, sd = 2), fed ~ 1),
    pair_data,
    where = spared ~ exp(-rate * b / a),
    observed = list(moose_count ~ lognormal(a, cv = 0.15), wolf_count ~ lognormal(b, cv = 0.05)),
    process_sd = 0.1, chains = 1, draws = 50, seed = 1
  ))
  expect_false("total" %in% quietly(tidy(fit, "years"))$term)
  expect_match(printed(fit), "use community_model()", fixed = TRUE)
  expect_equal(quietly(glance(fit))$size, pair_data$wolf_count[20], tolerance = 0.15)
})

test_that("the bent coordinates keep the density, and its gradient", {
  check <- function(fit) {
    unit <- fit$units[[1]]
    bent <- population_target(unit, fit$spec, 1L)
    straight <- bent
    straight$model$bends <- list()
    at <- function(target, x) call_sampler(target, new_chains(cbind(x), NULL, 1L, ""), 0)
    own <- seq_len(nrow(unit$parameters))
    x <- withr::with_seed(1, rnorm(length(own) + sum(block_sizes(unit)), 0, 0.1))
    prior <- prior_coordinates(unit$parameters)
    x[own] <- prior$centre + x[own] * prior$spread
    z <- replace(x, own, unbent(cbind(x[own]), bent$model$bends))
    expect_gt(max(abs(z - x)), 0.3)
    expect_equal(at(bent, z)$density, at(straight, x)$density)
    scale <- c(pmin(prior$spread, 1), rep(1, length(x)))
    slopes <- numeric_slopes(function(z) at(bent, z)$density, z, scale)
    gradient <- c(at(bent, z)$gradient)
    expect_lt(max(abs(gradient - slopes) / (abs(gradient) + 1)), 1e-4)
  }
  for (type in c("type3", "hassell_varley", "beddington", "rogers")) {
    check(checked_pair(type = type))
  }
  check(
    communities$fit_trio(withr::with_seed(1, communities$simulate_trio(years = 6)), sample = FALSE)
  )
  check(communities$fit_staged(
    simulated_island[1:6, ], "frequency", kills_compensation ~ uniform(0, 1),
    sample = FALSE
  ))
})

test_that("a community prints its links and the terms of its priors", {
  model <- communities$staged_model()
  expect_match(printed(model), "kills_a, kills_h, kills_risk_calf")
  expect_identical(
    tidy(model)[1:5],
    data.frame(link = "kills", predator = "wolves", prey = "moose", type = "ratio2", per = "day")
  )
  names <- c("moose", "caribou")
  expect_identical(eats("wolves", !!names, per = 1), eats(wolves, c(moose, caribou), per = 1))
})

checked_stages <- function(observed = NULL, ..., prior = NULL, model = communities$staged_model(),
                           data = simulated_island) {
  observed <- c(communities$staged_observed[1:2], observed)
  fit_population(
    model, c(communities$staged_prior, prior), data,
    observed = observed, sample = FALSE, ...
  )
}

test_that("slips in how predation is tied to the data are named", {
  expect_warning(checked_pair(transform(pair_data, kill_rate = kill_rate / 30)), "really per month")
  expect_warning(checked_pair(type = messier_1994(area = 1)), "half sated at 0.46")
  expect_warning(checked_stages(moose_count ~ lognormal(2 * moose, cv = 0.1)), "2 times moose")
  expect_no_warning(checked_stages(where = moose ~ 2 * (calf + adult)))
  crossed <- cbind(adults_killed, calves_killed) ~ multinomial(kills_calf, kills_adult)
  expect_warning(checked_stages(crossed), "in another order")
  expect_error(
    checked_stages(calves_killed ~ multinomial(kills_calf, kills_adult)), "a weight for each"
  )
  for (measure in expression(kills_hazard_adult, other_hazard_adult)) {
    expect_error(
      checked_stages(eval(bquote(wolf_deaths ~ collar_deaths(.(measure), collar_days)))),
      "no survival"
    )
  }
  for (measure in expression(kills_adult, overall_survival_adult)) {
    expect_error(
      checked_stages(eval(bquote(wolf_deaths ~ collar_deaths(hazard = .(measure), collar_days)))),
      "no hazard"
    )
  }
  expect_error(checked_stages(effects = kills ~ (1 | year)), "use kills_a")

  with_wolves <- function(wolves, predator = "wolves") {
    model <- community_model(moose = lone("moose"), kills = eats(!!predator, moose, per = "day"))
    fit_population(
      model, moose_growth ~ lognormal(mean = 1, sd = 0.1), cbind(pair_data, wolves),
      observed = communities$pair_observed[1], sample = FALSE
    )
  }
  expect_error(with_wolves(replace(rep(NA, nrow(pair_data)), 1:4, 9:12)), "wolves is mostly blank")
  expect_warning(with_wolves(c(0.02, 0.03)), "looks like a density")
  expect_error(with_wolves(9, "wolf"), "Did you mean wolves")
})

test_that("a rate that two species share by name is doubted", {
  model <- community_model(moose = lone("moose", "growth"), wolves = lone("wolves", "growth"))
  expect_warning(
    fit_population(
      model, growth ~ lognormal(mean = 1, sd = 0.1), pair_data,
      observed = communities$pair_observed[1:2], sample = FALSE
    ),
    "gets the same value"
  )
})

test_that("a stage that is eaten alone is named as itself", {
  expect_identical(unique(tidy(staged(NULL), "responses")$prey), c("moose", "calf"))
})

test_that("the season, and a response's maximum, may have priors", {
  model <- pair(per = "month", season = 0.9)
  fit <- known_community(
    model, c(growths, kills_season = 0.5, maximum = 2, half = 1000), numbers,
    where = list(kills_h ~ 1 / maximum, kills_a ~ maximum / half)
  )
  expect_equal(unname(first_year(fit, "predation")[1:3]), c(1, 120, 0.12))
  expect_match(printed(checked_pair()), "average exactly 50% of its rate")
})

test_that("a prey whose kills nothing measures is named", {
  data <- withr::with_seed(1, communities$simulate_trio(years = 6))
  check <- communities$fit_trio(data, sample = FALSE)
  expect_false("no_kill_rates" %in% tidy(check)$code)
  expect_match(
    printed(update(check, observed = communities$trio_observed[1:4])),
    "how many caribou the wolves kill"
  )
})

test_that("too many species or links are refused", {
  species <- lapply(setNames(nm = paste0("prey", 1:21)), lone)
  links <- lapply(setNames(1:51, paste0("kills", 1:51)), function(k) {
    eats(paste0("predator", k), "prey1", per = "day")
  })
  largest <- glance(community_model(c(species[-21], links[-51])))
  expect_identical(c(largest$species, largest$links), c(20L, 50L))
  expect_too_large(community_model(species), "20 species, not 21")
  expect_too_large(community_model(c(species[1], links)), "50 links, not 51")
})
