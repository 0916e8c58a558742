# The noise that a replicate gets, recovered from a model in which it is all that happens.
noise_stream <- function(source, years, seed, nsim = 1) {
  model <- logistic_predation_model(
    0, 1e9, functional_response("type1", a = 1e-6),
    numerical_response("growth_log", intercept = 0, slope = 0),
    prey = 1e6, predators = 1e-6, kill_sd = 0.01, prey_sd = 0.01, predator_sd = 0.01,
    extinct_below = 0
  )
  run <- utils::tail(as.data.frame(stats::simulate(model, nsim, seed, years)), years + 1)
  100 * switch(source,
    run$kill_rate - 1e-6 * run$prey,
    run$prey_growth + run$predation_rate,
    log1p(run$predator_growth)
  )
}
