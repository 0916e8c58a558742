// The model of fit_caribou(), in inst/validation/population-models.R, for TMB. The log numbers and
// the year effects are integrated out by Laplace's approximation, which suits this centred form.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_VECTOR(initial);
  DATA_VECTOR(treated);
  DATA_IVECTOR(collared);
  DATA_VECTOR(deaths);
  DATA_VECTOR(worn);
  DATA_IVECTOR(surveyed);
  DATA_VECTOR(calves);
  DATA_VECTOR(classified);
  DATA_IVECTOR(counted);
  DATA_VECTOR(estimate);
  DATA_VECTOR(log_sd);
  PARAMETER(logit_survival);
  PARAMETER(log_recruitment);
  PARAMETER_VECTOR(effect);
  PARAMETER_VECTOR(log_spread);
  PARAMETER_MATRIX(z);
  PARAMETER_MATRIX(log_n);

  // The priors, with their Jacobians.
  const Type survival = invlogit(logit_survival);
  const Type recruitment = exp(log_recruitment);
  const vector<Type> spread = exp(log_spread);
  Type density = 9.9875 * log(survival) + 1.7625 * log(1 - survival);
  density += dnorm(log_recruitment, Type(-2.080982), Type(0.6064031), true);
  density += (log_spread - spread).sum() - (effect * effect).sum() / 2;
  density -= (z.array() * z.array()).sum() / 2;

  const int years = treated.size();
  const vector<Type> calf = exp(vector<Type>(log_n.col(0)));
  const vector<Type> adult = exp(vector<Type>(log_n.col(1)));
  const vector<Type> total = Type(2) * calf + adult / Type(0.65);
  vector<Type> s(years);
  for (int stage = 0; stage < 2; stage++) {
    density += dnorm(log_n(0, stage), log(initial(stage)), Type(0.5), true);
  }
  for (int t = 0; t < years; t++) {
    s(t) = invlogit(logit_survival + effect(0) * treated(t) + spread(0) * z(t, 0));
    const Type r = recruitment * exp(effect(1) * treated(t) + spread(1) * z(t, 1));
    const Type lived = s(t) * (calf(t) + adult(t));
    const Type mean[2] = {r * lived, lived};
    const Type variance[2] = {log(1 + 1 / (r * lived)), log(1 + (1 - s(t)) / lived)};
    for (int k = 0; k < 2 && t + 1 < years; k++) {
      density += dnorm(log_n(t + 1, k), log(mean[k]) - variance[k] / 2, sqrt(variance[k]), true);
    }
  }

  for (int k = 0; k < collared.size(); k++) {
    density += dpois(deaths(k), -log(s(collared(k) - 1)) * worn(k), true);
  }
  for (int k = 0; k < surveyed.size(); k++) {
    const int t = surveyed(k) - 1;
    density += dbinom(calves(k), classified(k), 2 * calf(t) / total(t), true);
  }
  for (int k = 0; k < counted.size(); k++) {
    density += dnorm(log(estimate(k)), log(total(counted(k) - 1)), log_sd(k), true);
  }

  ADREPORT(survival);
  ADREPORT(recruitment);
  ADREPORT(effect);
  ADREPORT(spread);
  return -density;
}
