awkward_values <- list(
  NULL, NA, NA_real_, NaN, Inf, -Inf, -1, 0, 0.5, 1L, 2, 1e15, 1e300, 1e-300, .Machine$integer.max,
  TRUE,
  "", "text", "{stop('evaluated')}", NA_character_, character(), numeric(), c(1, NA), c(2, 1, 3),
  c(a = 1), c("a", "b"), factor("a"), 1i, as.raw(1), as.Date("2020-01-01"), list(), list(1, "a"),
  list(a = 1), matrix(1, 2, 2), data.frame(), data.frame(a = 1), identity, y ~ x, ~1, globalenv()
)
awkward_cells <- list(NA, NaN, Inf, -1, 0, 1e300, 1e-300, "text", "")

by_code <- function(values) setNames(values, strtrim(vapply(values, deparse1, ""), 60))

# Every way to spoil one column of a table, or the table itself, named by what was done.
spoiled_tables <- function(table) {
  tables <- list(
    `no rows` = table[0, ], `its first row` = table[1, ], `each row twice` = rbind(table, table)
  )
  cells <- by_code(awkward_cells)
  for (name in names(table)) {
    column <- table[[name]]
    first_spoiled <- lapply(cells, function(cell) replace(as.vector(column), 1, cell))
    columns <- c(
      list(`left out` = NULL, `as a factor` = factor(column), `as a list` = as.list(column)),
      setNames(cells, paste("all", names(cells))),
      setNames(first_spoiled, paste("starting with", names(cells)))
    )
    tables[paste("its column", name, names(columns))] <- lapply(columns, function(spoiled) {
      replace(table, name, list(spoiled))
    })
  }
  tables
}

# Some values to put in place of `usual`. Asking for every awkward value gives every table too.
values_to_try <- function(usual, each) {
  tables <- if (is.data.frame(usual) && nrow(usual) > 0) spoiled_tables(usual) else list()
  if (each >= length(awkward_values)) {
    return(c(by_code(awkward_values), tables))
  }
  c(by_code(sample(awkward_values, each)), sample(tables, min(3 * each, length(tables))))
}

# One of our own conditions, with no sign that the user's text was run.
is_proper <- function(condition) {
  # Laying out a message is most of the cost of an error, and only one with braces could run code.
  braces <- any(grepl("{", c(condition$message, condition$body), fixed = TRUE))
  text <- if (braces) conditionMessage(condition) else condition$message
  inherits(condition, c("predation_error", "predation_warning")) && !any(text == "evaluated")
}

# What went wrong, if it was anything but one of our own conditions.
foreign_trouble <- function(code) {
  trouble <- function(condition) if (!is_proper(condition)) conditionMessage(condition)
  tryCatch(
    {
      suppressMessages(suppressWarnings(code, classes = "predation_warning"))
      NULL
    },
    error = trouble,
    warning = trouble
  )
}

argument_names <- function(f, arguments) {
  method <- if (length(arguments) > 0) {
    Filter(is.function, lapply(c(class(arguments[[1]]), "default"), function(class) {
      get0(paste(f, class, sep = "."), asNamespace("predation"))
    }))
  }
  formal <- names(formals(c(method, match.fun(f))[[1]]))
  # These generics are not ours, and R answers for objects of other classes.
  if (f %in% c("simulate", "update", "forecast")) {
    return(setdiff(c(names(arguments), formal), c("object", "...")))
  }
  # An unnamed first argument is the object whose method is being tried.
  if (length(arguments) > 0 && !nzchar(rlang::names2(arguments)[1])) formal <- formal[-1]
  setdiff(c(names(arguments), formal), c("", "..."))
}

# Spoils one argument at a time, and uses any result that comes back.
try_spoiled <- function(f, arguments, each) {
  unlist(lapply(argument_names(f, arguments), function(name) {
    values <- values_to_try(arguments[[name]], each)
    Map(function(value, label) {
      trouble <- foreign_trouble({
        spoiled <- replace(arguments, name, list(value))
        stray <- utils::capture.output(result <- tryCatch(do.call(f, spoiled), error = identity))
        if (length(stray) > 0 && !isTRUE(spoiled[["code"]])) stop("printed ", stray[1])
        if (inherits(result, "error") && !is_proper(result)) stop(result)
        if (inherits(result, "predation_simulator")) result <- stats::simulate(result, years = 2)
        if (inherits(result, c("predation_result", "predation_aicc"))) {
          utils::capture.output(print(result), as.data.frame(result))
        }
      })
      if (!is.null(trouble)) paste0(f, "(", name, " = ", label, "): ", trouble)
    }, values, names(values))
  }))
}

