# Every result's plot: its data, its labels and its limits.
results <- Filter(is_result, example_results())
results <- results[!duplicated(lapply(results, class))]
plots <- Filter(Negate(is.null), lapply(results, function(x) or_null(quietly(plot(x)))))

# For each plot, numbers of the result that it must draw.
column <- function(name, ...) function(x) quietly(as.data.frame(x, ...))[[name]]
drawn <- list(
  vital_rates = column("mean"), eigen_analysis = function(x) seq_len(nrow(x$matrix)),
  project_population = column("total"),
  compare_scenarios = function(x) tidy(x)$change[-1],
  control_map = function(x) 100 * tidy(x)$release,
  break_even = function(x) 100 * tidy(x)$estimate[is.finite(tidy(x)$estimate)],
  stochastic_growth = column("median"),
  life_stage_simulation = function(x) 1, predation_rate = column("estimate"),
  functional_response = function(x) 0, equilibrium = function(x) tidy(x)$max[1],
  cause_mortality = function(x) 1 - subset(tidy(x), state == "alive")$estimate,
  heisey_fuller = function(x) {
    with(
      subset(tidy(x, "interval"), state != "alive"), c(tapply(estimate, paste(stage, period), sum))
    )
  },
  bootstrap_mortality = column("estimate"), compare_groups = column("estimate"),
  collar_precision = column("width"),
  cause_hazards = function(x) log10(tidy(x)$estimate), annual_survival = column("estimate"),
  annual_recruitment = column("estimate"), annual_growth = column("estimate"),
  fit_population = function(x) term_row(x, "total", "years")$estimate,
  forecast = function(x) term_row(x, "total")$estimate, growth_contributions = column("estimate"),
  check_effect = function(x) with(quietly(tidy(x)), estimate[converged]),
  plan_monitoring = function(x) 100 * quietly(tidy(x))$power,
  treatment_years = column("risk"), aicc_table = column("weight"),
  compare_curves = function(x) attr(x, "fits")$linear$y, prey_selection = column("estimate"),
  frequency_dependence = function(x) x$points$frequency,
  frequency_null = function(x) tidy(x)$slope[1],
  diet_share_test = function(x) x$points$x, kill_rate = column("estimate"),
  find_clusters = column("latitude"), cluster_kills = stats::predict,
  fit_functional_response = function(x) x$y,
  fit_numerical_response = function(x) row_fits(x)[[1]]$y,
  predation_curve = column("predation_rate"),
  marked_animals = function(x) stats::na.omit(tidy(x)$found),
  simulate = function(x) as.vector(tapply(tidy(x)$prey, tidy(x)$year, median)),
  sustainable_harvest = column("harvest"), rank_hypotheses = function(x) attr(x, "observed")$prey,
  perturb = function(x) 100 * tidy(x)$change[tidy(x)$year <= 1],
  parameter_sensitivity = function(x) tidy(x, "prey.mean")$estimate[-1],
  calibrate = function(x) 100 * tidy(x)$error, mass_distribution = function(x) x$nodes$prey$reserve,
  grid_convergence = function(x) 100 * tidy(x)$difference
)

test_that("every plot has numbers to be checked against", {
  expect_setequal(names(plots), names(drawn))
})

for (name in intersect(names(plots), names(drawn))) {
  test_that(paste("the plot of", name, "draws the result, in view, on labelled axes"), {
    withr::local_pdf(NULL)
    built <- ggplot2::ggplot_build(plots[[name]])
    places <- c("x", "y", "ymin", "ymax", "xmin", "xmax", "xintercept", "yintercept")
    values <- unlist(
      lapply(built$data, function(layer) lapply(layer[intersect(places, names(layer))], as.double))
    )
    values <- values[is.finite(values)]
    wanted <- drawn[[name]](results[[name]])
    wanted <- wanted[is.finite(wanted)]
    expect_gt(length(wanted), 0)
    expect_lt(max(vapply(wanted, function(x) min(abs(values - x)) / (abs(x) + 1), 0)), 1e-8)

    view <- range(unlist(lapply(built$layout$panel_params, `[`, c("x.range", "y.range"))))
    expect_true(all(wanted >= view[1] & wanted <= view[2]))
    titles <- c(plots[[name]]$labels$x, plots[[name]]$labels$y)
    expect_false(any(grepl(".data", titles, fixed = TRUE)))
    expect_gt(length(titles), 0)
  })
}

test_that("plots that bin, shade or draw a curve hold the right values", {
  expect_equal(
    plots$eigen_analysis$data$elasticity, tidy(results$eigen_analysis, "elements")$elasticity
  )
  curve <- plots$functional_response$data
  wolves <- as.double(as.character(curve$panel))
  expect_equal(curve$y, 0.2 * curve$x / (wolves + 0.02 * curve$x))
  bins <- ggplot2::ggplot_build(plots$life_stage_simulation)$data[[1]]
  expect_near(weighted.mean(bins$x, bins$y), mean(results$life_stage_simulation$lambda), 0.002)
})

test_that("a cause has one colour, whatever it is plotted with", {
  fill_of <- function(causes, estimator) {
    plot <- plot(quietly(estimator(collar(0, 1:6 * 60, rep_len(causes, 6), NULL) ~ 1)))
    unname(ggplot2::ggplot_build(plot)$plot$scales$get_scales("fill")$map(c("wolf", "train")))
  }
  expect_identical(
    fill_of(c("train", "wolf"), cause_mortality), fill_of(c("bear", "wolf", "train"), heisey_fuller)
  )
  expect_identical(anyDuplicated(cause_colours(c("black bear", "grizzly", "wolf", "a", "i"))), 0L)
})

test_that("every result has a summary and a glance, and no year has a comma", {
  for (result in results) {
    expect_gt(nrow(quietly(glance(result))), 0)
    expect_false(is.null(quietly(summary(result))))
  }
  model <- vucetich_2011(start = 1963)
  for (x in list(
    model, simulate(model, years = 3), perturb(model, prey = 0.5, years = 50, follow = 5)
  )) {
    expect_no_match(printed(x), "1,9[0-9]{2}\\b(?!\\.)", perl = TRUE)
  }
})
