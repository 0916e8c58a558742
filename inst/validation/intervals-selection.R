# Kills among classes of prey, of which one is rare.

indices <- c("chesson", "manly", "ivlev", "jacobs_d", "jacobs_q", "strauss", "vanderploeg")

selection_of <- function(kills, abundance, ...) {
  prey_selection(kills ~ class, data.frame(class = seq_along(kills), kills, abundance), ...)
}

selection_design <- function(kills, living, surveyed = NULL) {
  diet <- proportions(living * c(2, 0.6, 1.5))
  truth <- lapply(indices, function(index) tidy(selection_of(diet, living, index = index))$estimate)
  name <- paste0(
    kills, " kills, rarest class ", 100 * min(living), "%",
    if (!is.null(surveyed)) paste(",", surveyed, "surveyed")
  )
  design("prey_selection", name, function() {
    seen <- if (is.null(surveyed)) living else drop(rmultinom(1, surveyed, living))
    fit <- function(used, ...) selection_of(used, seen, sampled = !is.null(surveyed), ...)
    used <- drop(rmultinom(1, kills, diet))
    covered <- Map(
      function(index, value) covers(tidy(fit(used, index = index)), value), indices, truth
    )
    gaps <- truth[[2]][c(1, 1, 2)] - truth[[2]][c(2, 3, 3)]
    neutral <- fit(drop(rmultinom(1, kills, living)), index = "manly", n = 0)
    list(
      covered = c(unlist(covered), covers(tidy(fit(used, n = 0), "pairs"), gaps)),
      p = c(
        tidy(neutral)$p.value, tidy(neutral, "pairs")$p.value,
        unlist(tidy(neutral, "tests")[c("p.value", "pearson.p.value")])
      )
    )
  })
}

# Twenty winters in which selection for calves is constant.
constant_winters <- function(kills, surveyed = NULL) {
  calves <- runif(20, 0.1, 0.3)
  killed <- rbinom(20, kills, diet_share(0.7, calves))
  seen <- if (is.null(surveyed)) calves else rbinom(20, surveyed, calves)
  winters <- data.frame(
    year = 1:20, class = rep(c("calf", "adult"), each = 20), kills = c(killed, kills - killed),
    abundance = c(seen, if (is.null(surveyed)) 1 - seen else surveyed - seen)
  )
  prey_selection(kills ~ class | year, winters, sampled = !is.null(surveyed), n = 0)
}

designs <- c(
  selection_design(5, c(0.3, 0.6, 0.1)),
  selection_design(30, c(0.39, 0.6, 0.01)),
  selection_design(50, c(0.2, 0.55, 0.25)),
  selection_design(15, c(0.3, 0.6, 0.1), 60),
  selection_design(50, c(0.25, 0.7, 0.05), 200),
  design("prey_selection", "depletion, 20 prey of each class", function() {
    risk <- c(1.2, 0.4, 0.1)
    fit <- function(chance) selection_of(rbinom(3, 20, chance), rep(20, 3), depletion = TRUE)
    neutral <- fit(0.4)
    list(
      covered = covers(tidy(fit(1 - exp(-risk))), proportions(risk)),
      p = c(tidy(neutral, "tests")$p.value, tidy(neutral, "pairs")$p.value)
    )
  }),
  design("frequency_dependence", "20 winters of 30 kills; the headline as a test", function() {
    fit <- frequency_dependence(constant_winters(30), "calf", adjust = "half")
    headline <- utils::capture.output(print(fit))[1]
    list(
      covered = covers(predict(fit, data.frame(frequency = 0.2), "frequency"), 0.7),
      p = as.double(grepl("cannot tell", headline))
    )
  }),
  design("diet_share_test", "20 winters of 30 kills", function() {
    list(p = tidy(diet_share_test(constant_winters(30), "calf"))$p.value)
  }),
  design("frequency_null", "20 winters of 30 kills, 100 surveyed", function() {
    list(
      p = tidy(frequency_null(constant_winters(30, 100), "calf", n = 399, checks = 0))$p.value[2]
    )
  })
)
