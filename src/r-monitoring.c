#include "monitoring-shrink.h"
#include "r-core.h"
#include "r-routines.h"

void r_shrink_years(SEXP args, SEXP result) {
  const int months = field_int(args, "months", 1, MAX_MONTHS);
  const int years = field_count(args, "events") / months;
  const R_xlen_t cells = (R_xlen_t)years * months;
  const R_xlen_t size = (R_xlen_t)years + months + 1;
  const yearly_counts counts = {.years = years,
                                .months = months,
                                .events = field_doubles(args, "events", cells),
                                .trials = field_doubles(args, "trials", cells),
                                .poisson = field_flag(args, "poisson"),
                                .year_sd = field_double(args, "year_sd"),
                                .month_sd = field_double(args, "month_sd"),
                                .free_intercept = field_flag(args, "free_intercept")};
  const double *start = field_doubles(args, "effects", size);
  double *effects =
      memcpy(add_doubles(result, "effects", size), start, (size_t)size * sizeof(double));
  double *log_hazard = add_zeros(result, "log_hazard", years, 1);
  double *variance = add_zeros(result, "variance", years, 1);
  const double loglik = shrink_years(&counts, effects, log_hazard, variance, scratch);
  *add_doubles(result, "loglik", 1) = loglik;
}
