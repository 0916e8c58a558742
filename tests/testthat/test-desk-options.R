skip_on_cran()

# The forecast's arguments, when the first option has only these controls set for one lever.
arguments_for <- function(kind, label, ..., shared = list(), uncounted = character()) {
  controls <- option_controls(briefing_facts(example_herd(kind)))
  choices <- usual_choices(controls)
  choices$options[[1]] <- replace(choices$options[[2]], "name", "new")
  at <- match(label, controls$levers$label)
  choices$options[[1]]$levers[[at]][...names()] <- list(...)
  choices[names(shared)] <- shared
  forecast_arguments(choices, controls, uncounted)
}

scenario_for <- function(...) deparse1(arguments_for(...)$scenarios$new)

test_that("each control becomes the scenario that its label says", {
  expect_identical(scenario_for("females", "Wolf control", way = "none"), "list(wolf_control = 0)")
  expect_identical(
    scenario_for(
      "females", "Wolf control",
      way = "on", when = "first", years = 2, shared = list(years = 4)
    ),
    "list(wolf_control = c(1, 1, 0, 0))"
  )
  expect_identical(
    scenario_for("females", "Wolf control", way = "on", when = "below", limit = 150),
    "list(wolf_control ~ counted(total, cv = 0.1) < 150)"
  )
  expect_identical(
    scenario_for("females", "Cows brought in", way = "number", amount = 8),
    "list(releases = list(adult = 8))"
  )
  expect_identical(
    scenario_for("hunted", "Bulls shot", way = "rule", percent = 20, floor = 1500),
    "list(bulls_shot ~ 0.2 * max(counted(total, cv = 0.1) - 1500, 0))"
  )
  expect_identical(
    scenario_for(
      "predators", "Wolves removed",
      way = "share", percent = 40, when = "above", limit = 700
    ),
    "list(shares = list(wolves ~ ifelse(counted(moose, cv = 0.12) > 700, 0.4, 0)))"
  )
})

test_that("every choice of every lever can be forecast, and is put into plain words", {
  for (kind in herd_kinds) {
    facts <- briefing_facts(example_herd(kind))
    levers <- option_controls(facts)$levers
    for (k in seq_len(nrow(levers))) {
      scenarios <- lapply(lever_ways(levers$type[k], TRUE)[-1], function(way) {
        arguments_for(
          kind, levers$label[k],
          way = way, amount = 5, percent = 5, when = "below", limit = 900
        )
      })
      scenarios <- lapply(scenarios, function(x) x$scenarios$new)
      ahead <- quietly(forecast(facts$fit, 2, scenarios, n = 20, seed = 1))
      said <- quietly(forecast_facts(ahead, facts))$actions$text
      expect_length(said, length(scenarios))
      expect_no_match(said, "[_(~*]|adult|yearling")
    }
  }
})

test_that("controls that make no sense are refused by name", {
  refused <- function(pattern, ...) {
    expect_refusal(arguments_for("hunted", "Bulls shot", ...), pattern)
  }
  refused("In \"new\", \"Bulls shot\" needs a number of 0 or more", way = "number")
  refused("from 0 to 100", way = "rule", percent = 150)
  refused("changes nothing", way = "now")
  refused("no such choice", way = "stop()")
  refused("whole number from 1 to 50", way = "none", shared = list(years = 500))
  refused("has no count", way = "rule", percent = 5, uncounted = "Simulated herd")
})

test_that("whatever a browser sends becomes one number or one short piece of text", {
  usual <- list(years = 10, cv = 5, options = list(list(name = "a", amount = NA)))
  sent <- list(f_years = "stop()", f_options_1_name = strrep("x", 99), f_options_1_amount = list(1))
  expect_identical(
    page_choices(sent, usual, "f"),
    list(years = NA_real_, cv = 5, options = list(list(name = strrep("x", 60), amount = NA_real_)))
  )
})

test_that("only an upload's own file is taken, and never by its name", {
  folder <- withr::local_tempdir()
  upload <- function(name, lines = "a") {
    data.frame(name, datapath = vapply(name, function(x) {
      path <- tempfile()
      writeLines(lines, path)
      path
    }, ""))
  }
  files <- uploaded_files(upload("../up.CSV"), folder)
  expect_named(files, "../up.CSV")
  expect_identical(list.files(folder, full.names = TRUE), unname(files))
  expect_refusal(uploaded_files(upload("fit.rds"), folder), "no Excel or CSV")
  expect_refusal(uploaded_files(upload(paste0(1:7, ".csv")), folder), "up to 6 files")
  expect_refusal(uploaded_files(upload("a.csv", strrep("a", 6e6)), folder), "limit of 5 MB")
  ours <- data.frame(name = "a.csv", datapath = desk_file("terms.csv"))
  expect_refusal(uploaded_files(ours, folder), "did not arrive")
})

test_that("the page refuses more herds than its limit", {
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(
    merge(survey_sheet(), data.frame(herd = paste0("h", 1:51))), path,
    row.names = FALSE
  )
  expect_refusal(quietly(read_job(list(files = c(a.csv = path)))), "up to 50 herds.*This has 51")
  expect_null(check_page_herds(list(table = data.frame(herd = rep(1:50, 30)))))
  expect_refusal(check_page_herds(list(table = data.frame(herd = rep(1, 1501)))), "with 1501")
})

test_that("a herd with no count and no treatment has a forecast, and nothing to set", {
  fit <- hasty_herd(survey_sheet()[-(2:3)], collar_sheet())
  controls <- option_controls(quietly(briefing_facts(fit)))
  choices <- page_choices(list(), usual_choices(controls), "f")
  expect_identical(forecast_arguments(choices, controls, "")$scenarios, list(`Carry on` = list()))
})
