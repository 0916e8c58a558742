local_ctype <- function(locale, env = parent.frame()) {
  previous <- Sys.getlocale("LC_CTYPE")
  set <- suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  testthat::skip_if(!nzchar(set), paste("the locale", locale, "is not installed"))
  withr::defer(Sys.setlocale("LC_CTYPE", previous), env)
}

# As read.csv() gives it: in the locale's encoding, and not marked as being in any.
native <- function(x) {
  if (l10n_info()[["Latin-1"]]) x <- iconv(x, "UTF-8", "latin1")
  Encoding(x) <- "unknown"
  x
}

for (locale in c("C", "C.UTF-8", "tr_TR.UTF-8", "de_DE.ISO-8859-1")) {
  test_that(paste("labels and dates are read alike in the locale", locale), {
    local_ctype(locale)
    sheet <- data.frame(
      fate = native(c("bj\u00f8rn", "\u00dcBERLEBT", "ALIVE", "BJ\u00d8RN")),
      area = native("\u00d8st"),
      exit = c("3 APRIL 2020", "FRI 1 MAY 2020", "2020-05-01", "1 May 20")
    )
    censored <- native(c("\u00fcberlebt", "alive"))
    fit <- suppressMessages(
      cause_mortality(collar("2020-01-01", exit, fate, censored) ~ area, sheet)
    )
    expect_equal(unname(coef(fit)), c(0.5, 0.5))
    expect_identical(fit$causes, "bj\u00f8rn")
    control <- predator_control(vital_rates(fit, "2020-05-01"), setNames(0.5, native("bj\u00f8rn")))
    expect_equal(tidy(control)$mean, 0.25)

    winter <- data.frame(class = native(c("\u00e5rskalv", "ku")), kills = 6:5, abundance = 1:2)
    expect_equal(tidy(prey_selection(kills ~ class, winter, n = 0))$estimate, c(12, 5) / 17)
    rates <- data.frame(NAME = "s", MEAN = 0.5, SD = 0.1, DISTRIBUTION = "LOGNORMAL")
    expect_identical(tidy(vital_rates(rates))$distribution, "lognormal")
  })

  test_that(paste("a parameter file keeps its text, as text, in the locale", locale), {
    local_ctype(locale)
    notes <- c(
      "=1+1", "+A1", "-2 kg", "@home", "'=x", "\u0141o\u015b \u00e9lan \"x\"", "1.50", "?", "NA"
    )
    table <- tidy(passoni_2023(parameters = "reference", nodes = 12))
    table$note[4 + seq_along(notes)] <- notes
    path <- withr::local_tempfile(fileext = ".csv")
    write_parameters(read_parameters(table), path)
    expect_identical(readBin(path, "raw", 3), as.raw(c(0xef, 0xbb, 0xbf)))
    expect_false(any(grepl("(^|,)\"([=+@]|-[^\"])", readLines(path), useBytes = TRUE)))
    expect_identical(tidy(read_parameters(path)), table)
  })
}

test_that("no result, and no printed text, depends on a print option or on contrasts", {
  skip_on_cran()
  shown <- function() {
    lapply(example_results(), function(result) {
      if (!is_result(result)) {
        return(result)
      }
      list(quietly(as.data.frame(result)), utils::capture.output(print(result)))
    })
  }
  usual <- shown()
  # Textbooks on the analysis of variance tell their readers to set these contrasts.
  unusual <- list(
    list(OutDec = ","), list(scipen = -9), list(scipen = 99),
    list(digits = 3, contrasts = c("contr.sum", "contr.poly"))
  )
  for (option in unusual) {
    expect_identical(withr::with_options(option, shown()), usual)
  }
})

test_that("numbers that name groups and years ignore the print options", {
  withr::local_options(scipen = -9, OutDec = ",")
  dead <- data.frame(year = c(2000, 2000, 2001), age = c(0, 0, 1))
  expect_equal(sum(quietly(reconstruct_cohorts(dead, year, age))$abundance[1:2]), 3)
  sheet <- data.frame(exit = 1:4, fate = c("wolf", "alive"), mass = rep(c(2000, 2.5), each = 2))
  fit <- cause_mortality(collar(0, exit, fate, "alive") ~ mass, sheet)
  expect_named(coef(fit), c("alive_2.5", "wolf_2.5", "alive_2000", "wolf_2000"))
  expect_identical(tidy(quietly(compare_groups(fit, reference = 2000)))$group[1], "2.5")
})

test_that("calibrate() has a second name", {
  expect_identical(predation::calibrate_simulator, predation::calibrate)
})
