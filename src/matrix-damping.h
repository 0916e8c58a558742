#ifndef PREDATION_MATRIX_DAMPING_H
#define PREDATION_MATRIX_DAMPING_H

// How fast a population settles. Both need the workspace as perron_solve() left it, and the main
// thread.

#include "matrix-perron.h"

// The length of the cycle that a class repeats for ever; 1 when it is primitive.
int class_period(const double *matrix, int class_id, const perron_workspace *work,
                 allocator allocate);

// The largest root among the classes other than the dominant one.
double lesser_class_root(int dominant_class, const perron_workspace *work);

#endif