# PREDATION_FUZZ=40 tries every value in every argument, and so all that any seed can draw.
values_each <- as.integer(Sys.getenv("PREDATION_FUZZ", "2"))
seed <- sweep_seed()
to_repeat <- sprintf("To repeat: PREDATION_SEED=%d PREDATION_FUZZ=%d make test", seed, values_each)

expect_no_trouble <- function(f, arguments, label) {
  trouble <- try_spoiled(f, arguments, values_each)
  testthat::expect(is.null(trouble), paste(c(label, trouble, to_repeat), collapse = "\n"))
}

test_that("the sweep sees a foreign error or warning, stray output, and text that is run", {
  tried <- function(f) {
    rlang::local_bindings(planted = f, .env = globalenv())
    try_spoiled("planted", list(x = 1), length(awkward_values))
  }
  expect_null(tried(function(x) stop_input("Refused.")))
  expect_match(tried(function(x) if (is.raw(x)) stop("foreign")), "planted.x = as.raw.*foreign")
  expect_match(tried(function(x) if (is.raw(x)) warning("foreign")), "foreign")
  expect_match(tried(function(x) if (is.raw(x)) print(x)), "printed")
  expect_match(tried(function(x) if (identical(x, "{stop('evaluated')}")) stop_input(x)), "eval")
})

test_that("every export has an example call", {
  calls <- quietly(example_calls())
  calls <- c(calls, quietly(desk_calls(calls)))
  expect_setequal(
    c(names(calls), "tidy", "glance", "augment", "calibrate_simulator"),
    c(getNamespaceExports("predation"), "simulate", "update")
  )
})

test_that("awkward arguments give a result or one of our errors, in every export", {
  skip_on_cran()
  withr::local_seed(seed)
  local_no_backtraces()
  withr::local_dir(withr::local_tempdir())
  withr::local_options(predation.max_memory = 5e8, rlang_backtrace_on_error = "none")
  calls <- quietly(example_calls())
  for (name in names(calls)) {
    expect_no_trouble(name, calls[[name]], name)
  }
})

test_that("awkward arguments give a result or one of our errors, at the desk", {
  skip_on_cran()
  skip_without_desk()
  skip_if_not_installed("shiny")
  withr::local_seed(seed)
  withr::local_dir(withr::local_tempdir())
  local_stand_in("shiny", "runApp", function(...) NULL)
  calls <- quietly(desk_calls(example_calls()))
  for (name in names(calls)) {
    expect_no_trouble(name, calls[[name]], name)
  }
})

# Exports take other paths for a fit, a community, marks, rules or clusters' kills. Each call is
# named for its function.
other_calls <- function(calls) {
  result <- function(name) do.call(name, calls[[name]])
  fit <- calls$check_effect$fit
  longer <- stats::update(fit, data = predation::simulated_herd[6:12, 1:6])
  community <- small_community_fit()
  # update() runs this call again, so it names nothing of this function's.
  kills <- cluster_kills(
    kill ~ log(fixes), find_clusters(predation::simulated_fixes, tz = "UTC"),
    predation::simulated_visits
  )
  rule <- list(removals = list(adult ~ 0.1 * counted(adult, 0.1)))
  brief <- list(chains = 1, draws = 20, seed = 1)
  island <- list(
    model = community_model(moose = lone("moose"), kills = eats("wolves", "moose", per = "year")),
    prior = list(moose_growth ~ lognormal(mean = 1.1, sd = 0.1)),
    data = data.frame(year = 1:4, wolves = c(9, 12, 4, 6), count = c(500, 520, 480, 510)),
    observed = count ~ lognormal(moose, cv = 0.1)
  )
  tagged <- list(
    model = stage_model(adult ~ s * adult + 20), prior = list(s ~ uniform(0, 1), p ~ uniform(0, 1)),
    data = list(tags = result("marked_animals")), observed = tags ~ recaptures(s, p), initial = 100
  )
  list(
    fit_population = c(island, brief),
    fit_population = c(tagged, brief),
    fit_population = c(small_herd_call(), sample = FALSE),
    marked_animals = list(m_array = rbind(c(4, 1, 9), c(0, 3, 8)), years = 2020),
    forecast = list(object = fit, years = 3, scenarios = list(a = rule), n = 20, seed = 1),
    forecast = list(object = community, years = 2, herds = "north", n = 20, seed = 1),
    forecast = list(
      object = small_herd_call()$model, rates = c(f = 0.2, s = 0.85), initial = 100, years = 3,
      scenarios = list(a = rule), n = 20, seed = 1
    ),
    simulate = list(object = fit, seed = 1, years = 2),
    update = c(list(object = fit, level = 0.9, data = small_herd_call()$data), brief),
    update = list(object = kills, formula = ~fixes, level = 0.9),
    sustainable_harvest = list(fit, years = 3, risk = 0.9, n = 20, seed = 1),
    predation_curve = list(functional = community, herd = "north"),
    break_even = list(
      model = community, reduce = c(wolves = 0.5), release = "coyotes", herd = "north"
    ),
    rank_hypotheses = list(
      models = list(a = longer, b = stats::update(longer, effects = list())), seed = 1
    ),
    kill_rate = list(formula = ~prey, data = kills),
    cluster_kills = list(
      formula = kill ~ log(fixes), clusters = result("find_clusters"),
      visits = predation::simulated_visits
    ),
    prey_selection = list(
      formula = ~prey, data = kills, n = 20, seed = 1,
      availability = data.frame(prey = c("fawn", "deer", "elk"), abundance = c(300, 900, 400))
    )
  )
}

