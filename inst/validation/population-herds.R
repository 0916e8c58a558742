# Real herds: 30 of southern mountain caribou (Lamb et al. 2024), and the wild reindeer of
# Hardangervidda (Nilsen & Strand). Only summaries are kept.

convergence_row <- function(name, fit) {
  table <- suppressWarnings(glance(fit))
  data.frame(
    fit = name, converged = paste(sum(table$converged), "of", nrow(table)),
    rhat = round(max(table$rhat), 3), ess = round(min(table$ess, table$ess.tail)),
    divergent = round(100 * max(table$divergent), 2)
  )
}

fit_reindeer <- function(process_sd) {
  fit_population(
    stage_model(
      calf ~ births * survival * female, female ~ survival * (female + calf / 2),
      male ~ survival * (male + calf / 2)
    ),
    data.frame(
      name = c("survival", "births"), mean = c(0.93, 0.45), sd = c(0.04, 0.15),
      distribution = c("beta", "lognormal")
    ),
    field_data("reindeer_harvest.csv"), list(survival ~ (1 | year), births ~ (1 | year)),
    where = list(total ~ calf + female + male),
    observed = list(
      autumn_calves ~ beta_binomial(calf / total, autumn_calves + autumn_females + autumn_males),
      autumn_males ~ beta_binomial(male / (female + male), autumn_females + autumn_males),
      winter_count ~ lognormal(total, cv = 0.1)
    ),
    removals = list(calf ~ calves_shot, female ~ females_shot, male ~ males_shot),
    initial = c(2000, 5000, 3000), process_sd = process_sd, seed = 1
  )
}

# The rise in r = log(lambda), for a typical herd in an ordinary year. The limits hold 90%, as do
# the published ones.
pooled_effect <- function(name, fit) {
  p <- as.data.frame(posterior::as_draws_df(fit))
  r <- function(treated) {
    log(plogis(qlogis(p$survival) + treated * p$`survival:wolf_control`)) +
      log1p(p$recruitment * exp(treated * p$`recruitment:wolf_control`))
  }
  rise <- round(c(mean(r(1) - r(0)), quantile(r(1) - r(0), c(0.05, 0.95), names = FALSE)), 3)
  data.frame(model = name, estimate = rise[1], conf.low = rise[2], conf.high = rise[3])
}

fit_pooled <- function(herds, terms = "wolf_control") {
  terms <- c(terms, "(1 | herd)", "(1 | year)")
  effects <- list(reformulate(terms, "survival"), reformulate(terms, "recruitment"))
  fit_caribou(herds, effects = effects, by = "herd")
}

# Each effect on lambda as it was fitted, and what check_effect() makes of it.
verdicts <- function(fit, ...) {
  check <- suppressWarnings(check_effect(fit, ...))
  fitted <- suppressWarnings(tidy(check))
  fitted <- round(fitted[fitted$rival == "none", c("estimate", "conf.low", "conf.high")], 3)
  verdict <- suppressWarnings(glance(check))
  labels <- verdict[intersect(c("herd", "covariate"), names(verdict))[1]]
  cbind(labels, fitted, verdict[c("holds", "fails", "after.fall")])
}

# The last five years are held out. The forecast knows their treatments, and its limits include each
# estimate's own error. The rival is a line through the log estimates.
hold_out <- function(herd) {
  early <- herd[herd$year <= max(herd$year) - 5, ]
  late <- herd[herd$year > max(early$year), ]
  counted <- late[!is.na(late$estimate), ]
  if (nrow(counted) == 0 || sum(!is.na(early$estimate)) < 3) {
    return(NULL)
  }
  paths <- suppressWarnings(tidy(forecast(
    fit_caribou(early, threads = 1), 5, list(actual = late["wolf_control"]),
    seed = 1, threads = 1
  ), "paths"))
  trend <- predict(lm(log(estimate) ~ year, early), counted, se.fit = TRUE)
  set.seed(1, kind = "Mersenne-Twister")
  by_year <- mapply(function(year, estimate, se) {
    size <- paths$size[paths$year == year]
    seen <- size * rlnorm(length(size), 0, sqrt(log1p((se / estimate)^2)))
    c(mean(seen < estimate), log(max(median(size), 1) / estimate))
  }, counted$year, counted$estimate, counted$se)
  miss <- trend$fit - log(counted$estimate)
  data.frame(
    herd = herd$herd[1], method = rep(c("forecast()", "Log-linear trend"), each = nrow(counted)),
    place = c(by_year[1, ], pt(-miss / sqrt(trend$se.fit^2 + trend$residual.scale^2), trend$df)),
    error = c(by_year[2, ], miss)
  )
}

hold_out_table <- function(herds) {
  held <- do.call(rbind, on_workers(split(herds, herds$herd), hold_out))
  do.call(rbind, lapply(split(held, held$method)[unique(held$method)], function(own) {
    covered <- function(level) round(100 * mean(abs(own$place - 0.5) < level / 2))
    data.frame(
      method = own$method[1], herds = length(unique(own$herd)), estimates = nrow(own),
      covered.80 = covered(0.8), covered.95 = covered(0.95),
      median.error = round(100 * expm1(median(abs(own$error)))),
      mean.log.error = round(mean(abs(own$error)), 2)
    )
  }))
}

run_part <- function() {
  if (!has_field_data) {
    message("Skipped: PREDATION_DATA does not name a folder of field data.")
    return(list(passed = TRUE))
  }
  herds <- field_data("caribou_herds.csv")
  apart <- suppressWarnings(fit_caribou(herds, by = "herd", threads = "future"))
  pooled <- fit_pooled(herds)
  adjusted <- fit_pooled(herds, c("wolf_control", "moose_reduction", "pen", "feed"))
  varying <- fit_pooled(herds, c("wolf_control", "(0 + wolf_control | herd)"))
  others <- list(
    `Caribou, pooled` = pooled, `Caribou, pooled, four treatments` = adjusted,
    `Caribou, pooled, effect by herd` = varying,
    `Reindeer, process_sd 0.05` = fit_reindeer(0.05), `Reindeer, process_sd 0` = fit_reindeer(0)
  )
  tables <- list(
    convergence = do.call(rbind, Map(
      convergence_row, c("Caribou, each herd apart", names(others)), c(list(apart), others)
    )),
    pooled = rbind(
      pooled_effect("Wolf control alone", pooled),
      pooled_effect("Its effect differing among herds", varying),
      pooled_effect("With moose reduction, penning and feeding", adjusted)
    ),
    effects = verdicts(apart, threads = "future"),
    `pooled-effects` = verdicts(adjusted, threads = "future"),
    `hold-out` = hold_out_table(herds)
  )
  converged <- function(fit) suppressWarnings(glance(fit))$converged
  list(
    tables = tables, passed = sum(converged(apart)) >= 28 && all(unlist(lapply(others, converged)))
  )
}
