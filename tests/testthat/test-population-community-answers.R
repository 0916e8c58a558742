# What a fitted community answers: its tables, its curve, its forecasts and its plots.

test_that("Isle Royale has the posterior of JAGS, and the forecast of plain R", {
  skip_if(!nzchar(Sys.getenv("PREDATION_DATA")), "no field data")
  fit <- expect_no_warning(communities$fit_pinned(communities$isle_royale_years(1971:2011)))
  years <- tidy(fit, "years")
  rates <- tidy(fit, "predation")
  columns <- c("estimate", "std.error")
  sizes <- c("moose 1996", "moose 2011", "wolves 1980", "wolves 2011")
  ours <- rbind(
    tidy(fit)[columns],
    years[match(sizes, paste(years$term, years$year)), columns],
    rates[rates$term == "predation_rate" & rates$year == 2005, columns]
  )
  mean <- c(
    1.085, 1.031, 0.0349, 0.783, 0.362, 0.130, 0.165, 0.150, 0.306, 1853, 532, 48.9, 16.05, 0.131
  )
  sd <- c(0.030, 0.047, 0.0074, 0.129, 0.157, 0.073, 0.032, 0.053, 0.038, 218, 64, 2.4, 0.79, 0.013)
  expect_lt(max(abs(ours$estimate - mean) / sd), 0.15)
  expect_lt(max(abs(ours$std.error / sd - 1)), 0.15)

  scenarios <- list(none = list(), cull = list(shares = list(wolves = 0.4)))
  ahead <- glance(expect_no_warning(forecast(fit, 10, scenarios, n = 20000, seed = 1)))
  expect_identical(ahead$species, rep(c("moose", "wolves"), 2))
  expect_equal(ahead$size[1:3], c(731, 13, 1100), tolerance = 0.03)
  expect_equal(ahead$size.high[1:3], c(1750, 43, 2250), tolerance = 0.05)
  expect_lt(max(abs(ahead$p.extinct - c(0, 0.045, 0, 0.82))), 0.02)
})

test_that("the natural call converges on all of Isle Royale", {
  skip_if(!nzchar(Sys.getenv("PREDATION_DATA")), "no field data")
  expect_warning(
    fit <- communities$fit_pair(communities$isle_royale_years()), "wolf_count is 15 in 2019"
  )
  expect_identical(glance(fit)$converged, c(TRUE, TRUE))
  expect_equal(glance(fit)$growth, c(2060 / 538, 15 / 20)^(1 / 60), tolerance = 0.005)
})

test_that("the simulated island's truth is recovered, with no warning", {
  fit <- expect_no_warning(staged_fit())
  selection <- tidy(fit, "mechanisms")
  expect_identical(selection$mechanism, "selection")
  expect_true(selection$conf.low < 3 && selection$conf.high > 3 && selection$probability > 0.99)
  expect_equal(selection$prior.probability, 0.5, tolerance = 0.1)
  rates <- term_row(fit, "predation_rate", "predation")
  expect_equal(rates$estimate, simulated_island$true_predation_rate, tolerance = 0.1)
  expect_identical(glance(fit)$species, c("moose", "wolves"))
  text <- printed(fit)
  expect_match(text, "As a share of their deaths [0-9]+%")
  expect_match(text, "Of which additive 100%, assumed")
  expect_match(text, "Prior, if not yours")
  again <- update(fit, sample = FALSE)
  expect_identical(again$units[[1]]$parameters, fit$units[[1]]$parameters)
})

test_that("the plots of a community show each species, its kills and its responses", {
  fit <- staged_fit()
  panels <- levels(plot(fit)$data$panel)
  expect_identical(
    panels[c(1, 2, 7)], c("Animals (moose)", "Animals (wolves)", "calves_killed, as a share")
  )
  kills <- plot(fit, "predation")
  expect_equal(kills$data$estimate[1:30], term_row(fit, "killed", "predation")$estimate)
  responses <- plot(fit, "responses")
  expect_plot(responses)
  expect_match(levels(responses$data$panel), "against moose per predator")
  points <- responses$layers[[3]]$data
  expect_equal(points$y[1:30], with(simulated_island, kills_found / wolf_days))
  ahead <- plot(forecast(fit, 2, threshold = c(wolves = 5), n = 50, seed = 1))
  expect_identical(levels(ahead$data$panel), c("moose", "wolves"))
  expect_identical(unique(as.character(ahead$data$term)), c("moose", "wolves"))
  expect_plot(ahead)
})

# Moose that grow by exp(r (1 - N / K)) before 10 wolves take their share.
held_wolves <- function(response, r = 0.2) {
  known_community(
    community_model(moose = lone("moose"), kills = eats("wolves", "moose", response)), c(r = r),
    c(moose = 1500), list(wolves = 10),
    where = moose_growth ~ exp(r * (1 - moose / 4000))
  )
}

