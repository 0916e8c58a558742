# Worlds that are not the model: how often does a useless treatment seem to work, how often is a
# useful one found, and do forecasts hold the truth?
source("inst/validation/worlds-herds.R", local = TRUE)
source("inst/validation/worlds-rates.R", local = TRUE)

studies <- 100

# A column for each study. One that warned is counted like any other.
repeated <- function(study, seeds = seq_len(studies)) {
  outcomes <- on_workers(seeds, function(seed) {
    set.seed(seed, kind = "Mersenne-Twister")
    suppressMessages(suppressWarnings(study(seed)))
  })
  do.call(cbind, outcomes)
}

percent <- function(x) round(100 * mean(x))

growth_effect <- function(fit) {
  effects <- tidy(fit, "effects")
  effects[effects$term == "lambda", ]
}

# The side of 0 on which the effect's interval lies, and whether it holds. Only one that is clear as
# fitted can hold, so the others need no check.
judged <- function(fit, checked = TRUE) {
  effect <- growth_effect(fit)
  side <- (effect$conf.low > 0) - (effect$conf.high < 0)
  holds <- if (checked) side != 0 && isTRUE(glance(check_effect(fit, threads = 1))$holds) else NA
  c(side = side, holds = holds)
}

# `study(effect)` simulates and fits. With no effect, a fall is as false as a rise.
effect_row <- function(world, study, checked = TRUE) {
  useless <- repeated(function(seed) judged(study(0), checked))
  useful <- repeated(function(seed) judged(study(true_effect), checked), studies + seq_len(studies))
  row <- data.frame(
    world = world, studies = studies, rise = percent(useless["side", ] > 0),
    clear = percent(useless["side", ] != 0), holds = percent(useless["holds", ]),
    power = percent(useful["side", ] > 0),
    power.holds = percent((useful["side", ] > 0) * useful["holds", ])
  )
  message(paste(row, collapse = " | "))
  row
}

one_herd <- function(...) function(effect) fit_world(treated_herd(effect, ...))

many_herds <- function(...) {
  function(effect) fit_world(six_herds(effect, ...), c("wolf_control", "(1 | herd)"), by = "herd")
}

# Each real herd's years before any treatment, with a sham start at each year that leaves four on
# either side. The studies overlap, so they are fewer than they seem.
real_sham_row <- function() {
  herds <- field_data("caribou_herds.csv")
  managed <- rowSums(herds[c("wolf_control", "moose_reduction", "pen", "feed")]) > 0
  herds <- herds[ave(managed, herds$herd, FUN = cumsum) == 0, ]
  shams <- do.call(c, lapply(unname(split(herds, herds$herd)), function(herd) {
    watched <- herd$year[!is.na(herd$deaths) | !is.na(herd$calves) | !is.na(herd$estimate)]
    starts <- if (any(!is.na(herd$estimate))) utils::head(watched[-(1:4)], -3)
    lapply(starts, function(start) replace(herd, "wolf_control", list(1 * (herd$year >= start))))
  }))
  shams <- shams[round(seq(1, length(shams), length.out = min(length(shams), studies)))]
  useless <- repeated(function(k) judged(fit_caribou(shams[[k]], threads = 1)), seq_along(shams))
  data.frame(
    world = "Sham starts in real caribou herds", studies = length(shams),
    rise = percent(useless["side", ] > 0), clear = percent(useless["side", ] != 0),
    holds = percent(useless["holds", ]), power = NA, power.holds = NA
  )
}

effects_table <- function() {
  rbind(
    effect_row("One herd, as the model has it", one_herd()),
    effect_row("One herd, with a trend", one_herd(trend = 0.03)),
    effect_row("One herd, with runs of years", one_herd(correlation = 0.7)),
    effect_row("One herd, treated after a fall", one_herd(correlation = 0.7, after_fall = TRUE)),
    effect_row(
      "Three herds of six; all improve", many_herds(lift = true_effect, share = 0.3), FALSE
    ),
    effect_row("Six herds of six, sharing weather", many_herds(treated = 6, share = 0.7), FALSE),
    effect_row(
      "Five herds of six in turn; all have a trend",
      many_herds(treated = 5, share = 0.3, trend = 0.04, starts = 2 * 2:7), FALSE
    ),
    if (has_field_data) real_sham_row()
  )
}

