# 1,500 months of grass, elk and wolves. A single run uses one thread, and so do the peers. Times
# are CPU time, so a BLAS that gives R's matrix products more threads gains nothing by it.
library(predation)
beside <- function(name) system.file("benchmarks", name, package = "predation")
source(beside("timing.R"))
source(beside("ipm-dense.R"))
source(beside("ipm-dense-resolved.R"))
cat("One thread on each side, in CPU time.\n")

default <- passoni_2023()
ours <- seconds(run <- simulate(default, months = 1500), runs = 9, cpu = TRUE)
peer <- sum(system.time(in_r <- matrix_run(default, 1500))[1:2])
report("1,500 months, default: resolved scheme, 60 nodes", "matrix products in R", c(ours, peer))
stopifnot(abs(sum(in_r$prey) / tidy(run)$prey[1500] - 1) < 0.005)

# The other peers have even nodes, so they are set against the moment scheme.
reference <- passoni_2023(parameters = "reference")
ours <- seconds(simulate(reference, months = 1500), cpu = TRUE)
start <- mass_distribution(reference)
peer <- seconds(runs = 1, cpu = TRUE, {
  state <- c(start[c("month", "vegetation")], lapply(start$numbers, as.vector))
  for (month in 1:1499) state <- dense_month(reference, state)
})
report("1,500 months, moment scheme, 25 nodes", "dense kernel in R", c(ours, peer))

# ipmr has no state of two masses at once, so it gets a lighter stand-in: one species, with one
# density-dependent kernel of the same 625 x 625 size.
if (requireNamespace("ipmr", quietly = TRUE)) {
  library(ipmr) # It looks for its own helpers on the search path.
  stand_in <- ipmr::init_ipm("simple", "dd", "det") |>
    ipmr::define_kernel(
      "P",
      family = "CC", formula = lives * dnorm(z_2, 0.95 * z_1 + 11, 3),
      lives = plogis(2.5 + 0.01 * z_1 - 1e-5 * sum(n_z_t)), states = list("z"), data_list = list()
    ) |>
    ipmr::define_impl(list(P = list(int_rule = "midpoint", state_start = "z", state_end = "z"))) |>
    ipmr::define_domains(z = c(0, 335, 625)) |>
    ipmr::define_pop_state(n_z = rep(16, 625))
  peer <- seconds(
    ipmr::make_ipm(stand_in, iterations = 30, normalize_pop_size = FALSE),
    runs = 3, cpu = TRUE
  )
  report("  one month", "ipmr, one species", c(ours / 1500, peer / 30))
}

folder <- tempfile()
dir.create(folder)
invisible(file.copy(beside("ipm-scalar.c"), folder))
system2(
  file.path(R.home("bin"), "R"), c("CMD SHLIB", file.path(folder, "ipm-scalar.c")),
  stdout = FALSE
)
dyn.load(file.path(folder, paste0("ipm-scalar", .Platform$dynlib.ext)))
fine <- update(reference, nodes = 100)
start <- lapply(mass_distribution(fine)$numbers, function(x) t(x[, , 1]))
levels <- lapply(fine$arguments[c("vegetation", "prey", "predator")], coef)
peer <- seconds(runs = 1, cpu = TRUE, scalar <- .C(
  "scalar_run", 100L, 1500L, levels$prey, levels$predator, levels$vegetation[c(1, 2, 1)],
  herd = start$prey, start$predators
))
ours <- seconds(run <- simulate(fine, months = 1500), runs = 3, cpu = TRUE)
report("1,500 months, moment scheme, 100 nodes", "scalar C", c(ours, peer))
stopifnot(abs(sum(scalar$herd) / tidy(run)$prey[1500] - 1) < 1e-6)

report_memory("1,500 months, 200 nodes", simulate(passoni_2023(nodes = 200), months = 1500))
