# A log density that is one formula in the named `variables`. It checks the sampler on known
# targets.
formula_target <- function(density, variables) {
  density <- native_form(density, list())
  list(
    model = native_tape(variables, list(), list(node = list(density))),
    run = function(model, run) .Call(C_sample_formula, list(model = model, run = run))
  )
}
