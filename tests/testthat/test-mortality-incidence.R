test_that("an animal that enters on a day is not at risk that day", {
  fit <- fit_rows(c(5, 0, 0, 5), c(9, 5, 9, 9), c("alive", "dead", "alive", "alive"))
  table <- tidy(fit, times = c(5, 6))
  expect_named(
    table, c("time", "state", "estimate", "std.error", "conf.low", "conf.high", "n.risk")
  )
  expect_equal(table$estimate, rep(0.5, 4))
  expect_equal(table$n.risk, c(2, 2, 3, 3))
})

test_that("tied deaths of two causes have the multinomial error", {
  fit <- fit_rows(0, c(1, 1, 1, rep(2, 7)), c("wolf", "bear", "bear", rep("alive", 7)))
  expect_equal(sqrt(vcov(fit, 1)["wolf", "wolf"]), sqrt(0.1 * 0.9 / 10))
  expect_equal(vcov(fit, 1)["wolf", "bear"], -0.1 * 0.2 / 10)
  expect_equal(as.double(logLik(fit)), log(0.1) + 2 * log(0.2) + 7 * log(0.7))
})

test_that("0.1 + 0.2 ties with 0.3", {
  fit <- fit_rows(c(0, 0, 0.3), c(0.1 + 0.2, 0.3, 1), c("dead", "alive", "alive"))
  expect_equal(estimates_at(fit, 0.3, "alive"), 0.5)
})

test_that("the reporting grid does not change the estimate", {
  fit <- fit_rows(0, 1:6, c("alive", "A", "A", "B", "B", "alive"))
  expect_equal(estimates_at(fit, c(0, 2, 4, 6), "B"), c(0, 0, 0.2, 0.4))
  expect_equal(unique(as.data.frame(fit)$time), 2:6)
  expect_identical(predict(fit, 4), tidy(fit, 4))
})

test_that("an early collapse warns, and a start time or a minimum at risk mends it", {
  early <- function(...) {
    fit_rows(c(0, 10, 10, 10), c(5, 100, 100, 60), c("dead", "alive", "alive", "dead"), ...)
  }
  expect_warning(
    expect_warning(fit <- early(), "falls to 0 at time 5 \\(1 at risk\\).*start.*min_risk"),
    "Nobody is at risk from 5 to 10"
  )
  expect_equal(estimates_at(fit, 100, "alive"), 0)
  expect_equal(estimates_at(early(start = 10), 100, "alive"), 2 / 3)
  expect_message(fit <- suppressWarnings(early(min_risk = 2)), "1 death")
  expect_equal(estimates_at(fit, 100, "alive"), 2 / 3)
})

test_that("the men of Channing House collapse, and recover with a later start", {
  skip_if_not_installed("KMsurv")
  data("channing", package = "KMsurv", envir = environment())
  men <- subset(channing, gender == 1 & age > ageentry)
  formula <- collar(ageentry, age, death, censored = 0) ~ 1
  expect_match(capture_warnings(cause_mortality(formula, men)), "time 781", all = FALSE)
  expect_gt(estimates_at(cause_mortality(formula, men, start = 816), 900, "alive"), 0.5)
})

test_that("nobody censored, nobody dead, and a cause with no deaths all work", {
  expect_message(all_dead <- fit_rows(0, 1:4, "wolf"), "every row is read as a death")
  expect_equal(coef(all_dead, 10), c(alive = 0, wolf = 1))
  none_dead <- tidy(fit_rows(0, rep(5, 10), "alive", causes = "wolf"), 5)
  expect_equal(none_dead$estimate, c(1, 0))
  expect_equal(none_dead$conf.high[2], binom.test(0, 10)$conf.int[2])
  expect_equal(coef(fit_rows(0, 1:2, "alive")), c(alive = 1))
  declared <- fit_rows(0, 1:2, factor(c("wolf", "alive"), c("bear", "alive", "wolf")))
  expect_equal(coef(declared), c(alive = 0.5, bear = 0, wolf = 0.5))
})

test_that("a time past the end of monitoring is said so", {
  expect_warning(tidy(fit_rows(0, 1:2, c("wolf", "alive")), 365), "at risk after 2")
})

