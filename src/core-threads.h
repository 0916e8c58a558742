#ifndef PREDATION_CORE_THREADS_H
#define PREDATION_CORE_THREADS_H

#include "core-types.h"

// A task may not call R, nor an Rmath function that can warn. `thread` picks its workspace.
typedef void (*task_function)(R_xlen_t task, int thread, const void *job);

// The threads worth starting: at least 1, and no more than the processors or the tasks.
int usable_threads(int requested, R_xlen_t tasks);

void run_tasks(R_xlen_t tasks, int threads, task_function run, const void *job);

#endif
