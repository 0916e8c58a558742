selection_of <- function(used, available, ...) {
  data <- data.frame(class = letters[seq_along(used)], used, abundance = available)
  prey_selection(used ~ class, data, seed = 1, ...)
}
index_of <- function(...) tidy(selection_of(...))$estimate

test_that("each index has its hand-worked value, from counts or proportions", {
  expected <- list(
    chesson = c(5, 3, 4) / 12, manly = c(1.25, 0.75, 1), ivlev = c(1 / 9, -1 / 7, 0),
    jacobs_d = c(0.2, -5 / 23, 0), jacobs_q = c(1.5, 9 / 14, 1), strauss = c(0.1, -0.1, 0),
    vanderploeg = c(1 / 9, -1 / 7, 0)
  )
  for (index in names(expected)) {
    expect_equal(index_of(c(50, 30, 20), c(40, 40, 20), index = index), expected[[index]])
    expect_equal(index_of(c(0.5, 0.3, 0.2), c(0.4, 0.4, 0.2), index = index), expected[[index]])
  }
  expect_true(all(is.na(tidy(selection_of(c(0.5, 0.5), c(1, 2)))$conf.low)))
})

test_that("a class that is eaten but absent is an error; absent and uneaten, it is NA", {
  expect_refusal(selection_of(c(0.5, 0.3, 0.2), c(0.6, 0.4, 0)), "not available: c")
  expect_equal(index_of(c(6, 4, 0), c(0.6, 0.4, 0), index = "vanderploeg"), c(0, 0, NA))
  for (index in names(index_names)) {
    expect_true(is.na(index_of(c(6, 4, 0), c(5, 5, 0), index = index)[3]))
  }
})

test_that("depletion is used only when asked for", {
  expect_equal(index_of(c(80, 20), c(100, 100))[1], 0.8)
  depleted <- tidy(selection_of(c(80, 20), c(100, 100), depletion = TRUE, n = 2e4))
  expect_equal(depleted$estimate[1], log(0.2) / log(0.16))
  # Manly's (1974) large-sample variance.
  variance <- (0.04 * log(0.8)^2 + 0.0025 * log(0.2)^2) / log(0.16)^4
  expect_near(depleted$std.error[1], sqrt(variance), 0.001)
  expect_refusal(selection_of(c(120, 20), c(100, 100), depletion = TRUE), "More were killed")
  expect_warning(gone <- index_of(c(100, 20), c(100, 100), depletion = TRUE), "only a limit")
  expect_equal(gone, c(1, 0))
})

test_that("the difference of two ratios allows for their covariance", {
  pairs <- tidy(selection_of(c(50, 30, 20), c(0.4, 0.4, 0.2)), "pairs")
  expect_equal(c(pairs$estimate[1], pairs$std.error[1]), c(0.5, sqrt(0.0475)))
})

test_that("bootstrap limits are those of the same resampling in R", {
  withr::local_seed(1)
  used <- c(310, 120, 270)
  available <- c(30, 128, 42)
  ratios <- rmultinom(2e5, 700, used) / rmultinom(2e5, 200, available)
  alpha <- t(ratios) / colSums(ratios)
  ours <- tidy(selection_of(used, available, sampled = TRUE, n = 2e5))
  expect_near(ours$conf.low, apply(alpha, 2, quantile, 0.025), 0.002)
  expect_near(ours$conf.high, apply(alpha, 2, quantile, 0.975), 0.002)
  expect_near(ours$std.error, apply(alpha, 2, sd), 5e-4)
  known <- tidy(selection_of(c(20, 80), c(1, 1), index = "strauss", n = 1e5))
  expect_equal(known$conf.high, qbinom(0.975, 100, c(0.2, 0.8)) / 100 - 0.5)
})

test_that("strata keep their names, and neither row order nor threads matter", {
  withr::local_seed(2)
  data <- expand.grid(class = c("calf", "adult"), `study year` = 2003:2001, site = c("N", "S"))
  data$kills <- rpois(12, 30)
  data$abundance <- runif(12)
  run <- function(rows, ...) {
    tidy(prey_selection(kills ~ class | `study year` + site, data[rows, ], seed = 1, ...))
  }
  table <- run(1:12, threads = 1)
  expect_equal(
    names(table)[1:8],
    c("study year", "site", "class", "used", "available", "estimate", "conf.low", "conf.high")
  )
  expect_equal(colSums(matrix(table$estimate, 2)), rep(1, 6))
  expect_identical(run(sample(12), threads = 2), table)
})

test_that("carcass rows with a table of availability count the classes that were never killed", {
  carcasses <- data.frame(year = c(1, 1, 1, 2), class = c("calf", "calf", "old", "old"))
  living <- data.frame(year = rep(1:3, each = 2), class = c("calf", "old"), count = 10)
  expect_warning(
    table <- tidy(prey_selection(~ class | year, carcasses, "count", availability = living)),
    "no kills in 3"
  )
  expect_equal(table$estimate, c(2 / 3, 1 / 3, 0, 1, NA, NA))
  expect_refusal(
    prey_selection(~ class | year, carcasses, count, availability = living[1:2, ]), "old in 2"
  )
  expect_refusal(prey_selection(~class, carcasses), "availability")
})

