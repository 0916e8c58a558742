#ifndef PREDATION_CORE_TYPES_H
#define PREDATION_CORE_TYPES_H

// Cores include this for R_xlen_t and NA_REAL. They never touch a SEXP.
#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#ifndef STRICT_R_HEADERS
#define STRICT_R_HEADERS
#endif

// Where the processor can, compilers fuse a * b + c into one step that rounds differently.
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__) && defined(__FP_FAST_FMA)
#pragma GCC optimize("fp-contract=off")
#endif

#include <Rinternals.h>

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// Hands a core its working memory. The glue passes one that R frees on return, error or interrupt,
// so it may be called on the main thread only. The memory comes zeroed.
typedef void *(*allocator)(R_xlen_t count, size_t size);

// Unlike fmin() and fmax() these compile to one instruction. If `x` is NaN they give `limit`.
static inline double smaller(const double x, const double limit) {
  return x < limit ? x : limit;
}

static inline double larger(const double x, const double limit) {
  return x > limit ? x : limit;
}

static inline R_xlen_t smaller_count(const R_xlen_t a, const R_xlen_t b) {
  return a < b ? a : b;
}

#endif
