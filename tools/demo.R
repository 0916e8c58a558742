# The README's two questions, and their figures.
library(predation)

save_plot <- function(plot, title, path) {
  ggplot2::ggsave(path, plot + ggplot2::ggtitle(title), width = 7, height = 3.4, dpi = 110)
  cat("\nThe plot is in ", path, "\n", sep = "")
}

cat("\nDid wolf control work, and what next? (A simulated caribou herd.)\n\n")
source(system.file("examples", "fit.R", package = "predation"))
print(fit)
# The threshold is about half of today's herd.
ahead <- forecast(fit, years = 10, threshold = 75, seed = 1, scenarios = list(
  continue = list(wolf_control = 1), stop = list(wolf_control = 0)
))
cat("\n")
print(ahead)
save_plot(plot(ahead), "A simulated herd, if wolf control goes on or stops", "herd-forecast.png")

# The published rates of Prugh & Arthur (2015).
model <- prugh_2015()
rates <- vital_rates(dall_sheep)
# Control stops 80% of the wolves' kills, but half of the sheep saved die of something else, and
# coyotes kill from 0% to 80% more.
releases <- c(0, 0.2, 0.4, 0.6, 0.8)
scenarios <- lapply(releases, function(release) {
  predator_control(rates, reduce = c(wolf = 0.8), compensation = 0.5, release = c(coyote = release))
})
names(scenarios) <- paste0("Control, coyote kills +", 100 * releases, "%")

# The printed notes repeat this warning.
comparison <- suppressWarnings(
  compare_scenarios(model, rates, scenarios, seed = 1),
  classes = "predation_invalid_draws"
)
cat("\nDoes wolf control help Dall sheep?\n\n")
print(comparison)
cat("\n")
print(break_even(model, rates, c(wolf = 0.8), compensation = 0.5, release = "coyote", seed = 1))
save_plot(
  plot(comparison), "Wolf control helps sheep only if coyotes gain little", "sheep-control.png"
)