test_that("the curve of a fit has the equilibria of the curve of its responses", {
  type2 <- functional_response("type2", maximum = 12, half_saturation = 200)
  type3 <- functional_response("type3", maximum = 14, half_saturation = 250)
  for (response in list(type2, type3)) {
    curve <- predation_curve(held_wolves(response), prey = c(20, 4000))
    plain <- predation_curve(
      response, numerical_response("constant", level = 10), 4000, c(r = 0.2, K = 4000)
    )
    rates <- tidy(curve)[tidy(curve)$term == "predation_rate", ]
    expect_equal(rates$estimate, predict(plain, rates$prey)$predation_rate)
    balance <- tidy(plain, "equilibria")
    expect_equal(glance(curve)$threshold, balance$prey[!balance$stable], tolerance = 0.01)
    pit <- as.double(response$type == "type3")
    expect_identical(tidy(curve, "chances")$probability, c(1, 1 - pit, pit, 0))
  }
  expect_identical(glance(predation_curve(held_wolves(type2, 0.01)))$p.decline, 1)
  expect_identical(
    glance(predation_curve(held_wolves(type2), others = c(wolves = 0)))$p.collapse, 0
  )
  expect_equal(plot(curve)$data$estimate[1:36], rates$estimate)
  expect_match(printed(curve), "wolves held at 10")
})

test_that("growth that rises with numbers for some other reason is no pit", {
  fit <- known_community(
    community_model(
      moose = lone("moose"), kills = eats(wolves, moose, functional_response("type1", a = 0.01))
    ),
    c(r = 1e-4), c(moose = 1500), list(wolves = 10),
    where = moose_growth ~ exp(r * moose)
  )
  expect_identical(tidy(predation_curve(fit), "chances")$probability, c(0, 0, 0, 0))
})

ratio_pair <- function(...) {
  model <- community_model(
    moose = lone("moose"), wolves = lone("wolves"),
    kills = eats("wolves", "moose", functional_response("ratio2", a = 0.2, h = 0.1))
  )
  known_community(
    model, c(moose_growth = 1.1), c(moose = 20000, wolves = 500),
    where = wolves_growth ~ sqrt(kills / 5), ...
  )
}

test_that("predators go to the number at which they just replace themselves", {
  table <- tidy(predation_curve(ratio_pair(), prey = c(2000, 40000)))
  # 5 kills each need 50 moose a wolf.
  expect_equal(table$estimate[table$term == "wolves"], unique(table$prey) / 50, tolerance = 1e-4)
  expect_equal(table$estimate[table$term == "predation_rate"], rep(0.1, 36), tolerance = 1e-4)
})

test_that("a cull's forecast and its gain are those of a plain projection", {
  project <- function(cull) {
    n <- c(moose = 20000, wolves = 500, removed = 0)
    for (year in 1:4) {
      kills <- 0.2 * n[[1]] / (n[[2]] + 0.02 * n[[1]])
      wolves <- n[[2]] * sqrt(kills / 5)
      n <- c(
        1.1 * n[[1]] * exp(-kills * n[[2]] / n[[1]]), (1 - cull) * wolves, n[[3]] + cull * wolves
      )
    }
    n
  }
  ahead <- glance(forecast(ratio_pair(), 4, seed = 1, threshold = c(wolves = 300), scenarios = list(
    none = list(), cull = list(shares = list(wolves = 0.3)),
    table = data.frame(year = 4:7, removal_rate = 0.3),
    both = list(shares = list(wolves = 0.3, moose = 0.1))
  )))
  expect_equal(ahead$size[1:4], c(project(0)[1:2], project(0.3)[1:2]), tolerance = 0.01)
  expect_equal(ahead$removed[1:4], c(0, 0, 0, project(0.3)[3] / 4), tolerance = 0.01)
  gained <- (project(0.3)[1] - project(0)[1]) / project(0.3)[3]
  expect_equal(ahead$gained, c(NA, NA, gained, NA, gained, NA, NA, NA), tolerance = 0.02)
  expect_identical(ahead$size[5:6], ahead$size[3:4])
  expect_equal(ahead$p.below[1:4], c(NA, 0, NA, 1), tolerance = 0.01)
  expect_error(forecast(ratio_pair(), threshold = 5), "Name the species")
})

