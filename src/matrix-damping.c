#include "matrix-damping.h"

#include <stdlib.h>

static int common_divisor(int a, int b) {
  while (b != 0) {
    const int remainder = a % b;
    a = b;
    b = remainder;
  }
  return a;
}

int class_period(const double *matrix, const int class_id, const perron_workspace *work,
                 const allocator allocate) {
  const R_xlen_t size = perron_class_block(matrix, class_id, work);
  int *depth = allocate(size, sizeof(int));
  int *queue = allocate(size, sizeof(int));
  int queued = 1;
  int period = 0;
  depth[0] = 1;
  for (int next = 0; next < queued; next++) {
    const int from = queue[next];
    for (int to = 0; to < size; to++) {
      if (work->block[to + from * size] > 0.0) {
        if (depth[to] == 0) {
          depth[to] = depth[from] + 1;
          queue[queued++] = to;
        }
        period = common_divisor(period, abs(depth[from] + 1 - depth[to]));
      }
    }
  }
  return period > 1 ? period : 1;
}

double lesser_class_root(const int dominant_class, const perron_workspace *work) {
  double largest = 0.0;
  for (int c = 0; c < work->n; c++) {
    if (work->class_of[c] == c && c != dominant_class) {
      largest = fmax(largest, work->class_root[c]);
    }
  }
  return largest;
}
