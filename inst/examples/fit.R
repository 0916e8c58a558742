# A simulated caribou herd, with wolf control from 2016. The model follows females.
cycle <- stage_model(
  calf ~ recruitment * survival * (calf + adult),
  adult ~ survival * (calf + adult)
)
# What was known before, as a best guess and an SD. Recruitment is female calves per cow.
prior <- list(
  survival ~ beta(mean = 0.85, sd = 0.1),
  recruitment ~ lognormal(mean = 0.15, sd = 0.1)
)
fit <- fit_population(
  cycle, prior, simulated_herd,
  effects = list(survival ~ wolf_control + (1 | year), recruitment ~ wolf_control + (1 | year)),
  # Surveys see males too. Cows are 65% of adults, and females are 1 in 2 calves.
  where = list(total ~ adult / 0.65 + 2 * calf),
  observed = list(
    deaths ~ collar_deaths(survival, days = collar_days),
    calves ~ binomial(2 * recruitment, size = females),
    estimate ~ lognormal(total, se = se)
  ),
  seed = 1
)
