# fit_population() beside JAGS, NIMBLE, Stan and TMB, for those that are installed. For samplers the
# figure is CPU seconds for 1,000 effective draws of the worst parameter. Warm-up counts; compiling
# is apart. All use one thread.
source("inst/benchmarks/timing.R")
source("inst/validation/population-models.R")

herd <- benchmark_herd()
initial <- c(15, 100)
terms <- c("survival", "recruitment", "effect[1]", "effect[2]", "spread[1]", "spread[2]")
cpu_seconds <- function(code) sum(system.time(code)[1:2])
wall_seconds <- function(code) system.time(code)[["elapsed"]]

# The years with each kind of data, and those data.
peer_data <- function() {
  rows <- lapply(herd[c("deaths", "calves", "estimate")], function(x) which(!is.na(x)))
  collars <- herd[rows$deaths, ]
  surveys <- herd[rows$calves, ]
  counts <- herd[rows$estimate, ]
  list(
    years = nrow(herd), initial = initial, treated = herd$wolf_control,
    collar_years = nrow(collars), collared = rows$deaths, deaths = collars$deaths,
    worn = collars$collar_days / 365.25,
    survey_years = nrow(surveys), surveyed = rows$calves, calves = surveys$calves,
    classified = surveys$calves + surveys$adults,
    count_years = nrow(counts), counted = rows$estimate, estimate = counts$estimate,
    log_sd = sqrt(log1p((counts$se / counts$estimate)^2))
  )
}

# Each returns its `cpu` time, its `draws` (iterations by chains by terms) and any `compile` time.
run_jags <- function() {
  cpu <- cpu_seconds(draws <- jags_draws(jags_caribou(herd, initial), 50000, 10))
  list(cpu = cpu, draws = draws[, , seq_along(terms)])
}

run_nimble <- function() {
  # It looks for its own helpers on the search path.
  suppressMessages(attachNamespace("nimble"))
  nimble::nimbleOptions(verbose = FALSE)
  data <- peer_data()
  observed <- c("deaths", "calves", "estimate")
  start <- list(
    survival = 0.85, recruitment = 0.15, effect = c(0, 0), spread = c(0.3, 0.3),
    z = matrix(0, data$years, 2), log_n = matrix(log(initial), data$years, 2, byrow = TRUE)
  )
  compile <- wall_seconds({
    code <- parse("inst/benchmarks/caribou.bug", keep.source = FALSE)[[1]]
    model <- nimble::nimbleModel(code, data[!names(data) %in% observed], data[observed], start)
    sampler <- nimble::compileNimble(model, nimble::buildMCMC(model))[[2]]
  })
  cpu <- cpu_seconds(chains <- nimble::runMCMC(
    sampler, 110000, 10000,
    thin = 10, nchains = 4, setSeed = TRUE, progressBar = FALSE
  ))
  draws <- simplify2array(lapply(chains, function(chain) chain[, terms]))
  list(cpu = cpu, draws = aperm(draws, c(1, 3, 2)), compile = compile)
}

run_stan <- function() {
  # Debian's BH package leaves the headers where the system keeps them.
  if (!nzchar(system.file("include", package = "BH"))) {
    rstan::rstan_options(boost_lib = "/usr/include")
  }
  compile <- wall_seconds(model <- rstan::stan_model("inst/benchmarks/caribou.stan"))
  cpu <- cpu_seconds(fit <- suppressWarnings(
    rstan::sampling(model, peer_data(), seed = 1, cores = 1, refresh = 0)
  ))
  cat("Stan's divergent moves:", rstan::get_num_divergent(fit), "of 4000\n")
  list(cpu = cpu, draws = as.array(fit)[, , terms], compile = compile)
}

peers <- list(
  JAGS = list(package = "rjags", run = run_jags),
  NIMBLE = list(package = "nimble", run = run_nimble),
  Stan = list(package = "rstan", run = run_stan)
)
invisible(fit_caribou(herd))
for (name in names(peers)) {
  if (!requireNamespace(peers[[name]]$package, quietly = TRUE)) next
  peer <- peers[[name]]$run()
  cpu <- cpu_seconds(fits <- lapply(1:20, function(seed) {
    fit_caribou(herd, initial = initial, seed = seed, threads = 1)
  }))
  ess <- c(
    sum(vapply(fits, function(fit) min(tidy(fit)$ess), 0)),
    min(apply(peer$draws, 3, posterior::ess_bulk))
  )
  report("1,000 effective draws of one herd, CPU time", name, 1000 * c(cpu, peer$cpu) / ess)

  # A race is fair only between fits of one model.
  ours <- tidy(fits[[1]])
  gap <- max(abs(apply(peer$draws, 3, mean) - ours$estimate) / ours$std.error)
  cat(sprintf("  its means are within %.2f SD of ours\n", gap))
  stopifnot(gap < 0.25)
  if (!is.null(peer$compile)) cat(sprintf("  it first took %.0f s to compile\n", peer$compile))
}

# TMB makes no draws, so the race is between whole fits: for TMB, the mode and its standard errors.
fit_tmb <- function() {
  years <- nrow(herd)
  start <- list(
    logit_survival = qlogis(0.85), log_recruitment = log(0.15), effect = c(0, 0),
    log_spread = log(c(0.3, 0.3)), z = matrix(0, years, 2),
    log_n = matrix(log(initial), years, 2, byrow = TRUE)
  )
  model <- TMB::MakeADFun(
    peer_data(), start,
    random = c("z", "log_n"), DLL = "caribou", silent = TRUE
  )
  stopifnot(stats::nlminb(model$par, model$fn, model$gr)$convergence == 0)
  summary(TMB::sdreport(model), "report")
}

if (requireNamespace("TMB", quietly = TRUE)) {
  file <- file.path(tempdir(), "caribou.cpp")
  invisible(file.copy("inst/benchmarks/caribou.cpp", file))
  compile <- wall_seconds(TMB::compile(file, framework = "TMBad"))
  dyn.load(TMB::dynlib(tools::file_path_sans_ext(file)))
  report("One herd's whole fit, CPU time", "TMB, by Laplace", seconds(
    fit_caribou(herd, initial = initial), fit_tmb(),
    runs = 15, cpu = TRUE
  ))
  ours <- tidy(fit_caribou(herd, initial = initial, draws = 10000))
  peer <- fit_tmb()
  gap <- max(abs(peer[, 1] - ours$estimate) / ours$std.error)
  ratios <- range(peer[, 2] / ours$std.error)
  cat(sprintf("  its modes are within %.2f SD of our means\n", gap))
  cat(sprintf("  its standard errors are %.2f to %.2f of our SDs\n", ratios[1], ratios[2]))
  cat(sprintf("  it first took %.0f s to compile\n", compile))
  stopifnot(gap < 0.5)
}
