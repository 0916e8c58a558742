# Collar studies of one year, with constant hazards.

collar_study <- function(animals, shares, staggered = FALSE, group = "a") {
  entry <- if (staggered) floor(runif(animals, 0, 180)) * (runif(animals) < 0.7) else 0
  death <- entry + ceiling(rexp(animals, -log1p(-sum(shares)) / 365))
  end <- if (staggered) pmin(entry + ceiling(rexp(animals, 0.3 / 365)), 365) else 365
  cause <- sample(names(shares), animals, TRUE, shares)
  fate <- factor(ifelse(death <= end, cause, "alive"), c("alive", names(shares)))
  data.frame(entry, exit = pmin(death, end), fate, group)
}

by_group <- collar(entry, exit, fate, "alive") ~ group

estimators <- list(
  cause_mortality = function(data) cause_mortality(by_group, data),
  heisey_fuller = function(data) heisey_fuller(by_group, data, periods = c(a = 0, b = 180)),
  bootstrap_mortality = function(data) bootstrap_mortality(cause_mortality(by_group, data))
)

studies <- list(
  `25 collars, 5 deaths` = list(25, c(wolf = 0.14, bear = 0.05, other = 0.01)),
  `60 collars, staggered, 12 deaths` = list(60, c(wolf = 0.2, bear = 0.06, other = 0.005), TRUE),
  `80 collars, 50 deaths` = list(80, c(wolf = 0.4, bear = 0.15, other = 0.07)),
  `15 collars, few survivors` = list(15, c(wolf = 0.6, bear = 0.3))
)

designs <- list()
for (estimator in names(estimators)) {
  for (name in names(studies)) {
    designs <- c(designs, local({
      estimate <- estimators[[estimator]]
      study <- studies[[name]]
      design(estimator, name, function() {
        fit <- estimate(do.call(collar_study, study))
        table <- if (inherits(fit, "predation_cause_mortality")) tidy(fit, 365) else tidy(fit)
        list(covered = covers(table, c(1 - sum(study[[2]]), study[[2]])))
      })
    }))
  }
  for (sizes in list(c(15, 40), c(120, 120))) {
    designs <- c(designs, local({
      estimate <- estimators[[estimator]]
      sizes <- sizes
      name <- paste0(estimator, ", ", sizes[1], " and ", sizes[2], " collars")
      design("compare_groups", name, function() {
        shares <- c(wolf = 0.2, bear = 0.03)
        data <- rbind(collar_study(sizes[1], shares), collar_study(sizes[2], shares, group = "b"))
        table <- tidy(compare_groups(estimate(data)))
        list(covered = covers(table, 0), p = table$p.value)
      }, 600)
    }))
  }
}

designs <- c(designs, design("cause_mortality", "60 collars, a third of causes shared", function() {
  shares <- c(wolf = 0.2, bear = 0.05)
  data <- collar_study(60, shares)
  fate <- replace(as.character(data$fate), data$fate != "alive" & runif(60) < 1 / 3, "unknown")
  data$fate <- factor(fate, c("alive", names(shares), "unknown"))
  fit <- cause_mortality(by_group, data, unknown_as = "share")
  list(covered = covers(tidy(fit, 365), c(0.75, shares)))
}))
