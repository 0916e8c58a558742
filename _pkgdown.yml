template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents:
      [predation, treatment, hunted-herd, wolves-and-moose, collars, dall-sheep, prey-selection,
       gps-clusters, predation-rate, predator-prey, moose-harvest, bioenergetics]

reference:
  - title: From a workbook to a briefing
    desc: With no model to write.
    contents: [predation_app, herd_template, fit_herd, write_report]
  - title: Start here
    desc: A dozen functions answer most questions.
    contents:
      [read_field_data, collar, annual_survival, annual_recruitment, cause_mortality, stage_model,
       fit_population, forecast-population, compare_scenarios, prey_selection, kill_rate, aicc_table]
  - title: How do I write a population model?
    contents:
      [fit_population, predation-glossary, population-priors, population-effects,
       population-observations, population-checks, population-equations]
  - title: Did the treatment work, and what next?
    contents:
      [population-methods, plot.predation_population_fit, check_effect, growth_contributions,
       forecast-population, forecast-scenarios, simulated_herd]
  - title: Which option is best, and how much monitoring is enough?
    contents: [decisions, treatment_years, plan_monitoring, simulate-population, update-population]
  - title: How many are there, and what do hunters take?
    contents: [agency-data, marked_animals, simulated_elk]
  - title: What do the predators do to the prey?
    contents: [community_model, community-methods, simulated_island]
  - title: How is the herd doing, year by year?
    contents: [annual_survival, annual_recruitment, annual-methods, collar_counts]
  - title: What kills my animals?
    contents:
      [collar, check_histories, histories_from_checks, split_histories, cause_mortality,
       heisey_fuller, death_counts, mortality-methods, bootstrap_mortality, compare_groups,
       cause_hazards, hazard-methods, simulate_collars, vital_rates.predation_cause_mortality]
  - title: Which prey do predators select?
    contents:
      [prey_selection, prey_classes, reconstruct_cohorts, frequency_dependence, frequency_null,
       diet_share]
  - title: How many do they kill?
    contents:
      [kill_rate, predation_rate, functional_response, numerical_response, fit_functional_response,
       response-methods, predation_curve]
  - title: What do the GPS collars say of kills?
    contents: [find_clusters, cluster_kills, simulated_fixes]
  - title: Which model do my data support?
    contents: [aicc_table, aicc_from_table, candidate_models, compare_curves]
  - title: Which rates matter, and would predator control help?
    contents:
      [stage_model, leslie_model, stage_transition, vital_rates, projection_matrix, eigen_analysis,
       project_population, life_stage_simulation, stochastic_growth, predator_control,
       compare_scenarios, break_even, control_map]
  - title: What happens to predator and prey over decades?
    contents:
      [stage_predation_model, logistic_predation_model, harvest_model,
       simulate.predation_simulator, update.predation_simulator, sustainable_harvest,
       rank_hypotheses, equilibrium, parameter_sensitivity, calibrate]
  - title: How do food, body condition and predators interact?
    contents:
      [bioenergetic_model, ipm_vegetation, ipm_event, mass_distribution, grid_convergence,
       read_parameters]
  - title: Published models and data
    contents:
      [prugh_2015, dall_sheep, hoy_2021, vucetich_2011, isle_royale_fits, serrouya_2015,
       passoni_2023, messier_1994]
  - title: Can I trust it?
    contents: [field-sheets, predation-validation, predation-package]
