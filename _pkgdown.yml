template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents:
      [predation, dall-sheep, collars, prey-selection, predation-rate, predator-prey, moose-harvest,
       bioenergetics]

reference:
  - title: Field sheets
    contents: [read_field_data]
  - title: Mortality from collars
    contents:
      [collar, check_histories, split_histories, cause_mortality, heisey_fuller, death_counts,
       mortality-methods, bootstrap_mortality, compare_groups, simulate_collars,
       vital_rates.predation_cause_mortality]
  - title: Prey selection
    contents:
      [prey_selection, prey_classes, reconstruct_cohorts, frequency_dependence, frequency_null,
       diet_share]
  - title: Model tables
    contents: [aicc_table, aicc_from_table, candidate_models, compare_curves]
  - title: Kill rates and responses
    contents:
      [kill_rate, predation_rate, functional_response, numerical_response, fit_functional_response,
       response-methods, predation_curve]
  - title: Matrix models and predator control
    contents:
      [stage_model, leslie_model, stage_transition, vital_rates, projection_matrix, eigen_analysis,
       project_population, life_stage_simulation, stochastic_growth, predator_control,
       compare_scenarios, break_even, control_map]
  - title: Simulators
    contents:
      [stage_predation_model, logistic_predation_model, harvest_model,
       simulate.predation_simulator, update.predation_simulator, sustainable_harvest,
       rank_hypotheses]
  - title: The bioenergetic model
    contents:
      [bioenergetic_model, ipm_vegetation, ipm_event, mass_distribution, grid_convergence,
       read_parameters]
  - title: Experiments on any simulator
    contents: [equilibrium, parameter_sensitivity, calibrate]
  - title: Published models and data
    contents:
      [prugh_2015, dall_sheep, hoy_2021, vucetich_2011, isle_royale_fits, serrouya_2015,
       passoni_2023, messier_1994]
  - title: Options, limits and clusters
    contents: [predation-package]
