rates <- data.frame(
  stage = c("prime", "old"), cause = rep(c("wolf", "other"), each = 2),
  mean = c(0.05, 0.2, 0.1, 0.1)
)
sheet <- simulate_collars(rates, c(prime = 150, old = 100), years = 3, capture_days = 200, seed = 1)
sheet$mass <- 45 + seq_len(250) %% 13
histories <- function(right) {
  stats::as.formula(paste("collar(captured, last_seen, fate, 'alive', id = id) ~", right))
}
fit <- cause_hazards(histories("stage + mass"), sheet)

test_that("ratios, errors and the check of proportionality are those of coxph()", {
  theirs <- survival::coxph(
    survival::Surv(as.double(captured), as.double(last_seen), fate == "wolf") ~ stage + mass, sheet,
    cluster = id
  )
  ours <- subset(tidy(fit), cause == "wolf")
  expect_equal(ours$estimate, unname(exp(coef(theirs))))
  expect_equal(ours$std.error, unname(sqrt(pmax(diag(theirs$var), diag(theirs$naive.var)))))
  expect_equal(
    subset(tidy(fit, "proportionality"), cause == "wolf")$p.value,
    unname(survival::cox.zph(theirs, terms = FALSE, global = FALSE)$table[, "p"])
  )
  expect_equal(nobs(fit), sum(sheet$fate != "alive"))
})

test_that("predicted survival and its error are those of survfit(), and the states sum to 1", {
  sheet$last_seen <- sheet$last_seen + seq_len(250) / 1000
  at <- data.frame(stage = "old", mass = 50)
  one_cause <- cause_hazards(
    histories("stage + mass"), sheet,
    pool = list(any = c("wolf", "other"))
  )
  model <- survival::coxph(
    survival::Surv(as.double(captured), as.double(last_seen), fate != "alive") ~ stage + mass, sheet
  )
  theirs <- summary(survival::survfit(model, at), times = as.double(as.Date("2002-01-01")))
  one_cause$fits$any$covariance <- model$var
  ours <- predict(one_cause, at, "2002-01-01")
  expect_equal(ours$estimate, c(theirs$surv, 1 - theirs$surv))
  expect_equal(ours$std.error, rep(theirs$std.err, 2))
  table <- predict(fit, data.frame(stage = c("prime", "old"), mass = 50), c(200, 700))
  expect_equal(colSums(matrix(table$estimate, 3)), rep(1, 4))
  plain <- cause_mortality(histories("1"), sheet)
  null <- predict(cause_hazards(histories("1"), sheet), times = 700)
  expect_near(null$estimate, coef(plain, 700), 0.003)
  expect_near(null$std.error, sqrt(diag(vcov(plain, 700))), 0.001)
})

test_that("a covariate may change by year", {
  treated <- data.frame(year = 2000:2002, control = c(0, 1, 0))
  direct <- cause_hazards(histories("control"), sheet, year_start = "06-01", yearly = treated)
  years <- merge(
    split_histories(collar(captured, last_seen, fate, "alive", id = id), sheet, "06-01"), treated
  )
  expect_equal(tidy(direct), tidy(cause_hazards(~control, years)))
  expect_refusal(cause_hazards(histories("control"), sheet, yearly = treated), "year_start")
  expect_refusal(
    cause_hazards(histories("control"), sheet, year_start = "06-01", yearly = treated[-1, ]), "2000"
  )
  expect_warning(
    cause_hazards(collar(entry_date, exit_date, fate, "alive") ~ control, years), "year_start"
  )
})

test_that("a cause with too few deaths is flagged, and a count of 0 has one real limit", {
  sheet$fate[which(sheet$fate == "other" & sheet$stage == "old")[1:3]] <- "bear"
  expect_warning(sparse <- cause_hazards(histories("stage"), sheet), "bear \\(3\\)")
  bear <- subset(tidy(sparse), cause == "bear")
  expect_true(bear$few.deaths)
  expect_equal(c(bear$estimate, bear$conf.low), c(0, 0))
  # As for two Poisson counts, 0 against 3, with about twice the exposure.
  expect_true(bear$conf.high > 0.8 && bear$conf.high < 2)
  expect_plot(plot(sparse))
})

