# A simulated caribou herd, with wolf control from 2016.
cycle <- stage_model(
  calf ~ recruitment * survival * (calf + adult),
  adult ~ survival * (calf + adult)
)
prior <- list(
  survival ~ beta(mean = 0.85, sd = 0.1),
  recruitment ~ lognormal(mean = 0.15, sd = 0.1)
)
fit <- fit_population(
  cycle, prior, simulated_herd,
  effects = list(survival ~ wolf_control + (1 | year), recruitment ~ wolf_control + (1 | year)),
  where = list(total ~ adult / 0.65 + 2 * calf),
  observed = list(
    deaths ~ collar_deaths(survival, days = collar_days),
    calves ~ binomial(2 * recruitment, size = females),
    estimate ~ lognormal(total, se = se)
  ),
  seed = 1
)
