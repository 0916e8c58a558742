resolve_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1))
  }
  check_count(seed, min = -.Machine$integer.max)
}

# Uniforms from the package's own streams, a row a replicate. `label` keeps different uses apart.
random_uniforms <- function(replicates, each, seed, label) {
  .Call(C_random_uniforms, list(
    replicates = as.integer(replicates), each = as.integer(each), seed = seed, label = label
  ))$values
}
