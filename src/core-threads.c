#ifdef _OPENMP
#include <omp.h>
#endif

#include "core-threads.h"

int usable_threads(const int requested, const R_xlen_t tasks) {
#ifdef _OPENMP
  const int processors = omp_get_num_procs();
#else
  const int processors = 1;
#endif
  const R_xlen_t threads = smaller_count(smaller_count(requested, processors), tasks);
  return threads < 1 ? 1 : (int)threads;
}

void run_tasks(const R_xlen_t tasks, const int threads, const task_function run, const void *job) {
#ifdef _OPENMP
  if (threads > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (R_xlen_t task = 0; task < tasks; task++) {
      run(task, omp_get_thread_num(), job);
    }
    return;
  }
#else
  (void)threads;
#endif
  for (R_xlen_t task = 0; task < tasks; task++) {
    run(task, 0, job);
  }
}
