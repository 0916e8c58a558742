# The fits whose sampling cores.R repeats on each platform. All their data are simulated.
example <- function(name) source(system.file("examples", name, package = "predation"))$value
caribou <- example("arguments.R")

# Herds differ in length and there is an odd number of them, to leave vectors partly filled.
herds <- do.call(rbind, lapply(1:5, function(herd) {
  sheet <- predation::simulated_herd[herd:16, ]
  sheet$deaths <- sheet$deaths + herd %% 3
  sheet[c("estimate", "se")] <- herd * sheet[c("estimate", "se")]
  cbind(sheet, herd)
}))

# 300 animals marked in the first of six years, which survive at 0.8 and are seen at 0.6.
alive <- outer(stats::rgeom(300, 0.2), 1:5, `>=`)
seen <- cbind(1, alive * stats::rbinom(length(alive), 1, 0.6))

list(
  `one herd` = do.call(fit_population, caribou),
  `pooled herds` = do.call(fit_population, replace(
    caribou, c("data", "by", "pool"), list(herds, "herd", TRUE)
  )),
  `hunted herd` = do.call(fit_population, example("elk.R")),
  community = example("community.R"),
  `marked animals` = fit_population(
    stage_model(adult ~ survival * adult + 20),
    list(survival ~ beta(mean = 0.7, sd = 0.2), detection ~ beta(mean = 0.5, sd = 0.2)),
    list(marks = marked_animals(seen, 2001)),
    observed = marks ~ recaptures(survival, detection), initial = 100, seed = 1
  )
)
