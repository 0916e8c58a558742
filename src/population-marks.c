#include "population-marks.h"

#include "core-gamma.h"

#include <Rmath.h>

// What a year brings a marked animal: it is `found`, or `passes` alive and unseen, or is `lost`.
typedef struct {
  double found, passes, lost;
} fates;

static inline int classes_of(const observation *seen) {
  return (seen->arguments - 1) / 2;
}

static inline R_xlen_t next_class(const R_xlen_t age, const R_xlen_t classes) {
  return smaller_count(age + 1, classes - 1);
}

// A live animal is looked for in the next year, so the herd's last year has no recapture.
static inline R_xlen_t steps_of(const observation *seen, const bool alive) {
  return seen->years - alive;
}

// Where an argument of a year is, for the lane that `x` and `slope` point to.
static inline R_xlen_t place_of(const observation *seen, const R_xlen_t year, const R_xlen_t k) {
  return (year * seen->stride + k) * seen->lanes;
}

// Alive:  found = S p, passes = S (1 - p).   Dead:  found = (1 - S) r, passes = S.
static inline fates fates_of(const observation *seen, const bool alive, const R_xlen_t year,
                             const R_xlen_t age) {
  const double survival = seen->x[place_of(seen, year, age)];
  const bool looked = seen->x[place_of(seen, year + alive, seen->arguments - 1)] > 0.0;
  const double chance =
      looked ? seen->x[place_of(seen, year + alive, classes_of(seen) + age)] : 0.0;
  const double dead = 1.0 - survival;
  if (!(survival >= 0.0 && dead >= 0.0 && chance >= 0.0 && chance <= 1.0)) {
    return (fates){NAN, NAN, NAN};
  }
  return alive ? (fates){survival * chance, survival * (1.0 - chance), dead}
               : (fates){dead * chance, survival, dead * (1.0 - chance)};
}

static inline void fates_backward(const observation *seen, const bool alive, const R_xlen_t year,
                                  const R_xlen_t age, const fates by) {
  const R_xlen_t of_survival = place_of(seen, year, age);
  const R_xlen_t of_chance = place_of(seen, year + alive, classes_of(seen) + age);
  const bool looked = seen->x[place_of(seen, year + alive, seen->arguments - 1)] > 0.0;
  const double survival = seen->x[of_survival];
  const double chance = looked ? seen->x[of_chance] : 0.0;
  const double by_chance = by.found - (alive ? by.passes : by.lost);
  seen->slope[of_survival] += by.passes - by.lost + (alive ? chance : -chance) * by_chance;
  seen->slope[of_chance] += looked ? (alive ? survival : 1.0 - survival) * by_chance : 0.0;
}

// The chance of never being found is chi_t = lost_t + passes_t chi_(t+1), and 1 after the last
// year. The log density is the sum over years of the tallies times the logs of found, passes and
// chi.
static inline double series(const observation *seen, const bool alive, double *spare) {
  const R_xlen_t classes = classes_of(seen);
  const R_xlen_t steps = steps_of(seen, alive);
  double *chi = spare;
  double *by_chi = spare + seen->years * classes;
  for (R_xlen_t year = steps - 1; year >= 0; year--) {
    for (R_xlen_t age = 0; age < classes; age++) {
      const fates fate = fates_of(seen, alive, year, age);
      const R_xlen_t next = (year + 1) * classes + next_class(age, classes);
      chi[year * classes + age] = fate.lost + fate.passes * (year + 1 < steps ? chi[next] : 1.0);
      by_chi[year * classes + age] = 0.0;
    }
  }

  double density = 0.0;
  for (R_xlen_t year = 0; year < steps; year++) {
    const double *found = seen->y + year * seen->arguments;
    const double *passed = found + classes;
    const double never = found[seen->arguments - 1];
    density += times_log(never, chi[year * classes]);
    by_chi[year * classes] += over(never, chi[year * classes]);
    for (R_xlen_t age = 0; age < classes; age++) {
      const double by_lost = by_chi[year * classes + age];
      // Years before the first release have no bearing, whatever their rates.
      if (by_lost == 0.0 && found[age] == 0.0 && passed[age] == 0.0) {
        continue;
      }
      const fates fate = fates_of(seen, alive, year, age);
      const R_xlen_t next = (year + 1) * classes + next_class(age, classes);
      const double later = year + 1 < steps ? chi[next] : 1.0;
      density += times_log(found[age], fate.found) + times_log(passed[age], fate.passes);
      const fates by = {.found = over(found[age], fate.found),
                        .passes = over(passed[age], fate.passes) + by_lost * later,
                        .lost = by_lost};
      fates_backward(seen, alive, year, age, by);
      if (year + 1 < steps) {
        by_chi[next] += by_lost * fate.passes;
      }
    }
  }
  return isnan(density) ? -INFINITY : density;
}

// One row of the m-array is multinomial. This is for scores alone, and so has no slopes.
static double cohort(const observation *seen, const bool alive) {
  double released = 0.0;
  double density = 0.0;
  for (int k = 0; k < seen->width; k++) {
    released += seen->y[k];
    density -= log_rising(1.0, seen->y[k]);
  }
  double at_large = 1.0;
  double unfound = 1.0;
  double left = released;
  R_xlen_t age = 0;
  for (R_xlen_t year = 0; year + 1 < seen->width && year < steps_of(seen, alive); year++) {
    const fates fate = fates_of(seen, alive, year, age);
    const double cell = at_large * fate.found;
    density += times_log(seen->y[year + 1], cell);
    if (seen->replicate) {
      const double share = cell < unfound ? cell / unfound : 1.0;
      seen->expected[year + 1] = released * cell;
      seen->replicate[year + 1] = qbinom(seen->u[year + 1], left, share, true, false);
      left -= seen->replicate[year + 1];
    }
    unfound -= cell;
    at_large *= fate.passes;
    age = next_class(age, classes_of(seen));
  }
  if (seen->replicate) {
    *seen->expected = released * unfound;
    *seen->replicate = left;
  }
  return density + times_log(*seen->y, larger(unfound, 0.0)) + log_rising(1.0, released);
}

double recaptured_cohort(const observation *seen) {
  return cohort(seen, true);
}

double recovered_cohort(const observation *seen) {
  return cohort(seen, false);
}

double recapture_series(const observation *seen, double *spare) {
  return series(seen, true, spare);
}

double recovery_series(const observation *seen, double *spare) {
  return series(seen, false, spare);
}
