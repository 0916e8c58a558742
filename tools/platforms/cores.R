# Holds builds of main.c to the installed package. Each argument is `name=command`, where the
# command runs one build. A name that ends in "no OpenMP" must have one thread, and the rest two.
library(predation)
internal <- asNamespace("predation")

# Maths libraries differ in the last bit or so, and sums with terms that cancel magnify that.
most_rounding <- 1e-9
# The guide solves normal equations whose ridge, of 1e-7, lets them magnify it ten million times.
most_guide_rounding <- 1e-6
# In standard errors. Thousands of means are compared, and chance alone must not fail one.
most_z <- 5
chains <- 4
draws <- 250

# The codes are R's own, from Rinternals.h.
write_object <- function(x, file) {
  codes <- c(
    `NULL` = 0L, raw = 9L, logical = 10L, integer = 13L, double = 14L, character = 16L, list = 19L
  )
  writeBin(c(codes[[typeof(x)]], length(x)), file)
  if (is.list(x)) {
    for (element in x) write_object(element, file)
    write_object(names(x), file)
  } else if (is.character(x)) {
    for (text in x) write_object(c(charToRaw(text), as.raw(0)), file)
  } else if (!is.null(x)) {
    writeBin(as.vector(unclass(x)), file)
  }
}

run_command <- function(command, ...) {
  output <- tempfile()
  on.exit(unlink(output))
  if (system(paste(command, ..., ">", shQuote(output))) != 0) stop("This failed: ", command)
  readLines(output)
}

call_installed <- function(call) .Call(internal[[paste0("C_", call$routine)]], call$args)

# The build gives bare numbers, which are put in the shape of the package's own answer.
call_build <- function(command, call, shape) {
  paths <- tempfile(c("arguments", "answers"))
  on.exit(unlink(paths))
  file <- file(paths[1], "wb")
  write_object(call$args, file)
  close(file)

  run_command(command, call$routine, shQuote(paths[1]), shQuote(paths[2]))
  count <- length(unlist(shape, use.names = FALSE))
  stopifnot(file.size(paths[2]) == 8 * count)
  file <- file(paths[2], "rb")
  on.exit(close(file), add = TRUE, after = FALSE)
  rapply(shape, function(x) replace(x, seq_along(x), readBin(file, 0, length(x))), how = "replace")
}

# The call that the package would make.
sampler_call <- function(state, chains, kept, threads = 1) {
  state$target$run <- function(model, run) {
    list(routine = "sample_population", args = list(model = model, run = run))
  }
  internal$call_sampler(state$target, chains, kept, threads = threads)
}

warmed_up <- function(fit) {
  unit <- fit$units[[1]]
  settings <- list(
    chains = chains, seed = 1L, threads = 1L, thin = 1, advance = function(steps) NULL,
    acceptance = internal$first_acceptance(unit)
  )
  start <- internal$cold_start(unit, fit$spec, settings)
  internal$warm_up(start$state, start$windows, settings)
}

# Of each coordinate, and of the log density, which shows a wrong spread.
posterior_means <- function(run) {
  values <- rbind(run$draws, run$stats[internal$stat_names == "density", ])
  # posterior warns when it caps the ESS of draws that are better than independent.
  error <- suppressWarnings(apply(values, 1, function(x) {
    posterior::mcse_mean(matrix(x, ncol = chains))
  }))
  list(mean = rowMeans(values), error = error)
}

# The calls to make of each build, and the package's answers.
new_case <- function(fit) {
  state <- warmed_up(fit)
  model <- state$target$model
  # Another seed, so that the means cannot agree merely by sharing random numbers.
  long <- call_installed(sampler_call(state, replace(state$chains, "seed", 2L), 8 * draws))
  points <- long$draws[, round(seq(1, ncol(long$draws), length.out = 200))]
  calls <- list(
    density = sampler_call(state, internal$new_chains(points, double(), 0L, ""), 0),
    values = list(routine = "population_values", args = list(model = model, draws = points)),
    guide = list(routine = "fit_guide", args = list(model = model, draws = points, threads = 2L)),
    one_thread = sampler_call(state, state$chains, draws),
    two_threads = sampler_call(state, state$chains, draws, threads = 2)
  )
  list(calls = calls, answers = lapply(calls, call_installed), posterior = posterior_means(long))
}

# Relative, except for numbers under 1. Infinite values must be the same.
largest_error <- function(x, expected) {
  x <- unlist(x, use.names = FALSE)
  expected <- unlist(expected, use.names = FALSE)
  max(ifelse(x == expected, 0, abs(x - expected) / pmax(abs(expected), 1)))
}

compare <- function(command, case) {
  answers <- Map(call_build, command, case$calls, case$answers)
  names(answers) <- names(case$calls)
  error <- function(...) largest_error(answers[[c(...)]], case$answers[[c(...)]])
  means <- posterior_means(answers$one_thread)
  z <- (means$mean - case$posterior$mean) / sqrt(means$error^2 + case$posterior$error^2)
  data.frame(
    density = error("density", "density"),
    gradient = error("density", "gradient"),
    values = error("values"),
    guide = error("guide"),
    means = length(z),
    z = max(abs(z)),
    threads_agree = identical(answers$one_thread, answers$two_threads),
    same_draws = identical(answers$one_thread$draws, case$answers$one_thread$draws)
  )
}

check_build <- function(name, command, cases) {
  threads <- as.integer(run_command(command))
  rows <- do.call(rbind, lapply(cases, compare, command = command))
  rounding <- do.call(pmax, rows[c("density", "gradient", "values")])
  rounded <- rounding < most_rounding & rows$guide < most_guide_rounding
  passed <- rounded & rows$z < most_z & rows$threads_agree
  rows$passed <- passed %in% TRUE & threads == 2 - endsWith(name, "no OpenMP")
  cat("\n", name, "; threads: ", threads, "\n", sep = "")
  print(rows, digits = 2)
  rows
}

options(width = 120, predation.threads = 1, cli.progress_show_after = Inf)
set.seed(1)
cases <- lapply(source("tools/platforms/models.R", local = new.env())$value, new_case)

builds <- commandArgs(trailingOnly = TRUE)
names <- sub("=.*", "", builds)
rows <- do.call(rbind, Map(check_build, names, sub("^[^=]*=", "", builds), list(cases)))
cat(sprintf(
  "\nThe sampler, against R %s's build, on %d models: %d passed, %d failed. Builds: %s.\n",
  getRversion(), length(cases), sum(rows$passed), sum(!rows$passed), paste(names, collapse = "; ")
))
quit(status = as.integer(!all(rows$passed)))