test_that("fits go into aicc_table() only if they share rows, causes and a time scale", {
  table <- aicc_table(both = fit, null = cause_hazards(histories("1"), sheet))
  expect_equal(table$k, c(4, 0))
  expect_equal(table$AICc[1], glance(fit)$AICc)
  expect_refusal(
    aicc_table(fit, cause_hazards(histories("mass"), sheet, year_start = "06-01")), "likelihood"
  )
  expect_refusal(cause_hazards(histories("strata(stage)"), sheet), "strata")
})

test_that("a ratio is against the first level, whatever the factor's order or R's contrasts", {
  sheet$heavy <- sheet$mass > 50
  ratios <- function(sheet) tidy(cause_hazards(histories("stage * heavy"), sheet))
  usual <- ratios(sheet)
  expect_identical(usual$term[1:3], c("stageprime", "heavyTRUE", "stageprime:heavyTRUE"))
  withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")), expect_identical(ratios(sheet), usual)
  )
  sheet$stage <- ordered(sheet$stage)
  expect_identical(ratios(sheet), usual)
  at <- data.frame(stage = "prime", mass = 50)
  expect_identical(
    predict(cause_hazards(histories("stage + mass"), sheet), at), predict(fit, at)
  )
})

test_that("the fit prints and plots its ratios", {
  expect_snapshot(fit)
  picture <- plot(fit)
  expect_plot(picture)
  expect_equal(10^picture$data$conf.high, tidy(fit)$conf.high)
  expect_identical(picture$labels$x, "Hazard ratio (95% interval)")
  expect_identical(picture$data$term, rep(c("stage prime", "mass"), 2))
  expect_plot(plot(fit, "incidence", data.frame(stage = c("prime", "old"), mass = 50)))
  expect_near(sum(augment(fit)$.resid), 0, 1e-8)
})

test_that("when half die on one day, half survive, however the deaths are shared among causes", {
  survival <- exp(-sum(1 / 51:100))
  for (causes in list("wolf", c("wolf", "bear"))) {
    fates <- c(rep_len(causes, 50), rep("alive", 50))
    tied <- data.frame(exit = rep(c(10, 20), each = 50), fate = fates)
    table <- predict(cause_hazards(collar(0, exit, fate, "alive") ~ 1, tied))
    expect_equal(table$estimate, c(survival, rep((1 - survival) / length(causes), length(causes))))
    expect_near(table$std.error, sqrt(table$estimate * (1 - table$estimate) / 100), 0.001)
  }
})

test_that("under monthly checks, predictions and residuals are those of the survival package", {
  sheet$entry <- 30 * (as.double(sheet$captured - min(sheet$captured)) %/% 30)
  sheet$exit <- 30 * (as.double(sheet$last_seen - min(sheet$captured)) %/% 30 + 1)
  ours <- cause_hazards(collar(entry, exit, dead = fate != "alive") ~ stage + mass, sheet)
  model <- survival::coxph(survival::Surv(entry, exit, fate != "alive") ~ stage + mass, sheet)
  at <- data.frame(stage = "old", mass = 50)
  theirs <- summary(survival::survfit(model, at), times = c(300, 900))
  ours$fits$dead$covariance <- model$var
  alive <- subset(predict(ours, at, c(300, 900)), state == "alive")
  expect_equal(alive$estimate, theirs$surv)
  expect_equal(alive$std.error, theirs$std.err)
  expect_equal(augment(ours)$.resid, unname(residuals(model)))
})

