# The density of hunts, blanks, immigrants and the newer families, against finite differences and
# against a plain transcription.

unsure_case <- function(seed, shot = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    herd = rep(1:2, each = 6), year = c(1:6, 3:8), snow = rlnorm(12, 3, 0.3), frost = rnorm(12),
    antlerless = shot * rpois(12, 40), road = rpois(12, 8), bulls = shot * rpois(12, 20), se = 4,
    moved = c(0, -5, 3), count = rpois(12, 400), young = rpois(12, 20), old = rpois(12, 60),
    males = rpois(12, 15), ratio = runif(12, 20, 50), ratio_se = runif(12, 3, 6),
    shot_young = rpois(12, 4), shot_old = rpois(12, 12)
  )
  data$snow[c(2, 3, 12)] <- NA
  data$frost[c(1, 9)] <- NA
  data$antlerless[c(3, 4, 7)] <- NA
  data$bulls[c(6, 10)] <- NA
  check <- quietly(fit_population(
    stage_model(
      calf ~ birth * cow, cow ~ juvenile / 2 * calf + survival * cow + arrivals,
      bull ~ juvenile / 2 * calf + survival * bull + 0.5 * arrivals
    ),
    list(
      birth ~ beta(mean = 0.5, sd = 0.1), juvenile ~ beta(mean = 0.7, sd = 0.1),
      survival ~ beta(mean = 0.9, sd = 0.03), arrivals ~ lognormal(mean = 10, sd = 3)
    ),
    data,
    effects = list(juvenile ~ log(snow) + lag(frost), arrivals ~ frost + (1 | herd:year)),
    removals = list(
      calf + cow ~ antlerless, calf + cow + bull ~ road, bull ~ estimated(bulls, se = se),
      cow ~ moved
    ),
    observed = list(
      count ~ lognormal(before_hunt(calf + cow + bull), cv = 0.2),
      cbind(young, old, males) ~ dirichlet_multinomial(calf, cow, bull),
      ratio ~ ratio(part_way(calf, 0.5), part_way(cow, 0.5), se = ratio_se),
      cbind(shot_young, shot_old) ~ multinomial(harvested(calf), harvested(bull))
    ),
    by = "herd", pool = TRUE, initial = c(80, 200, 70), initial_sd = c(0.2, 0.1, 0.3),
    process_sd = 0.05, sample = FALSE
  ))
  c(random_case(check$units[[1]], check$spec), list(data = data))
}

test_that("gradients agree with finite differences, also where a hunt takes nearly all", {
  for (seed in 1:3) expect_exact_gradient(unsure_case(seed))
  for (seed in 4:5) expect_exact_gradient(unsure_case(seed, shot = 4))
})

test_that("chains are kept apart through hunts and blanks", {
  expect_lanes_apart(unsure_case(4, shot = 4))
})

# Everything that is sampled, on its natural scale, with the hunts undone by hand.
unsure_values <- function(case, x) {
  unit <- with_values(case$unit, values_at(case, x))
  own <- lapply(unit$latent, c)
  names(own)[match(names(unit$unsure), names(own))] <- vapply(unit$unsure, `[[`, "", "label")
  after <- cbind(own$calf, own$cow, own$bull)
  before <- after
  before[, 3] <- before[, 3] + own[[length(own)]]
  before <- before * (1 + case$data$road / rowSums(before))
  before[, 1:2] <- before[, 1:2] * (1 + own$`calf + cow` / rowSums(before[, 1:2]))
  before[, 2] <- before[, 2] + case$data$moved
  list(
    p = reported_parameters(unit)[1, ], after = after, before = before, effect = own$.y1,
    snow = unit$data$snow + own$snow, frost = unit$data$frost + own$frost,
    antlerless = own$`calf + cow`, bulls = own[[length(own)]]
  )
}

# A column's sampled rows are a normal chain, on the log scale if it is `logged`.
plain_column <- function(column, values) {
  rows <- column$rows
  sampled <- rows$sd > 0
  e <- ifelse(sampled, (if (column$logged) log(values) else values) - rows$centre, 0)
  density <- dnorm(e, rows$carry * c(0, head(e, -1)), rows$sd, log = TRUE)
  sum((density - if (column$logged) log(values) else 0)[sampled])
}

plain_unsure_density <- function(case, v) {
  unit <- case$unit
  data <- case$data
  p <- as.list(v$p)
  first <- c(1, 7)
  centred <- function(name, x) x - unit$covariates[[name]]$reference
  juvenile <- plogis(
    qlogis(p$juvenile) + p$`juvenile:log(snow)` * centred("log(snow)", log(v$snow)) +
      p$`juvenile:lag(frost)` * centred("lag(frost)", v$frost[c(1, 1:5, 7, 7:11)])
  )
  arrivals <- p$arrivals * exp(p$`arrivals:frost` * centred("frost", v$frost) + v$effect)
  n <- v$after
  recruits <- juvenile / 2 * n[, 1]
  joined <- arrivals %o% c(1, 0.5)
  mean <- cbind(p$birth * n[, 2], recruits + p$survival * n[, 2:3] + joined)
  variance <- cbind(
    mean[, 1], recruits * (1 - juvenile / 2) + p$survival * (1 - p$survival) * n[, 2:3] + joined
  )
  spread <- log1p(variance / mean^2) + 0.05^2
  steps <- setdiff(1:12, c(6, 12))

  shapes <- n / rowSums(n) / (p$`spread(cbind(young, old, males))`^2 + 1e-7)
  seen <- as.matrix(data[c("young", "old", "males")])
  ratio <- n[, 1] * sqrt(juvenile) / (n[, 2] * sqrt(p$survival))
  r <- data$ratio / 100
  size <- r * (1 + r)^2 / (data$ratio_se / 100)^2
  shot <- v$before - n
  sum(
    vapply(seq_along(p), function(k) log(prior_function(unit$parameters[k, ], "d", p[[k]])), 0),
    dnorm(v$effect, 0, p$`sd(arrivals)`, log = TRUE),
    dlnorm(t(n[first, ]), log(c(80, 200, 70)), c(0.2, 0.1, 0.3), log = TRUE),
    dlnorm(v$before[steps + 1, ], (log(mean) - spread / 2)[steps, ], sqrt(spread[steps, ]), TRUE),
    unlist(Map(plain_column, unit$unsure[-4], v[c("snow", "frost", "antlerless", "bulls")])),
    dlnorm(data$count, log(rowSums(v$before)), sqrt(log1p(0.2^2)), log = TRUE),
    lgamma(shapes + seen) - lgamma(shapes),
    lgamma(rowSums(shapes)) - lgamma(rowSums(shapes + seen)),
    size * (r * log(ratio / (1 + ratio)) - log1p(ratio)) / (1 + r),
    dbinom(data$shot_young, data$shot_young + data$shot_old, shot[, 1] / rowSums(shot[, -2]), TRUE)
  )
}