test_that("a number taken from a species comes from its own stages alike", {
  fit <- staged_fit()
  run <- function(...) {
    ahead <- quietly(forecast(fit, 1, list(a = list(...)), seed = 1))
    setNames(tidy(ahead)$estimate, tidy(ahead)$term)[c("calf", "adult", "moose", "wolves")]
  }
  none <- run()
  hunted <- run(removals = list(moose = 200))
  expect_equal(hunted, none * c(rep(1 - 200 / none[["moose"]], 3), 1), tolerance = 0.01)
  expect_error(run(releases = list(moose = 5)), "must name the stage")
  quota <- quietly(sustainable_harvest(fit, "moose", reference = c(moose = 300), n = 200, seed = 1))
  expect_identical(names(quota$weights), "adult")
})

test_that("predators can be taken out of the past, and brought back", {
  gone <- data.frame(year = 2010, action = "share", of = "wolves", value = 1)
  back <- rbind(gone, data.frame(year = 2020, action = "release", of = "wolves", value = 10))
  ahead <- quietly(
    forecast(staged_fit(), from = 2010, scenarios = list(gone = gone, back = back), seed = 1)
  )
  table <- glance(ahead)
  expect_equal(table$size[1:2], glance(staged_fit())$size, tolerance = 0.01)
  expect_identical(table$p.extinct[c(2, 4, 6)], c(0, 1, 0))
  expect_true(table$size[3] > table$size[5] && table$size[5] > table$size[1])
  expect_identical(unique(tidy(ahead, "paths")$species), c("moose", "wolves"))
})

test_that("a scenario that lowers the attack rate leaves the predators hungrier", {
  ahead <- tidy(
    quietly(forecast(staged_fit(), 1, list(a = list(), b = list(kills_a = 2e-4)), seed = 1))
  )
  growth <- ahead$estimate[ahead$term == "wolf_growth"]
  expect_lt(growth[2], 0.8 * growth[1])
})

guild <- function(suppression) {
  model <- community_model(
    sheep = lone("sheep"), coyotes = lone("coyotes"),
    wolf_kills = eats("wolves", "sheep", functional_response("type1", a = 0.004)),
    coyote_kills = eats("coyotes", "sheep", functional_response("type1", a = 0.001))
  )
  known_community(
    model, c(sheep_growth = 1.13, b = suppression), c(sheep = 1000, coyotes = 40),
    list(wolves = 20),
    where = coyotes_growth ~ (40 / coyotes) * exp((1e-6 * level - b) * (wolves / 20 - 1))
  )
}

test_that("the release that cancels control, and the one to expect, are as worked by hand", {
  # Control saves a hazard of 0.06, and the coyotes' is 0.04.
  even <- break_even(guild(0.4), reduce = c(wolves = 0.75), release = "coyotes")
  expect_equal(
    unlist(
      tidy(even)[c("estimate", "lambda.baseline", "lambda.control", "expected", "p.cancelled")]
    ),
    c(1.5, 1.13 * exp(-0.12), 1.13 * exp(-0.06), expm1(0.3), 0),
    tolerance = 1e-5, ignore_attr = TRUE
  )
  expect_identical(
    tidy(break_even(guild(1.3), reduce = c(wolves = 0.75), release = "coyotes"))$p.cancelled, 1
  )
  expect_match(printed(even), "rises by 150%")
  expect_equal(tidy(guild(0.4), "mechanisms")$estimate, exp(0.2), tolerance = 1e-5)
  expect_error(break_even(guild(0.4), reduce = c(bears = 1), release = "coyotes"), "wolves")
})

test_that("apparent competition is found only through the predator's numbers", {
  competition <- function(response) {
    shared <- functional_response("multi_prey", a = c(0.005, 0.005), h = 0)
    model <- community_model(
      moose = lone("moose"), caribou = lone("caribou"), wolves = lone("wolves"),
      kills = eats(wolves, c(moose, caribou), shared)
    )
    fit <- known_community(
      model, c(moose_growth = 1.1, caribou_growth = 1.1, b = response),
      c(moose = 1000, caribou = 300, wolves = 20),
      where = wolves_growth ~ 20 / wolves * (moose / 1000)^(b + 1e-5 * level)
    )
    table <- tidy(fit, "mechanisms")
    table$estimate[startsWith(table$term, "caribou")]
  }
  # From the second year on, ten wolves fewer each take 0.005.
  expect_equal(competition(1), exp(9 * 0.05), tolerance = 1e-4)
  expect_equal(competition(0), 1, tolerance = 1e-4)
})

