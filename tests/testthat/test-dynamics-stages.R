# Hoy et al.'s Appendix 2, with its misprints corrected.
hoy_in_r <- function(selection, steps) {
  stay <- (1 - 0.95^7) / (1 - 0.95^8) * 0.95
  age <- 0.95^8 * 0.05 / (1 - 0.95^8)
  n <- 3500 * c(0.15, 0.65, 0.2)
  earlier <- 3500
  p <- 50
  walk <- 0
  t(vapply(steps, function(step) {
    walk <<- walk + step
    if (walk > 0.09) walk <<- 0.09 - (walk - 0.09)
    if (walk < -0.09) walk <<- -0.09 + (-0.09 - walk)
    ends <- selection(n / sum(n))
    alpha <- c(ends[1], 1 - sum(ends), ends[2])
    f <- min(max(1 / (2.9 + exp(-6.5 + 1.43e-3 * earlier)) + walk, 0.15), 0.4)
    x <- alpha * 0.45 * n / (p + alpha * 0.45 * c(0.076, 0.2, 0.2) * n)
    row <- c(n, p, sum(x))
    earlier <<- sum(n)
    n <<- c(f * n[2] + 0.8 * f * n[3], 0.65 * n[1] + stay * n[2], age * n[2] + 0.7 * n[3]) - p * x
    p <<- p * (1 - 0.302 + 0.072 * (0.38 * x[1] + x[2] + x[3]))
    row
  }, double(5)))
}

test_that("the C loop agrees with a plain R transcription, noise included", {
  patterns <- list(
    constant = function(e) c(0.53, 0.39), nfd_senescent = function(e) c(0.5, 0.504 - 0.462 * e[3]),
    nfd_calves = function(e) c(0.925 - 3.067 * e[1], 0.527 - 0.666 * e[3])
  )
  steps <- 0.02 * noise_stream(1, 200, seed = 1, nsim = 70)
  for (name in names(patterns)) {
    run <- subset(
      as.data.frame(simulate(hoy_2021(name), 70, seed = 1, years = 200)), replicate == 70
    )
    ours <- as.matrix(run[c("calf", "prime", "senescent", "predators", "kill_rate")])
    expect_lt(max(abs(ours / hoy_in_r(patterns[[name]], steps) - 1)), 1e-10)
  }
})

test_that("selection outside 0-1 is forced in, and reported", {
  greedy <- update(
    hoy_2021(),
    selection = list(calf = c(intercept = 1.2, slope = 0), senescent = 0.25)
  )
  run <- simulate(greedy, years = 3, stochastic = FALSE)
  expect_equal(
    unlist(tidy(run)[1, paste0("alpha_", c("calf", "prime", "senescent"))]), c(0.8, 0, 0.2),
    ignore_attr = TRUE
  )
  expect_equal(summary(run)$forced, 3)
  expect_output(print(run), "forced into 0-1")
})

test_that("selection can come from a fit", {
  withr::local_seed(1)
  calves <- runif(30, 0.08, 0.25)
  killed <- rbinom(30, 200, diet_share(plogis(-2 - 1.2 * log(calves)), calves))
  winters <- data.frame(
    year = 1:30, class = rep(c("calf", "adult"), each = 30), kills = c(killed, 200 - killed),
    abundance = c(calves, 1 - calves)
  )
  for (log in list(NULL, "frequency")) {
    fit <- frequency_dependence(
      prey_selection(kills ~ class | year, winters, n = 0), "calf",
      log = log
    )
    run <- tidy(simulate(update(hoy_2021(), selection = fit), years = 5, seed = 1))
    expect_equal(run$alpha_calf, predict(fit, data.frame(frequency = run$share_calf))$estimate)
    expect_equal(run$alpha_prime / run$alpha_senescent, rep(8 / 39, 6))
  }
})

test_that("with no predators, any number of stages grows as its matrix does", {
  transitions <- rbind(0, cbind(diag(0.9, 11), c(rep(0, 10), 0.5)))
  model <- stage_predation_model(
    transitions, c(0, rep(1, 11)),
    Q = 2, V = 0, Y = 0,
    functional_response("selective", a = 1, h = 1, alpha = rep(1 / 12, 12)),
    numerical_response("constant", level = 0), prey = rep(10, 12), predators = 0
  )
  transitions[1, -1] <- 1 / 3
  expect_equal(
    tidy(simulate(model, years = 30))$prey,
    as.data.frame(project_population(transitions, rep(10, 12), 30))$total
  )
})

test_that("populations stay finite and never go negative, whatever the parameters", {
  withr::local_seed(2)
  for (i in 1:40) {
    model <- update(
      hoy_2021("nfd_calves", z = 10^runif(1, -2, 2), h = 10^runif(1, -4, 0)),
      slope = runif(1),
      noise_sd = runif(1), extinct_below = i %% 2
    )
    numbers <- as.matrix(
      tidy(simulate(model, 3, years = 300))[c("calf", "prime", "senescent", "predators", "kills")]
    )
    expect_true(all(is.finite(numbers) & numbers >= 0))
  }
})

test_that("a model that does not fit together is refused", {
  expect_refusal(update(hoy_2021(), transitions = diag(2)), "each of the 3 stages")
  expect_refusal(update(hoy_2021(), transitions = matrix(0.5, 3, 3)), "more than all")
  expect_refusal(update(hoy_2021(), selection = list(fawn = 0.5)), "fawn")
  expect_refusal(update(hoy_2021(), functional = functional_response("type1", a = 1)), "selective")
  expect_refusal(update(hoy_2021(), z = 1), "no parameter z")
  expect_refusal(update(hoy_2021(), a = -1), "`a` must be")
})
