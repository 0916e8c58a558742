// The sweep for four chains at once. Fused multiply-add stays off, so both sweeps round alike.
#define PACK 4

#include "population-density.h"

#ifdef HAS_AVX2_SWEEP
#pragma GCC target("avx2")

#include "population-sweep.h"

const population_sweep *avx2_sweep(void) {
  return &SWEEP;
}
#endif
