densities <- data.frame(moose = seq(0.2, 2.5, length.out = 12))
densities$kills <- 3.4 * densities$moose / (0.5 + densities$moose) + sin(1:12) / 20
fit <- fit_functional_response(kills ~ moose, densities, per = 100, unit = "per km2")
herd <- function(response) harvest_model(500, 0.45, 0.5, 0.05, response, predators = 5)

test_that("anything that runs far outside a response's data says so", {
  expect_output(print(fit), "moose \\(per km2\\) from 0.2 to 2.5")
  far <- function(code) expect_warning(code, "0.2 to 2.5.*area", class = "predation_extrapolation")
  far(model <- herd(fit))
  far(run <- simulate(model))
  expect_output(print(run), "far outside")
  far(sustainable_harvest(model))
  far(predict(fit, data.frame(moose = 500)))
  far(predation_curve(fit, numerical_response("constant", level = 5), 500))
  expect_silent(simulate(herd(functional_response(fit, area = 500)), years = 5))
})

test_that("a response converted to an area gives the same rates for the same densities", {
  values <- list(a = 2, h = 0.3, c = 0.5, m = 0.7)
  for (type in c("type1", "type2", "type3", "ratio2", "beddington", "hassell_varley")) {
    own <- values[intersect(names(values), type_facts(type)$parameters)]
    response <- do.call(functional_response, c(type, own))
    converted <- suppressMessages(functional_response(response, area = 300))
    expect_equal(
      predict(converted, 300 * 1.5, 300 * 0.02), predict(response, 1.5, 0.02),
      label = type
    )
  }
  wolves <- numerical_response(
    "asymptotic",
    maximum = 0.06, half_saturation = 0.8, threshold = 0.03
  )
  expect_equal(predict(numerical_response(wolves, area = 300), 450), 300 * predict(wolves, 1.5))
})