test_that("awkward arguments give a result or one of our errors, on the exports' other paths", {
  skip_on_cran()
  withr::local_seed(seed)
  local_no_backtraces()
  withr::local_options(predation.max_memory = 5e8)
  calls <- quietly(other_calls(example_calls()))
  for (k in seq_along(calls)) {
    expect_no_trouble(names(calls)[k], calls[[k]], paste(names(calls)[k], "in call", k))
  }
})

# A result of every class that has methods.
swept_results <- function() {
  calls <- quietly(example_calls())
  others <- example_results(quietly(other_calls(calls)))
  results <- c(example_results(calls), others)
  summaries <- lapply(results[c("collar", "fit_population")], function(x) quietly(summary(x)))
  results <- c(results, attr(results$compare_curves, "fits")[1], summaries)
  results[!duplicated(lapply(results, class))]
}

# The exports' calls reach these, and the sweeps above spoil them.
swept_as_exports <- c(
  "forecast", "simulate", "update", "sustainable_harvest", "vital_rates", "simulator_parts",
  "fitted_break_even", "fitted_curve", "kill_units", "kills_by_group", "rank_by_forecasts"
)

test_that("awkward arguments give a result or one of our errors, in the methods", {
  skip_on_cran()
  withr::local_seed(seed)
  local_no_backtraces()
  withr::local_options(predation.max_memory = 5e8)
  methods <- getNamespaceInfo("predation", "S3methods")
  generic <- unlist(methods[, 1])
  class <- unlist(methods[, 2])
  results <- swept_results()
  tried <- !generic %in% c(swept_as_exports, "[", "c", "loo", "waic")
  expect_identical(setdiff(class[tried], unlist(lapply(results, base::class))), character())

  for (result in results) {
    for (row in which(tried & class %in% base::class(result))) {
      name <- methods[[row, 3]]
      method <- get(name, asNamespace("predation"))
      # One with no arguments of ours to spoil is called once.
      bare <- length(setdiff(names(formals(method)), "...")) == 1
      if (bare || startsWith(generic[row], "as_draws")) {
        expect_null(foreign_trouble(utils::capture.output(method(result))), label = name)
      } else if (!generic[row] %in% c("print", "as.data.frame", "autoplot")) {
        expect_no_trouble(generic[row], list(result), paste(name, "on", base::class(result)[1]))
      }
    }
  }
})

test_that("a user's text is never run as code, nor used as a template", {
  nasty <- c("{stop()}", "`); stop(); (`", "%s %d")
  fit <- cause_mortality(collar(0, 1:4, c(nasty, "alive"), "alive") ~ 1)
  expect_setequal(tidy(vital_rates(fit))$cause, nasty)
  expect_output(
    print(predator_control(vital_rates(fit), setNames(0.5, nasty[1]))), "{stop()} -50%",
    fixed = TRUE
  )
  expect_error(collar(5, 1, "wolf", NULL, id = nasty[1]), "{stop()}", fixed = TRUE)
  data <- setNames(data.frame(cars, cars$speed %% 3), c("y", nasty[1:2]))
  expect_true(nasty[2] %in% candidate_models(y ~ ., data)$model)
  model <- leslie_model(nasty[1:2], c(0, 1))
  expect_equal(
    projection_matrix(model, setNames(c(0.5, 0.9), nasty[1:2]))[2, ], c(age0 = 0.5, age1 = 0.9)
  )
})

test_that("arguments that are subset before they are checked still get our errors", {
  calls <- quietly(example_calls())
  spoiled <- function(name, ...) do.call(name, utils::modifyList(calls[[name]], list(...)))
  expect_refusal(spoiled("frequency_null", selection = 1), "prey_selection")
  expect_refusal(spoiled("diet_share_test", class = identity), "class")
  expect_refusal(spoiled("read_field_data", date_order = identity), "date_order")
  expect_refusal(spoiled("read_parameters", scheme = identity), "scheme")
  expect_refusal(parameter_grid(vucetich_2011(), data.frame()), "named list")
  expect_refusal(candidate_models(Species ~ Petal.Width, iris), "must be numbers")
})
