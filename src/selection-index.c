#include "selection-index.h"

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

static void relative_preferences(const selection_samples *data, double *out, double *work) {
  const R_xlen_t n = data->samples;
  double *total = work;
  double *present = work + n;
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *used = data->used + k * n;
    const double *available = data->available + k * n;
    double *preference = out + k * n;
    for (R_xlen_t s = 0; s < n; s++) {
      const double share = used[s] / available[s];
      preference[s] = data->index == INDEX_DEPLETION ? -log1p(-share) : share;
      if (!isnan(preference[s])) {
        total[s] += preference[s];
        present[s] += 1.0;
      }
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
    for (R_xlen_t s = 0; s < n; s++) {
      value[s] /= total[s];
      if (data->index == INDEX_VANDERPLOEG) {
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

static void contrasts(const selection_samples *data, double *out, double *work) {
  const R_xlen_t n = data->samples;
  double *all_used = work;
  double *all_available = work + n;
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *available = data->available + k * n;
    for (R_xlen_t s = 0; s < n; s++) {
      all_used[s] += data->used[s + k * n];
      all_available[s] += available[s];
    }
  }
  for (R_xlen_t k = 0; k < data->classes; k++) {
    const double *available = data->available + k * n;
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