test_that("the density is the stated model's, whatever the guide", {
  for (seed in 1:2) {
    case <- unsure_case(seed)
    sampled <- function(x) {
      v <- unsure_values(case, x)
      v$before[c(1, 7), ] <- v$after[c(1, 7), ]
      columns <- Map(
        function(values, column) values[column$rows$sd > 0],
        v[c("snow", "frost", "antlerless", "bulls")], case$unit$unsure[-4]
      )
      c(v$p, v$before, v$effect, unlist(columns))
    }
    gaps <- vapply(case$points, function(x) {
      jacobian <- determinant(numeric_slopes(sampled, x, rep(0.1, length(x))))$modulus
      evaluated(case, x)$density - plain_unsure_density(case, unsure_values(case, x)) - jacobian
    }, 0)
    expect_near(gaps[1], gaps[2], 1e-4)
  }
})

test_that("a new guide moves the coordinates of unsure columns, and not their values", {
  case <- unsure_case(1)
  draws <- case$points[[1]] +
    withr::with_seed(1, replicate(200, rnorm(length(case$points[[1]]), 0, 0.01)))
  fitted <- case$target$refit(case$target$model, draws, list(next_noise = 0, last = FALSE))
  values <- function(model, draws) .Call(C_population_values, list(model = model, draws = draws))
  expect_gt(max(abs(fitted$draws - draws)), 0.5)
  expect_equal(
    values(fitted$model, fitted$draws), values(case$target$model, draws),
    tolerance = 1e-6
  )
})

test_that("a blank's first guess is that of an autoregression, given the years on both sides", {
  x <- c(NA, NA, 3, 4, 6, 7, NA, NA, NA, 5, 3, 2, 1, 2, NA)
  blank <- is.na(x)
  # Ordinary kriging, from the whole covariance matrix.
  covariance <- 0.6^abs(outer(1:15, 1:15, `-`))
  precision <- solve(covariance[!blank, !blank])
  level <- sum(precision %*% x[!blank]) / sum(precision)
  departures <- x[!blank] - level
  weights <- covariance[blank, !blank] %*% precision
  left <- covariance[blank, blank] - weights %*% covariance[!blank, blank] +
    tcrossprod(1 - rowSums(weights)) / sum(precision)
  left <- left * c(departures %*% precision %*% departures) / (9 - 3)
  guess <- bridge_given(0.6, x, NULL)
  expect_equal(guess$mean[blank], level + c(weights %*% departures))
  expect_equal(guess$variance[blank], diag(left))
  expect_equal(guess$covariance[c(2, 8, 9)], left[cbind(c(2, 4, 5), c(1, 3, 4))])
})

test_that("first guesses hold the truth as often as they say, whether years go in runs or not", {
  skip_on_cran()
  withr::local_seed(1)
  for (rho in c(0, 0.7)) {
    held <- replicate(1500, {
      x <- c(stats::filter(rnorm(65), rho, "recursive"))[51:65]
      blank <- sample(15, 3)
      guess <- bridged(replace(x, blank, NA))
      (abs(x - guess$mean) < 1.645 * guess$sd)[blank]
    })
    expect_near(mean(held), 0.9, 0.03)
  }
})

scored <- function(family, y, x, draws = 1) {
  width <- length(y)
  stream <- list(family = family, width = width, arguments = length(x), size_known = TRUE, y = y)
  .Call(C_score_stream, list(
    stream = stream, years = 1L, draws = as.integer(draws), x = rep(x, each = draws),
    u = runif(width * draws), v = runif(width * draws)
  ))
}

test_that("a Dirichlet-multinomial has its density, mean and variance", {
  withr::local_seed(1)
  # With shapes of 1, 1 and 2, one each of the first and the last is 2 (1 / 4) (2 / 5).
  expect_equal(c(scored("dirichlet_multinomial", c(1, 0, 1), c(5, 5, 10, 0.5))$density), log(0.2),
    tolerance = 1e-6
  )
  again <- scored("dirichlet_multinomial", c(30, 30, 40), c(5, 5, 10, 0.2), 20000)$replicate
  expect_equal(rowMeans(again), c(25, 25, 50), tolerance = 0.01)
  expect_equal(var(again[3, ]), 25 * (100 + 25) / 26, tolerance = 0.04)
})

test_that("a ratio scores as the binomial that it came from", {
  score <- function(ratio) c(scored("ratio", 100 * 30 / 80, c(ratio, 110, 100))$density)
  expect_equal(score(40) - score(25), diff(dbinom(30, 110, c(25 / 125, 40 / 140), log = TRUE)))
})
