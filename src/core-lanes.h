#ifndef PREDATION_CORE_LANES_H
#define PREDATION_CORE_LANES_H

// Replicates are worked in blocks. Each quantity is a row of LANES values, one a replicate, so that
// the innermost loop is always over replicates and compiles to vector instructions.

#include "core-types.h"

enum { LANES = 64 };

#ifdef _OPENMP
#define VECTOR_LOOP _Pragma("omp simd")
#else
#define VECTOR_LOOP
#endif

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument names the loop variable.
#define EACH_LANE(l) VECTOR_LOOP for (int l = 0; l < LANES; l++)

// The same for a block that may be short. The caller has the count in `used`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): as above.
#define EACH_USED_LANE(l) VECTOR_LOOP for (int l = 0; l < used; l++)

// Picks AVX2 at run time where the toolchain can. Fused multiply-add stays off, so both versions
// round alike.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_VECTORS
#endif

#ifdef __GNUC__
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#else
#define ALWAYS_INLINE static inline
#endif

static inline double *lane_row(double *rows, const R_xlen_t k) {
  return rows + k * LANES;
}

static inline const double *const_row(const double *rows, const R_xlen_t k) {
  return rows + k * LANES;
}

static inline double *new_rows(const R_xlen_t count, const allocator allocate) {
  return allocate(count, LANES * sizeof(double));
}

static inline void clear_rows(double *rows, const R_xlen_t count) {
  memset(rows, 0, (size_t)count * LANES * sizeof(double));
}

static inline void copy_lanes(double *to, const double *from, const int used) {
  memcpy(to, from, (size_t)used * sizeof(double));
}

static inline void copy_rows(double *to, const double *from, const R_xlen_t count) {
  memcpy(to, from, (size_t)count * LANES * sizeof(double));
}

#endif
