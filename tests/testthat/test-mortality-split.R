classes <- c(fawn = 0, yearling = 1, adult = 2)

test_that("a fawn shot in its second September dies as a yearling", {
  fawn <- collar("2014-06-03", "2015-09-30", "shot", NULL)
  pieces <- split_histories(fawn, year_start = "06-01", age = 0, age_classes = classes)
  expect_equal(as.character(pieces$age_class), c("fawn", "yearling"))
  expect_equal(as.character(pieces$fate), c("alive", "shot"))
  expect_equal(c(pieces$entry, pieces$exit), c(3, 0, 365, 122))
  by_age <- split_histories(fawn, birth = "2014-06-01", scale = "age")
  expect_equal(by_age$age, c(0, 0, 1))
  expect_equal(by_age$exit, c(213, 364, 486))
})

test_that("a death on the year's first day is in the new year, and 29 February is counted", {
  pieces <- split_histories(collar("2015-05-31", "2016-06-01", "wolf", NULL), year_start = "06-01")
  expect_equal(pieces$year, 2015:2016)
  expect_equal(c(pieces$entry, pieces$exit), c(0, 0, 366, 1))
  expect_equal(as.character(pieces$fate), c("alive", "wolf"))
})

test_that("deaths and days at risk are conserved on every scale", {
  withr::local_seed(1)
  sheet <- data.frame(born = as.Date("2000-02-29") + c(0, sample(0:2000, 299)))
  sheet$caught <- sheet$born + sample(0:900, 300, TRUE)
  sheet$last <- sheet$caught + sample(1:2500, 300, TRUE)
  sheet$fate <- sample(c("alive", "wolf"), 300, TRUE)
  for (scale in c("year", "age", "calendar")) {
    pieces <- split_histories(
      collar(caught, last, fate, "alive"), sheet, "03-01",
      birth = "born", age_classes = classes, scale = scale
    )
    expect_equal(
      c(rowsum(pieces$exit - pieces$entry, pieces$id)), as.double(sheet$last - sheet$caught)
    )
    expect_equal(pieces$exit_date[pieces$fate == "wolf"], sheet$last[sheet$fate == "wolf"])
    expect_true(all(pieces$exit > pieces$entry))
    expect_true(
      all(abs(pieces$age + 0.5 - as.double(pieces$exit_date - pieces$born) / 365.25) < 0.505)
    )
  }
  whole <- cause_mortality(collar(caught, last, fate, "alive") ~ 1, sheet)
  expect_equal(coef(cause_mortality(~1, pieces)), coef(whole))
})

test_that("the pieces feed coxph(), which finds a planted effect", {
  skip_if_not_installed("survival")
  rates <- data.frame(stage = c("fat", "thin"), cause = "wolf", mean = 1 - exp(-c(0.1, 0.3)))
  sheet <- simulate_collars(
    rates, c(fat = 1500, thin = 1500),
    years = 3, capture_days = 200, seed = 1
  )
  pieces <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, "06-01")
  cox <- survival::coxph(survival::Surv(entry, exit, fate == "wolf") ~ stage, pieces)
  expect_near(coef(cox), log(3), 3 * sqrt(vcov(cox)[1]))
})

test_that("what cannot be split is refused, and a misplaced year is pointed out", {
  fawn <- collar("2014-05-28", "2015-09-30", "shot", NULL)
  expect_warning(split_histories(fawn, year_start = "06-01", age = 0), "within a month")
  expect_refusal(split_histories(collar(0, 5, "wolf", NULL)), "needs dates")
  expect_refusal(split_histories(fawn, year_start = "02-29"), "year_start")
  expect_refusal(split_histories(fawn, age_classes = classes), "Ages need")
  expect_refusal(split_histories(fawn, birth = "2015-01-01"), "after the entry")
  expect_refusal(split_histories(fawn, age = 0, age_classes = c(adult = 2)), "ages of 0")
  expect_refusal(cause_mortality(~1, data.frame(entry = 0, exit = 1)), "left side")
  expect_message(split_histories(collar(40575, 40680, "wolf", NULL)), "Excel")
})
