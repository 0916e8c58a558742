# Valid arguments for each registered routine, caught on their way to .Call() in a copy of the
# package.
routine_arguments <- function(calls) {
  copy <- list2env(as.list(asNamespace("predation")), parent = asNamespace("predation"))
  for (name in ls(copy)) {
    if (identical(environment(copy[[name]]), asNamespace("predation"))) {
      environment(copy[[name]]) <- copy
    }
  }
  caught <- list()
  copy[[".Call"]] <- function(routine, arguments) {
    kind <- paste(routine$name, arguments$models[[1]]$kind, length(arguments$duration) > 0)
    brief <- arguments
    if (!is.null(brief[["run"]])) brief$run[c("kept", "depth")] <- list(2L, 3L)
    if (!is.null(brief[["advance"]])) brief[c("pace", "replicates")] <- list(1L, 3L)
    if (routine$name == "join_points") brief$advance <- function(steps) NULL
    caught[[kind]] <<- list(routine = routine, arguments = brief)
    base::.Call(routine, arguments)
  }
  withr::local_dir(withr::local_tempdir())
  for (name in names(calls)) {
    result <- do.call(name, calls[[name]], envir = copy)
    if (inherits(result, "predation_result")) {
      utils::capture.output(do.call("print", list(result), envir = copy))
    }
    if (name == "fit_functional_response") copy$resample_response(result, 3, 1, 2)
    if (name == "heisey_fuller") copy$bootstrap_mortality(result, n = 3, seed = 1)
  }
  target <- formula_target(quote(-x^2 - y^2), c("x", "y"))
  environment(target$run) <- copy
  copy$call_sampler(target, new_chains(matrix(0, 2, 2), 1, 1L, "test"), 3)
  caught
}

routines <- quietly(routine_arguments(example_calls()))

leaf_paths <- function(x) {
  if (!is.list(x)) {
    return(list())
  }
  do.call(
    c,
    lapply(
      seq_along(x), function(k) c(list(k), lapply(leaf_paths(x[[k]]), function(path) c(k, path)))
    )
  )
}

spoilers <- list(
  function(x) "text", function(x) list(), function(x) x[0], function(x) x[-1], function(x) c(x, x),
  function(x) rev(x), function(x) if (is.double(x)) seq_along(x) else as.double(seq_along(x)),
  function(x) replace(x, 1, NA), function(x) replace(x, TRUE, NA)
)
numeric_spoilers <- list(
  function(x) x + 1L, function(x) x + 100L, function(x) -x - 1L, function(x) x * 0L,
  function(x) replace(x, length(x), 0L), function(x) x * Inf, function(x) x * 1e300,
  function(x) x * 1e-300
)

test_that("every registered routine is reached, and only by its symbol", {
  registered <- names(getDLLRegisteredRoutines("predation")$.Call)
  expect_setequal(vapply(routines, function(x) x$routine$name, ""), registered)
  expect_error(.Call("eigen_analysis", list(), PACKAGE = "predation"))
})

test_that("a routine refuses anything but its list", {
  for (caught in routines) {
    for (wrong in list(
      NULL, 1, "text", list(), unname(caught$arguments), as.environment(caught$arguments)
    )) {
      expect_error(.Call(caught$routine, wrong), "wrong type|is missing")
    }
  }
})

test_that("wrong types, lengths and values give a result or an R error, never a crash", {
  for (caught in routines) {
    outcomes <- unlist(lapply(leaf_paths(caught$arguments), function(path) {
      old <- caught$arguments[[path]]
      usable <- if (is.function(old)) spoilers[1:2] else spoilers
      lapply(c(usable, if (is.numeric(old)) numeric_spoilers), function(spoil) {
        arguments <- caught$arguments
        arguments[[path]] <- suppressWarnings(spoil(old))
        tryCatch(
          class(suppressWarnings(.Call(caught$routine, arguments))),
          error = conditionMessage
        )
      })
    }))
    expect_match(outcomes, "^list$|wrong type|is missing", label = caught$routine$name)
    expect_true(any(outcomes != "list"))
  }
})

test_that("a simulator's pauses change nothing, and count its runs", {
  job <- Find(function(x) x$routine$name == "simulate_dynamics", routines)$arguments
  job[c("models", "replicates", "threads")] <- list(job$models[c(1, 1)], 70L, 1L)
  job$initial <- job$initial[c(1, 1), ] * 1:2
  steps <- NULL
  job$advance <- function(runs) steps <<- c(steps, runs)
  run <- function(pace, ...) {
    steps <<- NULL
    .Call(C_simulate_dynamics, utils::modifyList(job, list(pace = pace, ...)))
  }
  whole <- run(1000L)
  expect_null(steps)
  expect_identical(run(30L), whole)
  expect_identical(steps, c(30, 30, 10, 30, 30))
  expect_identical(run(3L, threads = 2L), whole)
  expect_identical(run(100L, initial = job$initial[rep(1:2, each = 70), ]), whole)
})

test_that("results are the same when R collects garbage at every allocation", {
  skip_if(Sys.getenv("NOT_CRAN") != "true" && Sys.getenv("PREDATION_TORTURE") != "true", "slow")
  for (caught in routines) {
    routine <- caught$routine
    arguments <- caught$arguments
    gctorture(TRUE)
    tortured <- .Call(routine, arguments)
    gctorture(FALSE)
    expect_identical(tortured, .Call(routine, arguments), label = routine$name)
  }
})