test_that("each herd and species has its own rows and panels", {
  fit <- small_community_fit()
  species <- c("moose", "caribou", "coyotes")
  expect_identical(
    quietly(glance(fit))[1:2], data.frame(herd = rep(c("north", "south"), each = 3), species)
  )
  expect_identical(levels(plot(fit)$data$panel)[3:4], c("north, coyotes", "south, moose"))
  expect_match(printed(fit), "wolves on caribou")
  expect_true("uncounted" %in% tidy(fit, "doubts")$code)
  ahead <- quietly(forecast(fit, 2, list(a = list(), b = list(wolves = 0)), n = 50, seed = 1))
  expect_identical(quietly(glance(ahead))$species, rep(species, 4))
  expect_identical(levels(plot(ahead)$data$panel), levels(plot(fit)$data$panel))
  expect_plot(plot(ahead))
  expect_plot(plot(ahead, term = "caribou"))
  expect_error(predation_curve(fit), "Name one `herd`")
  expect_identical(
    quietly(growth_contributions(fit, herd = "north", species = "coyotes"))$size, "coyotes"
  )
})

test_that("what the model assumes is not passed off as a finding", {
  fit <- communities$fit_guild(withr::with_seed(1, communities$simulate_guild()))
  expect_match(printed(fit), "wolves, [0-9. to]+ sheep [-0-9. ()to]+ assumed")
  expect_match(printed(fit), "wolves, [0-9. to]+ coyotes [-0-9. ()to]+ <1%")
  expect_no_match(printed(fit), "before-after|check_effect")
  expect_error(check_effect(fit), "assumed, not found")
  ahead <- forecast(fit, 3, list(a = list(), b = list(wolves = 8)), n = 100, seed = 1)
  expect_match(printed(ahead), "assumes that with fewer wolves, each kills no more")
  expect_match(printed(guild(0.4)), "Their response is taken as exact")
  expect_match(printed(quietly(forecast(guild(0.4), n = 50))), "Their response is taken as exact")
})

test_that("a response that misjudges crowding among predators is doubted", {
  data <- withr::with_seed(2, communities$simulate_pair(communities$pair_world(spread = 0.1)))
  codes <- function(type) {
    tidy(quietly(communities$fit_pair(data, type, draws = 200, chains = 2)), "doubts")$code
  }
  expect_true("response_type" %in% codes("type2"))
  expect_false("response_type" %in% codes("ratio2"))
})

test_that("predators with no balance are held, with a warning on the page", {
  model <- community_model(
    moose = lone("moose"), wolves = lone("wolves"),
    kills = eats(wolves, moose, functional_response("type2", a = 0.01, h = 0.1))
  )
  fit <- known_community(
    model, c(moose_growth = 1.1), c(moose = 1000, wolves = 20),
    where = wolves_growth ~ sqrt(kills / 5)
  )
  expect_match(printed(predation_curve(fit)), "^WARNING: In this model wolves follow their food")
})

test_that("each herd has its own predators", {
  data <- data.frame(
    herd = rep(c("a", "b"), each = 3), year = 1:3, count = 500, wolves = c(0, 4, 8, 30, 30, 30)
  )
  model <- community_model(
    moose = lone("moose"), kills = eats(wolves, moose, functional_response("type1", a = 0.002))
  )
  fit <- quietly(fit_population(
    model, moose_growth ~ lognormal(mean = 1, sd = 0.1), data,
    observed = count ~ lognormal(moose, cv = 0.1), by = "herd", pool = TRUE, draws = 20, seed = 1
  ))
  rate <- function(herd) quietly(tidy(predation_curve(fit, herd = herd)))$estimate[1]
  expect_equal(c(rate("a"), rate("b")), c(0.012, 0.06))
  expect_equal(term_row(fit, "kill_rate", "predation")$estimate[1], NA_real_)
  ahead <- quietly(
    tidy(forecast(fit, 2, list(x = list(wolves = c(b = 10, a = 20))), n = 20, seed = 1))
  )
  expect_equal(ahead$estimate[ahead$term == "kills_hazard"], c(0.04, 0.04, 0.02, 0.02))
  expect_error(treatment_years(fit, list(wolves = 1), herd = "a"), "after the treatment")
})

test_that("a counterfactual's change and its chance of a fall have the same start", {
  table <- glance(quietly(forecast(
    staged_fit(),
    from = 2010, scenarios = list(half = data.frame(year = 2010, removal_rate = 0.5)), seed = 1
  )))
  start <- term_row(staged_fit(), "wolves", "years")$estimate[16]
  expect_equal(table$growth[4], (table$size[4] / start)^(1 / 14), tolerance = 0.002)
})

test_that("paths that run away are named as such, and give no upper limit", {
  fit <- known_community(
    community_model(moose = lone("moose")), c(r = 3e-4), c(moose = 1000),
    where = moose_growth ~ exp(r * level * moose)
  )
  expect_warning(ahead <- forecast(fit, 15, n = 200, seed = 1), "number of moose runs away")
  expect_match(printed(ahead), "or more\\)")
  expect_no_match(printed(ahead), "e\\+|log of 0")
})
