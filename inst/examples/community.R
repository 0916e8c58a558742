# Simulated moose and wolves.
island <- community_model(
  moose = stage_model(moose ~ growth * moose),
  wolves = stage_model(wolves ~ wolf_growth * wolves),
  kills = eats(wolves, moose, "ratio2", per = "day", season = 0.7)
)
fit <- fit_population(
  island,
  list(growth ~ lognormal(mean = 1.15, sd = 0.1), wolf_growth ~ lognormal(mean = 1, sd = 0.15)),
  simulated_island,
  effects = list(growth ~ moose + (1 | year), wolf_growth ~ log(kills)),
  observed = list(
    moose_count ~ lognormal(moose, se = moose_se), wolf_count ~ lognormal(wolves, cv = 0.05),
    kills_found ~ kill_counts(kills, wolf_days)
  ),
  seed = 1
)
