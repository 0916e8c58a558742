# The grass-elk-wolf preset on ever finer grids, and with no grid at all. Writes the table that
# vignette("bioenergetics") shows.
library(predation)
source("inst/validation/ipm-individuals.R")
future::plan(future::multisession)

model <- passoni_2023()
default <- model$arguments$nodes
means <- function(scheme, nodes) {
  run <- tidy(simulate(update(model, scheme = scheme, nodes = nodes), months = 1500))
  colMeans(tail(run[c("vegetation", "prey", "predators")], 24))
}
grids <- data.frame(
  scheme = rep(c("integrated", "resolved"), c(3, 10)),
  nodes = c(30, 60, 120, round(default * c(0.5, 0.75, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3)))
)
on_grids <- future.apply::future_mapply(
  means, grids$scheme, grids$nodes,
  USE.NAMES = FALSE, future.packages = "predation", future.scheduling = Inf
)
table <- cbind(grids, t(on_grids), se = NA)

# Each run is averaged over 75 years at equilibrium, since its animals live and die by chance.
runs <- future.apply::future_replicate(8, future.seed = 1, future.packages = "predation", {
  colMeans(tail(simulate_individuals(model, 1800, 30000), 900))
})
names(table)[3:5] <- c("vegetation", "prey", "predators")
table[nrow(table) + 1, ] <- c(
  list("individuals", NA), as.list(rowMeans(runs)), sd(runs[2, ]) / sqrt(8)
)
table[3:6] <- signif(table[3:6], 5)
print(table)
write.csv(table, "inst/validation/ipm-grids.csv", row.names = FALSE)

finer <- as.matrix(table[which(table$scheme == "resolved" & table$nodes >= default), 3:5])
gap <- abs(table$prey[nrow(table)] - finer[nrow(finer), 2])
agrees <- gap < 3 * table$se[nrow(table)] + 0.005 * finer[1, 2]
quit(status = as.integer(max(abs(t(finer) / finer[1, ] - 1)) > 0.01 || !agrees))