test_that("estimates and errors agree with etm and survival", {
  skip_if_not_installed("etm")
  skip_if_not_installed("survival")
  withr::local_seed(1)
  states <- c("alive", "bear", "other", "wolf")
  for (n in c(40, 300, 2000)) {
    data <- random_histories(n)
    fit <- fit_histories(data)
    moves <- data.frame(
      id = 1:n, from = "alive", to = ifelse(data$fate == "alive", "cens", data$fate), data[1:2]
    )
    allowed <- matrix(FALSE, 4, 4, dimnames = list(states, states))
    allowed[1, -1] <- TRUE
    theirs <- etm::etm(moves, states, allowed, "cens", s = 0, t = 35)
    ours <- tidy(fit, theirs$time)
    at <- paste("alive", states)
    expect_near(ours$estimate, as.vector(theirs$est[1, , ]), 1e-10)
    expect_near(ours$std.error, sqrt(as.vector(apply(theirs$cov[at, at, ], 3, diag))), 1e-8)
    # etm gives no covariances between states. As the states sum to 1, each row must sum to 0.
    expect_near(rowSums(vcov(fit, 35)), double(4), 1e-15)

    data$fate <- factor(data$fate, states)
    formula <- survival::Surv(entry, exit, fate) ~ 1
    curves <- survival::survfit(formula, data, id = 1:n)
    ours <- tidy(cause_mortality(formula, data), curves$time)
    expect_near(ours$estimate, as.vector(t(curves$pstate)), 1e-10)
  }
})

test_that("survival's intervals are the log-log ones", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(time, status) ~ sex
  theirs <- summary(survival::survfit(formula, survival::lung, conf.type = "log-log"), times = 365)
  ours <- subset(tidy(cause_mortality(formula, survival::lung), 365), state == "alive")
  expect_near(
    c(ours$conf.low, ours$conf.high, ours$n.risk), c(theirs$lower, theirs$upper, theirs$n.risk),
    1e-10
  )
})

test_that("states sum to 1, and shuffling rows or splitting an interval changes nothing", {
  withr::local_seed(2)
  data <- random_histories(200)
  table <- tidy(fit_histories(data), 0:40)
  expect_near(tapply(table$estimate, table$time, sum), rep(1, 41), 1e-14)
  expect_true(
    with(table, all(0 <= conf.low & conf.low <= estimate & estimate <= conf.high & conf.high <= 1))
  )
  middle <- (data$entry + data$exit) / 2
  pieces <- rbind(transform(data, exit = middle, fate = "alive"), transform(data, entry = middle))
  expect_equal(tidy(fit_histories(pieces[sample(400), ]), 0:40), table, tolerance = 1e-13)
})

test_that("groups keep their names and types, and are fitted apart", {
  withr::local_seed(3)
  data <- tibble::tibble(
    random_histories(400),
    `age class` = factor(rep(c("old", "calf"), 200), c("old", "calf")),
    year = rep(2002:2001, each = 200)
  )
  table <- tidy(cause_mortality(collar(entry, exit, fate, "alive") ~ `age class` + year, data), 30)
  expect_identical(unique(table$`age class`), factor(c("old", "calf"), c("old", "calf")))
  expect_equal(table$estimate[5:8], unname(coef(fit_histories(data[seq(1, 199, 2), ]), 30)))
  data$year[7] <- NA
  expect_refusal(
    cause_mortality(collar(entry, exit, fate, "alive") ~ year, data), "missing in row 7"
  )
  expect_refusal(cause_mortality(collar(entry, exit, fate, "alive") ~ sex, data), "columns are")
})

test_that("causes pool, and unknown ones are kept, censored or shared", {
  fate <- c("wolf", "wolf", "wolf", "bear", "unknown", "unknown", "alive", "alive")
  rates <- function(...) coef(fit_rows(0, c(rep(1, 6), 2, 2), fate, ...))
  expect_equal(
    rates(pool = list(predation = c("wolf", "bear"))), c(alive = 2, predation = 4, unknown = 2) / 8
  )
  expect_equal(rates(causes = "wolf"), c(alive = 2, wolf = 3, other = 3) / 8)
  expect_equal(rates(unknown_as = "censor"), c(alive = 4, bear = 1, wolf = 3) / 8)
  expect_equal(rates(unknown_as = "share"), c(alive = 2, bear = 1.5, wolf = 4.5) / 8)
  expect_warning(rates(pool = list(a = "lynx")), "lynx")
  expect_refusal(fit_rows(0, 1:2, c("unknown", "alive"), unknown_as = "share"), "cannot be shared")
})

test_that("the errors of shared causes are those of a numerical delta method", {
  withr::local_seed(4)
  fit <- fit_histories(random_histories(60, c("bear", "wolf", "unknown")), unknown_as = "share")
  deaths <- fit$steps$deaths
  risk <- fit$steps$at_risk
  by_hand <- function(deaths) {
    used <- fit$steps$time <= 25
    shares <- proportions(rowSums(deaths)[1:2])
    survival <- cumprod(c(1, (1 - colSums(deaths) / risk)[used]))
    raw <- deaths[, used] %*% (head(survival, -1) / risk[used])
    c(tail(survival, 1), raw[1:2] + shares * raw[3])
  }
  slopes <- sapply(seq_along(deaths), function(k) {
    step <- replace(0 * deaths, k, 1e-5)
    (by_hand(deaths + step) - by_hand(deaths - step)) / 2e-5
  })
  same_step <- outer(c(col(deaths)), c(col(deaths)), `==`)
  counts <- diag(c(deaths)) - same_step * outer(c(deaths), c(deaths) / risk[col(deaths)])
  expect_near(coef(fit, 25), by_hand(deaths), 1e-14)
  expect_near(vcov(fit, 25), slopes %*% counts %*% t(slopes), 1e-10)
})

