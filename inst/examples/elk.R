# The arguments of fit_population() for the simulated elk of vignette("hunted-herd"), which explains
# each number.
list(
  model = stage_model(
    calf ~ births * s_cow * cow,
    yearling_f ~ s_calf / 2 * calf,
    yearling_m ~ s_calf / 2 * calf,
    cow ~ s_cow * (yearling_f + cow),
    bull ~ s_bull * (yearling_m + bull)
  ),
  prior = list(
    births ~ beta(mean = 0.4, sd = 0.15), s_calf ~ beta(mean = 0.65, sd = 0.15),
    s_cow ~ beta(mean = 0.9, sd = 0.05), s_bull ~ beta(mean = 0.85, sd = 0.08)
  ),
  data = predation::simulated_elk,
  effects = list(births ~ (1 | year), s_calf ~ snow),
  where = list(
    females ~ yearling_f + cow, males ~ yearling_m + bull, total ~ calf + females + males
  ),
  removals = list(
    calf + females ~ estimated(antlerless, se = antlerless_se),
    males ~ estimated(bulls_shot, se = bulls_shot_se)
  ),
  observed = list(
    count ~ lognormal(total, se = count_se),
    cbind(calves, cows, bulls) ~ dirichlet_multinomial(calf, females, males),
    deaths ~ collar_deaths(s_cow, collar_days)
  ),
  process_sd = 0.02, seed = 1
)
