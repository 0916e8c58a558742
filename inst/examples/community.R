# Simulated moose and wolves. A wolf kills more when there are more moose for each wolf
# ("ratio2"), and over the year at 70% of the rate that was seen in winter.
island <- community_model(
  moose = stage_model(moose ~ growth * moose),
  wolves = stage_model(wolves ~ wolf_growth * wolves),
  kills = eats(wolves, moose, "ratio2", per = "day", season = 0.7)
)
fit <- fit_population(
  island,
  # Priors: without wolves the moose would grow by about 15% a year; the wolves are about steady.
  list(growth ~ lognormal(mean = 1.15, sd = 0.1), wolf_growth ~ lognormal(mean = 1, sd = 0.15)),
  simulated_island,
  effects = list(growth ~ moose + (1 | year), wolf_growth ~ log(kills)),
  # Wolves are counted to within about 5%.
  observed = list(
    moose_count ~ lognormal(moose, se = moose_se), wolf_count ~ lognormal(wolves, cv = 0.05),
    kills_found ~ kill_counts(kills, wolf_days)
  ),
  seed = 1
)