# Twenty years are fitted and ten forecast, with nothing said of the covariate. Its `effect` is on
# both rates, and it adds to smaller years of the herd's own.
covariate_study <- function(name, draw, effect, years = "(1 | year)", correlation = 0) {
  function(seed) {
    x <- draw()
    herd <- world_herd(good_years(30, correlation, if (effect == 0) 1 else 0.25) + effect * x)
    herd[[name]] <- x
    fit <- fit_world(herd[1:20, ], name[effect != 0], years)
    last <- glance(forecast(fit, 10, seed = seed, threads = 1))
    last$size.low <= herd$true_total[30] && herd$true_total[30] <= last$size.high
  }
}

fitted_rates_study <- function(seed) {
  herd <- world_herd(good_years(22))
  fit <- fit_world(herd[1:12, ], NULL)
  ahead <- forecast(
    caribou$model, vital_rates(fit),
    unlist(herd[12, c("true_calf", "true_adult")], use.names = FALSE),
    where = caribou$where, seed = seed, threads = 1
  )
  last <- glance(ahead)
  last$size.low <= herd$true_total[22] && herd$true_total[22] <= last$size.high
}

forecasts_table <- function() {
  designs <- list(
    `Snow as a covariate` = covariate_study("snow", function() rnorm(30), -0.4),
    `A severe winter one year in four` = covariate_study(
      "severe_winter", function() c(sample(c(0, 1, rbinom(18, 1, 0.25))), rbinom(10, 1, 0.25)), -1
    ),
    `A dose that goes on` = covariate_study(
      "wolves_removed", function() c(rep(0, 12), rpois(7, 30), rep(30, 11)), 0.015
    ),
    `A treatment begun in mid-year, coded 0.5` = covariate_study(
      "wolf_control", function() rep(c(0, 0.5, 1), c(12, 1, 17)), true_effect
    ),
    `Runs of years, fitted with ar1(year)` = covariate_study(
      "none", function() double(30), 0, "ar1(year)", 0.7
    ),
    `Rates from annual_growth(): 25 collars, 8 years` = handed_rates_study,
    `Rates from a fit of 12 years` = fitted_rates_study
  )
  covered <- vapply(designs, function(study) percent(repeated(study, seq_len(2 * studies))), 0)
  data.frame(world = names(designs), studies = 2 * studies, covered = covered)
}

density_study <- function(seed) {
  effect <- growth_effect(fit_world(world_herd(good_years(20)), "log(total)"))
  effect$conf.low > 0 || effect$conf.high < 0
}

# Whether the model with the treatment forecasts best, and whether by more than chance.
ranking_study <- function(effect) {
  function(seed) {
    herd <- treated_herd(effect)
    models <- list(treatment = fit_world(herd), nothing = fit_world(herd, NULL))
    ranking <- glance(rank_hypotheses(models, years = 14:20, threads = 1))
    ranking$best == "treatment" & c(TRUE, ranking$clear)
  }
}

others_table <- function() {
  useless <- repeated(ranking_study(0))
  useful <- repeated(ranking_study(true_effect))
  data.frame(
    finding = c(
      "Density dependence, where there is none", "A useless treatment ranks first",
      "... and by more than chance", "A useful treatment ranks first", "... and by more than chance"
    ),
    studies = studies,
    found = c(percent(repeated(density_study)), apply(rbind(useless, useful), 1, percent))
  )
}

run_part <- function() {
  tables <- list(
    `worlds-effects` = effects_table(), `worlds-forecasts` = forecasts_table(),
    `worlds-others` = others_table()
  )
  effects <- tables[[1]][!grepl("after a fall", tables[[1]]$world), ]
  false <- ifelse(is.na(effects$holds), effects$rise, effects$holds)
  list(tables = tables, passed = all(false <= 8) && all(tables[[2]]$covered >= 90))
}
