#include "selection-index.h"

#include "core-lanes.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument names the loop variable.
#define EACH_SAMPLE(s) VECTOR_LOOP for (R_xlen_t s = 0; s < n; s++)

// A class's availability in every sample. `spare` holds it if it is shared.
static inline const double *availability_of(const selection_samples *data, const R_xlen_t k,
                                            double *spare) {
  const R_xlen_t n = data->samples;
  if (!data->shared_availability) {
    return data->available + k * n;
  }
  const double shared = data->available[k];
  EACH_SAMPLE (s) {
    spare[s] = shared;
  }
  return spare;
}

// When a class is wiped out, or is used though a sample of availability missed it, its preference
// is infinite. Those classes then share all of alpha.
static void share_among_infinite(const selection_samples *data, const R_xlen_t sample,
                                 double *out) {
  double infinite = 0.0;
  for (R_xlen_t k = 0; k < data->classes; k++) {
    infinite += isinf(out[sample + k * data->samples]) != 0;
  }
  for (R_xlen_t k = 0; k < data->classes; k++) {
    double *value = out + sample + k * data->samples;
    *value = isinf(*value) ? 1.0 / infinite : 0.0 * *value;
  }
}

WIDE_VECTORS static void relative_preferences(const selection_samples *data, double *out,
                                              double *work) {
  const R_xlen_t n = data->samples;
  double *total = work;
  double *present = work + n;
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *used = data->used + k * n;
    const double *available = availability_of(data, k, work + 2 * n);
    double *preference = out + k * n;
    EACH_SAMPLE (s) {
      preference[s] = used[s] / available[s];
    }
    for (R_xlen_t s = 0; data->index == INDEX_DEPLETION && s < n; s++) {
      preference[s] = -log1p(-preference[s]);
    }
    EACH_SAMPLE (s) {
      const bool exists = !isnan(preference[s]);
      total[s] += exists ? preference[s] : 0.0;
      present[s] += exists ? 1.0 : 0.0;
    }
  }
  for (R_xlen_t s = 0; s < n; s++) {
    if (isinf(total[s])) {
      share_among_infinite(data, s, out);
      total[s] = 1.0;
    }
  }
  for (R_xlen_t k = 0; k < data->classes; k++) {
    double *value = out + k * n;
    EACH_SAMPLE (s) {
      value[s] /= total[s];
    }
    if (data->index == INDEX_VANDERPLOEG) {
      EACH_SAMPLE (s) {
        value[s] = (value[s] * present[s] - 1.0) / (value[s] * present[s] + 1.0);
      }
    }
  }
}

static inline double contrast(const int index, const double r, const double p) {
  switch (index) {
  case INDEX_MANLY:
    return r / p;
  case INDEX_IVLEV:
    return (r - p) / (r + p);
  case INDEX_JACOBS_D:
    return (r - p) / (r + p - 2.0 * r * p);
  case INDEX_JACOBS_Q:
    return r * (1.0 - p) / (p * (1.0 - r));
  default:
    return r + p > 0.0 ? r - p : NAN;
  }
}

WIDE_VECTORS static void contrasts(const selection_samples *data, double *out, double *work) {
  const R_xlen_t n = data->samples;
  double *all_used = work;
  double *all_available = work + n;
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *available = availability_of(data, k, work + 2 * n);
    EACH_SAMPLE (s) {
      all_used[s] += data->used[s + k * n];
      all_available[s] += available[s];
    }
  }
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *available = availability_of(data, k, work + 2 * n);
    for (R_xlen_t s = 0; s < n; s++) {
      out[s + k * n] = contrast(data->index, data->used[s + k * n] / all_used[s],
                                available[s] / all_available[s]);
    }
  }
}

void selection_indices(const selection_samples *data, double *out, double *work) {
  memset(work, 0, 2 * (size_t)data->samples * sizeof(double));
  if (data->index == INDEX_CHESSON || data->index == INDEX_VANDERPLOEG ||
      data->index == INDEX_DEPLETION) {
    relative_preferences(data, out, work);
  } else {
    contrasts(data, out, work);
  }
}
