# Uses saved results in a new R process, and returns their tables.
tables_after_reading <- function(path) {
  callr::r(function(path) {
    library(predation)
    grDevices::pdf(NULL)
    lapply(readRDS(path)$results, function(result) {
      utils::capture.output(print(result))
      tryCatch(ggplot2::ggplot_build(plot(result)), predation_error = function(error) NULL)
      if (inherits(result, "predation_simulator")) stats::simulate(result, years = 1)
      as.data.frame(result)
    })
  }, list(path))
}

test_that("every kind of result survives saveRDS() and a new R process", {
  skip_on_cran()
  skip_if_not_installed("callr")
  results <- Filter(is_result, example_results())
  path <- withr::local_tempfile()
  saveRDS(list(results = results), path)
  expect_identical(tables_after_reading(path), quietly(lapply(results, as.data.frame)))
})

# Each release adds a fixture, made by tools/save-fixture.R. None is ever changed.
for (path in list.files(test_path("fixtures"), "^results-", full.names = TRUE)) {
  saved <- readRDS(path)

  test_that(paste(basename(path), "opens whole, with the tables it had"), {
    for (name in names(saved$results)) {
      expect_output(print(saved$results[[name]]))
      table <- quietly(as.data.frame(saved$results[[name]]))
      expect_equal(table[names(saved$tables[[name]])], saved$tables[[name]], label = name)
    }
  })

  test_that(paste(basename(path), "still works as input"), {
    old <- saved$results
    control <- life_stage_simulation(old$prugh_2015, old$predator_control, n = 10, seed = 1)
    expect_near(glance(control)$lambda, 1.0333, 1e-4)
    expect_s3_class(quietly(vital_rates(old$heisey_fuller)), "predation_vital_rates")
    expect_equal(nrow(confint(old$fit_functional_response, level = 0.9)), 2)
    expect_equal(
      range(tidy(simulate(old$simulate$model, years = 2, from = old$simulate))$year), c(6, 8)
    )
    expect_equal(quietly(ipm_step(old$bioenergetic_model, old$ipm_step))$month, 3)
    expect_equal(round(tidy(simulate(old$serrouya_2015))$prey[10]), 613)
  })
}

test_that("a released parameter file reads back as the model it was written from", {
  for (path in list.files(test_path("fixtures"), "^parameters-", full.names = TRUE)) {
    results <- sub("parameters-(.*)csv$", "results-\\1rds", path)
    saved <- readRDS(results)$results$bioenergetic_model
    read <- read_parameters(path)
    expect_equal(coef(read), coef(saved))
    expect_equal(take_rows(tidy(read), tidy(read)$name %in% tidy(saved)$name), tidy(saved))
  }
})

test_that("a saved population fit gives the forecast that it gave then", {
  old <- readRDS(test_path("fixtures", "results-0.2.0.rds"))
  again <- replace(quietly(example_calls())$forecast, "object", old$results["fit_population"])
  expect_equal(quietly(as.data.frame(do.call(forecast, again))), old$tables$forecast)
})

test_that("every released result that has a plot draws it", {
  withr::local_pdf(NULL)
  for (path in list.files(test_path("fixtures"), "^results-", full.names = TRUE)) {
    for (result in readRDS(path)$results) {
      drawn <- tryCatch(quietly(plot(result)), predation_error = conditionMessage)
      if (is.character(drawn)) expect_match(drawn, "plot") else expect_plot(drawn)
    }
  }
})
