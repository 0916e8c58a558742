#include "core-random.h"
#include "core-threads.h"
#include "response-fit.h"

typedef struct {
  const fit_problem *problem;
  const fit_resampling *design;
  double **work; // for each thread: the rows' weights, then the fit's workspace
  double *out;
} refit_job;

static void refit(const R_xlen_t replicate, const int thread, const void *context) {
  const refit_job *job = context;
  const fit_problem *problem = job->problem;
  double *weight = job->work[thread];
  random_stream stream = random_open(job->design->key, job->design->first + replicate);
  memset(weight, 0, (size_t)problem->rows * sizeof(double));
  for (R_xlen_t row = 0; row < problem->rows; row++) {
    weight[random_index(&stream, (int)problem->rows)] += 1.0;
  }
  double working[MAX_FITTED];
  memcpy(working, job->design->start, (size_t)problem->fitted * sizeof(double));
  const fit_outcome outcome = fit_response(problem, weight, working, weight + problem->rows);
  for (R_xlen_t k = 0; k < problem->fitted; k++) {
    job->out[k + replicate * problem->fitted] = outcome.converged ? working[k] : NAN;
  }
}

void fit_bootstrap(const fit_problem *problem, const fit_resampling *design, double *out,
                   const int threads, const allocator allocate) {
  const int workers = usable_threads(threads, design->replicates);
  refit_job job = {problem, design, allocate(workers, sizeof(double *)), NULL};
  job.out = out;
  for (int thread = 0; thread < workers; thread++) {
    job.work[thread] = allocate(problem->rows + fit_workspace(problem), sizeof(double));
  }
  run_tasks(design->replicates, workers, refit, &job);
}
