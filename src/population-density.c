// The sweep for two chains at once, which every 64-bit processor can run.
#define PACK 2

#include "population-sweep.h"

const population_sweep *widest_sweep(const int most_lanes) {
#ifdef HAS_AVX2_SWEEP
  if (most_lanes >= 4 && __builtin_cpu_supports("avx2")) {
    return avx2_sweep();
  }
#else
  (void)most_lanes;
#endif
  return &SWEEP;
}