test_that("Lechowicz's published indices reproduce from his rounded inputs", {
  moth <- field_data("lechowicz1982_gypsy_moth.csv")
  index <- function(name) tidy(prey_selection(r ~ binomen, moth, p, name))$estimate
  expect_near(index("ivlev"), moth$E_i, 0.003)
  expect_near(index("manly"), moth$E_prime_i, 0.003)
  expect_near(index("jacobs_d"), moth$D_i, 0.012)
  expect_near(log10(index("jacobs_q")), moth$log_Q_i, 0.003)
  expect_near(index("strauss"), moth$L_i, 0.003)
  expect_near(index("chesson"), moth$W_i, 0.003)
  expect_near(index("vanderploeg"), moth$E_star_i, 0.003)
})

test_that("Neu's moose, with known availability, have the binomial errors and tests", {
  moose <- field_data("neu1974_moose.csv")
  fit <- prey_selection(used ~ habitat, moose, available_prop, "manly", n = 0)
  share <- moose$used / 117
  expect_equal(tidy(fit)$estimate, share / moose$available_prop)
  expect_equal(tidy(fit)$std.error, sqrt(share * (1 - share) / 117) / moose$available_prop)
  expect_equal(tidy(fit)$p.value[2], prop.test(22, 117, 0.101, correct = FALSE)$p.value)
  expect_equal(
    tidy(fit, "tests")$pearson, chisq.test(moose$used, p = moose$available_prop)$statistic[[1]]
  )
  poisson_fit <- glm(used ~ offset(log(available_prop)), poisson, moose)
  expect_equal(tidy(fit, "tests")$statistic, deviance(poisson_fit))
})

test_that("Manly's elk, with sampled availability, have the two-sample errors and tests", {
  elk <- field_data("manly_elk_canopy.csv")
  fit <- prey_selection(used ~ canopy, elk, available, "manly", sampled = TRUE, seed = 1)
  ratio <- (elk$used / 325) / (elk$available / 200)
  expect_equal(
    tidy(fit)$std.error, ratio * sqrt(1 / elk$used - 1 / 325 + 1 / elk$available - 1 / 200)
  )
  counts <- cbind(elk$used, elk$available)
  expect_equal(tidy(fit, "tests")$pearson, chisq.test(counts)$statistic[[1]])
  expect_equal(tidy(fit, "tests")$statistic, deviance(glm(counts ~ 1, binomial)))
})

test_that("selection prints and plots", {
  fit <- selection_of(c(31, 12, 27), c(150, 640, 210), index = "manly")
  expect_snapshot(fit)
  expect_plot(plot(fit))
  expect_plot(plot(fit, "shares"))
})

test_that("a class with no kills has a real interval, and its pairs no false significance", {
  fit <- selection_of(c(12, 18, 0), c(390, 600, 10), index = "manly")
  expect_equal(tidy(fit)$conf.high[3], binom.test(0, 30)$conf.int[2] / 0.01)
  pairs <- tidy(fit, "pairs")
  expect_equal(pairs$p.value[3], 1)
  expect_true(pairs$conf.low[3] < 0 && pairs$conf.high[3] > 0)
  for (index in names(index_names)) {
    for (kills in list(c(12, 18, 0), c(5, 0, 0))) {
      for (sampled in c(FALSE, TRUE)) {
        table <- tidy(selection_of(kills, c(390, 600, 10), index = index, sampled = sampled))
        expect_true(
          with(table, all(conf.low < conf.high & conf.low <= estimate & estimate <= conf.high))
        )
      }
    }
  }
})

test_that("with two classes, alpha's small-sample limits are the exact binomial ones", {
  limits <- unlist(tidy(selection_of(c(2, 9), c(1, 3)))[1, c("conf.low", "conf.high")])
  expect_equal(unname(limits), alpha_from_diet(c(binom.test(2, 11)$conf.int), 0.25))
})

test_that("with depletion, tests set the killed against the survivors", {
  fit <- selection_of(c(80, 60), c(100, 100), depletion = TRUE)
  counts <- cbind(c(80, 60), c(20, 40))
  expect_equal(tidy(fit, "tests")$pearson.p.value, chisq.test(counts, correct = FALSE)$p.value)
  expect_equal(tidy(fit, "pairs")$p.value, fisher.test(counts)$p.value)
})

test_that("where few kills are expected, the test of no selection is the multinomial one", {
  # Only 2 or more of the rare class are as extreme as what was seen.
  test <- tidy(selection_of(c(2, 18), c(1, 99)), "tests")
  expect_near(test$pearson.p.value, pbinom(1, 20, 0.01, lower.tail = FALSE), 0.006)
})

test_that("availability that lacks a column of strata serves each stratum", {
  kills <- data.frame(pack = rep(1:2, each = 4), prey = c("elk", "deer", rep("elk", 5), "deer"))
  living <- data.frame(prey = c("elk", "deer"), abundance = c(100, 300))
  index <- function(living) {
    tidy(quietly(prey_selection(~ prey | pack, kills, availability = living, seed = 1)))
  }
  expect_equal(index(living), index(merge(living, data.frame(pack = 1:2))))
})