test_that("a fit to dates reports by date or by days from its start", {
  fit <- fit_rows(as.Date("2020-01-01"), c("2020-01-11", "2020-03-01"), c("wolf", "alive"))
  expect_equal(tidy(fit, "2020-01-11")$time[1], as.Date("2020-01-11"))
  expect_equal(estimates_at(fit, c(9, 10), "wolf"), c(0, 0.5))
  expect_plot(plot(fit))
})

test_that("the pronghorn values reproduce", {
  data <- field_data("pronghorn_jones2020.csv")
  table <- tidy(cause_mortality(collar(enter, exit, cause, "Censored") ~ 1, data), 366)
  expect_near(table$estimate, c(0.72933223, 0.05177106, 0.05680305, 0.09028098, 0.07181268), 5e-9)
  expect_near(table$std.error[-1], c(0.01695689, 0.01784954, 0.02178374, 0.02022511), 5e-9)
})

test_that("the coyote values reproduce", {
  data <- field_data("coyote_heisey_patterson2006.csv")
  fit <- cause_mortality(collar(entry, exit, ifelse(event == 1, fate, "alive"), "alive") ~ 1, data)
  expect_near(
    coef(fit, 365), c(0.67853, 0.04010, 0.09067, 0.12969, 0.01091, 0.02196, 0.02814), 5e-6
  )
})

test_that("a fit prints, and draws each of its plots", {
  withr::local_seed(5)
  fit <- cause_mortality(
    collar(entry, exit, fate, "alive") ~ age, cbind(random_histories(200), age = 1:4)
  )
  expect_snapshot(fit)
  expect_equal(dim(confint(fit, c("wolf_1", "bear_2"), time = 20)), c(2, 2))
  for (what in c("stacked", "curves", "risk", "groups")) expect_plot(plot(fit, what))
  expect_plot(plot(fit, "groups", time = 20, curve = 2))
})

test_that("risk sets match a count by hand, however the times are spread", {
  withr::local_seed(1)
  n <- 6000
  spreads <- list(
    even = runif(n), days = as.double(sample(40, n, TRUE)), one_day = rep(3, n),
    outlier = c(1e12, runif(n - 1)), every_scale = 2^runif(n, -900, 900),
    bunched = sample(3, n, TRUE) + 1e-6 * runif(n)
  )
  for (exit in spreads) {
    for (groups in c(1, 7)) {
      records <- list(
        entry = exit * sample(c(-1, 0, 0, 0.5), n, TRUE), exit = exit, cause = sample(0:2, n, TRUE),
        group = sample(groups, n, TRUE)
      )
      sets <- risk_sets(records, groups, 2L, 0)
      own <- lapply(records, `[`, records$group == groups)
      steps <- (sets$step_start[groups] + 1):length(sets$time)
      time <- sort(unique(own$exit[own$cause > 0]))
      before <- function(x) findInterval(time, sort(x), left.open = TRUE)
      expect_identical(sets$time[steps], time)
      expect_equal(sets$at_risk[steps], before(own$entry) - before(own$exit))
      second_cause <- match(own$exit[own$cause == 2], time)
      expect_equal(sets$deaths[2, steps], tabulate(second_cause, length(time)))
      first <- sets$first[records$group == groups]
      expect_equal(first, steps[1] - 1 + findInterval(own$entry, time))
      expect_identical(sets$first_entry[groups], min(own$entry))
      expect_identical(sets$last_exit[groups], max(own$exit))
    }
  }
})

test_that("times that creep up within the tolerance are not all one tie", {
  records <- list(entry = double(6), exit = 11:16, cause = rep(1L, 6), group = rep(1:2, c(5, 1)))
  sets <- risk_sets(records, 2, 1L, 1.5)
  expect_equal(sets$time, c(11, 13, 15, 16))
  expect_equal(sets$at_risk, c(5, 3, 1, 1))
  expect_equal(drop(sets$deaths), c(2, 2, 1, 1))
})

test_that("every stretch with nobody at risk is found", {
  fit <- suppressWarnings(fit_rows(3 * (0:49), 3 * (0:49) + 1, c(rep("alive", 49), "dead")))
  expect_match(fit$notes, "from 1 to 3, from 4 to 6.*and 45 more", all = FALSE)
})
