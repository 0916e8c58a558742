# Does wolf control help Dall sheep? The published rates of Prugh & Arthur (2015).
library(predation)

model <- prugh_2015()
rates <- vital_rates(dall_sheep)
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

picture <- plot(comparison) +
  ggplot2::ggtitle("Wolf control helps sheep only if coyotes gain little")
ggplot2::ggsave("sheep-control.png", picture, width = 7, height = 3.2, dpi = 110)
cat("\nThe plot is in sheep-control.png\n")
