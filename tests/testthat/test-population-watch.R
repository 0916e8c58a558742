test_that("a check without sampling has the doubts that the data alone raise, and their places", {
  data <- transform(simulated_herd, pen = 0, herd = "north", se = replace(se, 1, NA))[-5, ]
  withr::local_seed(1)
  state <- .Random.seed
  check <- herd_fit(data, effects = survival ~ pen, by = "herd", sample = FALSE, seed = NULL)
  expect_identical(.Random.seed, state)
  expect_equal(tidy(check)[1:5], data.frame(
    herd = "north", year = c(NA, 2012L, 2008L), column = c("pen", "pen", "estimate"),
    term = NA_character_, code = c("never_varies", "blank_covariate", "blank_error")
  ))
  fitted <- tidy(short_fit(data, effects = survival ~ pen, by = "herd"), "doubts")
  expect_true(all(tidy(check)$text %in% fitted$text))
  expect_identical(fitted$code[1], "not_converged")
  expect_refusal(herd_fit(transform(data, calves = 999), sample = FALSE), "more than the number")
  expect_refusal(growth_contributions(check), "fit_population")
})

test_that("the callback follows every herd to the end, and changes no draw", {
  herds <- rbind(cbind(simulated_herd, herd = "a"), cbind(simulated_herd, herd = "b"))
  shares <- double()
  texts <- character()
  follow <- function(share, text) {
    shares <<- c(shares, share)
    texts <<- union(texts, text)
  }
  fit <- short_fit(herds, by = "herd", attempts = 1, time_limit = 1e4, progress = follow)
  expect_false(is.unsorted(shares))
  expect_identical(max(shares), 1)
  expect_gt(sum(shares < 0.5), 5)
  expect_identical(texts, paste0(c("Sampling", "Done"), ": herd ", c(1, 1, 2, 2), " of 2"))
  expect_identical(fit, short_fit(herds, by = "herd", attempts = 1))
  expect_refusal(herd_fit(progress = function(share, text) stop("Cancelled")), "Cancelled")
  expect_refusal(herd_fit(progress = TRUE), "must be a function")
})

test_that("a time limit ends a first attempt with an error, and a later one with the last draws", {
  expect_error(herd_fit(time_limit = 1e-9), "time_limit", class = "predation_time_limit")

  fit <- quietly(herd_fit(chains = 2, draws = 202, attempts = 1))
  # The clock runs out as soon as a second attempt begins.
  watch <- new_watch(1000, NULL)
  watch$units <- 1e12
  settings <- list(chains = 2L, draws = 202L, attempts = 4, threads = 1L, seed = 1L)
  unit <- sample_unit(fit$units[[1]], fit$spec, settings, watch)
  expect_identical(unit$draws, fit$units[[1]]$draws)
  expect_match(unit$faults, "no time to try again", all = FALSE)
})

test_that("a guide looks only at what bears on it, however many parameters there are", {
  sights <- function(...) {
    data <- transform(simulated_herd, zone = factor(year), other = 1)
    check <- herd_fit(data, ..., sample = FALSE)
    unit <- check$units[[1]]
    leaves <- model_leaves(unit, check$spec)
    leaves[seq_len(nrow(unit$parameters))] <- unit$parameters$term
    lapply(block_programs(unit, check$spec), function(block) leaves[block$sees + 1])
  }
  unrelated <- sights(
    prior = c(caribou$prior, idle ~ exponential(1)), effects = survival ~ wolf_control + (1 | year),
    observed = c(caribou$observed, other ~ poisson(idle))
  )
  rates <- c("survival", "recruitment")
  effects <- c("survival:wolf_control", "sd(survival)")
  expect_identical(unrelated[[3]], c(rates, effects, "calf", "adult"))
  expect_identical(sights(effects = survival ~ zone)[[1]], c(rates, "calf", "adult", ".x1"))
})

test_that("a check shows the first numbers, and update() goes on to the fit", {
  check <- herd_fit(initial = c(20, 250), chains = 2, draws = 200, sample = FALSE)
  expect_match(printed(check), "first year: calf 20, adult 250")
  expect_identical(glance(check), data.frame(herds = 1L, doubts = 0L))
  expect_s3_class(update(check, process_sd = 0.1), "predation_population_check")
  expect_warning(fit <- update(check, sample = TRUE), "Raise `draws`\\.")
  expect_identical(fit$units[[1]]$draws, short_fit(initial = c(20, 250))$units[[1]]$draws)
})
