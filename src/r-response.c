#include "r-response.h"

#include "r-core.h"
#include "r-routines.h"
#include "response-fit.h"

response_curve read_curve(SEXP list) {
  const int classes = field_int(list, "classes", 1, 100000);
  return (response_curve){field_int(list, "type", 0, RESPONSE_COUNT - 1), classes,
                          field_doubles(list, "parameters", 2 * (R_xlen_t)classes + 1)};
}

// `x` and the result are classes x rows.
void r_response_values(SEXP args, SEXP result) {
  const response_curve curve = read_curve(field(args, "curve"));
  const R_xlen_t rows = field_count(args, "predators");
  const double *predators = field_doubles(args, "predators", rows);
  const double *x = field_doubles(args, "x", rows * curve.classes);
  double *values = add_matrix(result, "values", curve.classes, rows);
  for (R_xlen_t row = 0; row < rows; row++) {
    for (int k = 0; k < curve.classes; k++) {
      const R_xlen_t first = row * curve.classes;
      values[first + k] = response_value(&curve, k, x + first, predators[row]);
    }
  }
}

static fit_problem read_problem(SEXP list) {
  const response_curve curve = read_curve(list);
  const R_xlen_t rows = field_count(list, "effort");
  const int fitted = field_count(list, "form");
  REQUIRE(curve.classes <= MAX_FITTED / 2, "classes");
  REQUIRE(fitted >= 1 && fitted <= smaller_count(MAX_FITTED, 2 * curve.classes + 1), "form");
  return (fit_problem){.type = curve.type,
                       .classes = curve.classes,
                       .errors = field_int(list, "errors", 0, ERRORS_COUNT - 1),
                       .rows = rows,
                       .x = field_doubles(list, "x", rows * curve.classes),
                       .y = field_doubles(list, "y", rows * curve.classes),
                       .predators = field_doubles(list, "predators", rows),
                       .effort = field_doubles(list, "effort", rows),
                       .dispersion = field_double(list, "dispersion"),
                       .fitted = fitted,
                       .defaults = curve.parameters,
                       .form = field_ints(list, "form", fitted, 0, FORM_COUNT - 1),
                       .scale = field_doubles(list, "scale", fitted),
                       .lower = field_doubles(list, "lower", fitted),
                       .typical_predators = field_double(list, "typical_predators"),
                       .pinned = field_int(list, "pinned", -1, fitted - 1),
                       .pinned_value = field_double(list, "pinned_value")};
}

// The parameters and expected values for each column of `working`, after a fit from it if asked.
void r_fit_response(SEXP args, SEXP result) {
  const fit_problem problem = read_problem(field(args, "problem"));
  const R_xlen_t columns = field_count(args, "working") / problem.fitted;
  const double *starts = field_doubles(args, "working", columns * problem.fitted);
  const bool search = field_flag(args, "search");
  const R_xlen_t cells = problem.rows * problem.classes;
  const R_xlen_t size = 2 * (R_xlen_t)problem.classes + 1;
  double *work = scratch(search ? fit_workspace(&problem) : 0, sizeof(double));
  double *weight = scratch(problem.rows, sizeof(double));
  for (R_xlen_t row = 0; row < problem.rows; row++) {
    weight[row] = 1.0;
  }
  double *working = add_matrix(result, "working", problem.fitted, columns);
  double *parameters = add_matrix(result, "parameters", size, columns);
  double *means = add_matrix(result, "means", cells, columns);
  double *deviance = add_doubles(result, "deviance", columns);
  int *converged = add_ints(result, "converged", columns);
  for (R_xlen_t column = 0; column < columns; column++) {
    double *own = working + column * problem.fitted;
    memcpy(own, starts + column * problem.fitted, (size_t)problem.fitted * sizeof(double));
    const fit_outcome outcome =
        search ? fit_response(&problem, weight, own, work) : (fit_outcome){NA_REAL, false};
    fit_parameters(&problem, own, parameters + column * size);
    fit_means(&problem, own, NULL, means + column * cells);
    deviance[column] = outcome.deviance;
    converged[column] = outcome.converged;
    R_CheckUserInterrupt();
  }
}

void r_bootstrap_response(SEXP args, SEXP result) {
  const fit_problem problem = read_problem(field(args, "problem"));
  const fit_resampling design = {field_doubles(args, "start", problem.fitted), field_key(args),
                                 field_int(args, "first", 0, INT_MAX),
                                 field_int(args, "replicates", 1, INT_MAX)};
  const int threads = field_int(args, "threads", 1, INT_MAX);
  fit_bootstrap(&problem, &design, add_matrix(result, "working", problem.fitted, design.replicates),
                threads, scratch);
}
