# A simulated caribou herd, with wolf control from 2016.
cycle <- stage_model(
  calf ~ recruitment * survival * (calf + adult),
  adult ~ survival * (calf + adult)
)
prior <- data.frame(
  name = c("survival", "recruitment"), mean = c(0.85, 0.15), sd = 0.1,
  distribution = c("beta", "lognormal")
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