test_that("with no deaths in the reference level, the limit is the profile likelihood's", {
  sheet <- data.frame(
    exit = c(rep(50, 20), 1:10, rep(50, 10), 1:10 + 0.5, rep(50, 10), rep(50, 5)),
    level = rep(c("a", "b", "c", "d"), c(20, 20, 20, 5))
  )
  expect_warning(
    fit <- cause_hazards(collar(0, exit, dead = exit < 50) ~ level, sheet), "on one side"
  )
  table <- tidy(fit)
  expect_equal(table$estimate, c(Inf, Inf, NA))
  loglik <- function(ratio) {
    model <- survival::Surv(exit, exit < 50) ~ I(level == "c") + offset(log(ratio) * (level == "b"))
    survival::coxph(model, subset(sheet, level != "d"))$loglik[2]
  }
  expect_near(as.double(logLik(fit)) - loglik(table$conf.low[1]), -log(0.025), 1e-3)
  expect_match(printed(fit), "say nothing of level d")
  alive <- subset(predict(fit, data.frame(level = "B")), state == "alive")
  expect_true(alive$conf.low > 0.2 && alive$conf.high < 0.8)
})

test_that("a covariate that sorts the deaths gives one limit, and never a finite ratio", {
  sheet <- data.frame(exit = 1:30, mass = 30 + 1:30 / 3, sex = c("f", "m"))
  for (right in c(~mass, ~ mass + sex)) {
    formula <- update(right, collar(0, exit, dead = exit < 20) ~ .)
    expect_warning(fit <- cause_hazards(formula, sheet), "on one side of mass")
    expect_equal(unlist(tidy(fit)[1, c("estimate", "conf.low")]), c(estimate = 0, conf.low = 0))
    expect_lt(tidy(fit)$conf.high[1], 0.5)
  }
})

test_that("survival's special terms, and more terms than deaths, are refused", {
  sheet <- data.frame(exit = 1:30, mass = 30:1 %% 7, site = letters[1:10])
  fit <- function(right) {
    cause_hazards(update(right, collar(0, exit, dead = exit < 6) ~ .), sheet)
  }
  specials <- c(~ survival::strata(site), ~ survival::cluster(site), ~ frailty.gamma(site))
  for (right in c(specials, ~ pspline(mass))) expect_refusal(fit(right), "plain covariates")
  expect_refusal(fit(~site), "9 terms.*5 deaths")
})

test_that("a covariate that is centred in the formula keeps its centre in predictions", {
  sheet <- withr::with_seed(1, data.frame(x = rnorm(80, 50, 5), exit = rexp(80)))
  at_60 <- function(formula) predict(cause_hazards(formula, sheet), data.frame(x = 60), 0.5)
  expect_equal(
    at_60(collar(0, exit, dead = TRUE) ~ I(x - mean(x))), at_60(collar(0, exit, dead = TRUE) ~ x)
  )
})

test_that("no small study gives a ratio that looks exact, or a raw error", {
  withr::local_seed(1)
  for (run in 1:15) {
    sheet <- data.frame(
      x = round(rnorm(8), 1), z = 0:1, exit = 30 * sample(12, 8, TRUE),
      fate = c("wolf", "wolf", "wolf", "bear", "bear", "alive", "alive", "alive")
    )
    fit <- quietly(cause_hazards(collar(0, exit, fate, "alive") ~ x * z, sheet))
    table <- tidy(fit)
    expect_true(all(table$conf.high > 1.5 * table$conf.low, na.rm = TRUE))
    expect_s3_class(quietly(predict(fit, sheet[1:2, 1:2], 100)), "data.frame")
  }
})

test_that("one far value does not make a finite ratio infinite", {
  sheet <- withr::with_seed(1, data.frame(exit = c(400, sample(365, 99)), snow = rnorm(100, 40)))
  sheet$snow <- c(-5000, sheet$snow[-1] - sheet$exit[-1] / 1000)
  reference <- survival::coxph(survival::Surv(exit, exit < 300) ~ snow, sheet)
  fit <- cause_hazards(collar(0, exit, dead = exit < 300) ~ snow, sheet)
  expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = 1e-4)
})
