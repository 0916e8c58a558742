by_rows <- function(...) rbind(..., deparse.level = 0)

sheep_control <- function(release = 0, ...) {
  predator_control(predation::dall_sheep, c(wolf = 0.8), 0.5, c(coyote = release), ...)
}

reference_lambda <- function(x) max(Re(eigen(x, symmetric = FALSE, only.values = TRUE)$values))

# Draws the rates of any table, through a model that ignores them.
draws_of <- function(rates, n, seed = 1, ...) {
  as.data.frame(life_stage_simulation(stage_model(a ~ 0.9 * a), rates, n, seed, ...))
}
