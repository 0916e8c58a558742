#include "mortality-heisey-fuller.h"

void heisey_fuller_rates(const death_periods *periods, double *states) {
  const cause_layout layout = periods->layout;
  const R_xlen_t width = layout.causes + 1;
  double shares[MAX_CAUSES];
  const double known = known_shares(layout, periods->deaths, periods->count, shares);
  start_alive(layout, states);
  for (R_xlen_t p = 0; p < periods->count; p++) {
    const double *deaths = periods->deaths + p * death_columns(layout);
    double *interval = states + (1 + p) * width;
    double *daily = interval + periods->count * width;
    const double total = total_deaths(layout, deaths);
    // An animal that dies within its first day is still one whole trial.
    const double days = periods->days[p] > 0.0 ? fmax(periods->days[p], total) : NAN;
    const double dying = -expm1(periods->duration[p] * log1p(-total / days));
    daily[0] = 1.0 - total / days;
    interval[0] = 1.0 - dying;
    for (int k = 0; k < layout.causes; k++) {
      const double own = cause_deaths(layout, deaths, shares, known, k);
      daily[k + 1] = own / days;
      interval[k + 1] = dying * (total > 0.0 ? own / total : 0.0);
      states[k + 1] += states[0] * interval[k + 1];
    }
    states[0] *= interval[0];
  }
}
