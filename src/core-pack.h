#ifndef PREDATION_CORE_PACK_H
#define PREDATION_CORE_PACK_H

// A pack is one quantity in PACK chains at once, and takes + - * / and comparisons as a double
// does. Each lane gets the same arithmetic whatever PACK is, and whatever the other lanes hold.
//
// A file sets PACK, to 2 or 4, before it includes anything. Otherwise, or if the compiler has no
// vector types, a pack is a plain double, and its functions are those of the C library.

#include "core-lanes.h"

#if !defined(PACK) || !defined(__GNUC__) || !(defined(__x86_64__) || defined(__aarch64__))
#undef PACK
#define PACK 1
#endif

#if PACK == 1
typedef double pack;
typedef int pack_test;
#define LANE(x, l) (&(x))[l]
#else
typedef double pack __attribute__((vector_size(8 * PACK), aligned(8)));
typedef int64_t pack_test __attribute__((vector_size(8 * PACK), aligned(8)));
typedef uint64_t pack_bits __attribute__((vector_size(8 * PACK), aligned(8)));
#define LANE(x, l) (x)[l]
#endif

#if PACK > 1 && defined(__x86_64__)
#include <immintrin.h>
#elif PACK > 1
#include <arm_neon.h>
#endif

// The value in each lane's own array, at one place.
ALWAYS_INLINE pack gather(const double *const *lanes, const R_xlen_t at) {
#if PACK == 4
  return (pack){lanes[0][at], lanes[1][at], lanes[2][at], lanes[3][at]};
#elif PACK == 2
  return (pack){lanes[0][at], lanes[1][at]};
#else
  return lanes[0][at];
#endif
}

ALWAYS_INLINE void scatter(const pack x, double *const *lanes, const R_xlen_t at) {
  lanes[0][at] = LANE(x, 0);
#if PACK > 1
  lanes[1][at] = x[1];
#endif
#if PACK > 2
  lanes[2][at] = x[2];
  lanes[3][at] = x[3];
#endif
}

ALWAYS_INLINE pack pack_of(const double x) {
  const pack zero = {0.0};
  return x - zero;
}

ALWAYS_INLINE pack pick(const pack_test test, const pack yes, const pack no) {
#if PACK == 1
  return test ? yes : no;
#else
  return (pack)((test & (pack_test)yes) | (~test & (pack_test)no));
#endif
}

ALWAYS_INLINE bool in_every_lane(const pack_test test) {
#if PACK == 4
  return _mm256_movemask_pd((pack)test) == 15;
#elif PACK == 2
  return (test[0] & test[1]) != 0;
#else
  return test;
#endif
}

ALWAYS_INLINE bool in_any_lane(const pack_test test) {
  return !in_every_lane(test == 0);
}

// 0 elsewhere, even if `x` has no value there.
ALWAYS_INLINE pack only_where(const pack_test test, const pack x) {
  return pick(test, x, pack_of(0.0));
}

// If `x` is NaN these give `limit`, as smaller() and larger() do.
ALWAYS_INLINE pack at_most(const pack x, const double limit) {
  return pick(x < limit, x, pack_of(limit));
}

ALWAYS_INLINE pack at_least(const pack x, const double limit) {
  return pick(x > limit, x, pack_of(limit));
}

#if PACK == 1
#define pack_sqrt sqrt
#define pack_exp exp
#define pack_log log
#else

ALWAYS_INLINE pack pack_sqrt(const pack x) {
#if PACK == 4
  return _mm256_sqrt_pd(x);
#elif defined(__x86_64__)
  return _mm_sqrt_pd(x);
#else
  return (pack)vsqrtq_f64((float64x2_t)x);
#endif
}

// The C library deals with the lanes that are not `usual`: overflow, 0, NaN and the like.
__attribute__((noinline, unused)) static pack
with_unusual(pack value, const pack_test usual, const pack x, double (*const function)(double)) {
  for (int l = 0; l < PACK; l++) {
    value[l] = usual[l] ? value[l] : function(x[l]);
  }
  return value;
}

// log(2) in two parts. The first ends in enough zeros that its product with an exponent is exact.
static const double LOG_2_HIGH = 0x1.62e42feep-1;
static const double LOG_2_LOW = 0x1.a39ef35793c76p-33;

// Adding this rounds a small number to a whole one, which is then the low bits of the sum.
static const double ROUNDER = 0x1.8p52;

// exp(x) = 2^k exp(r), where |r| <= log(2) / 2, by Taylor's series as far as r^13. Terms are added
// in pairs, so that few steps wait on each other.
ALWAYS_INLINE pack pack_exp(const pack x) {
  const pack rounded = x * 0x1.71547652b82fep0 + ROUNDER;
  const pack k = rounded - ROUNDER;
  const pack r = (x - k * LOG_2_HIGH) - k * LOG_2_LOW;
  const pack r2 = r * r;
  const pack r4 = r2 * r2;
  const pack low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const pack middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const pack high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  const pack exp_r = 1.0 + (r + r2 * ((low + r4 * middle) + (r4 * r4) * high));
  const pack value = (pack)((pack_bits)exp_r + ((pack_bits)rounded << 52U));
  const pack_test usual = x * x < 700.0 * 700.0;
  return in_every_lane(usual) ? value : with_unusual(value, usual, x, exp);
}

// x = 2^k m, where m is within a factor of sqrt(2) of 1. With s = (m - 1) / (m + 1),
// log(m) = 2 (s + s^3 / 3 + s^5 / 5 + ...), as far as s^21.
ALWAYS_INLINE pack pack_log(const pack x) {
  const pack_bits one = (pack_bits)pack_of(1.0);
  const pack_bits exponent =
      ((pack_bits)x + (one - (pack_bits)pack_of(0x1.6a09e667f3bcdp-1))) >> 52U;
  const pack k = (pack)(exponent | (pack_bits)pack_of(ROUNDER)) - (ROUNDER + 1023.0);
  const pack m = (pack)((pack_bits)x - (exponent << 52U) + one);
  const pack s = (m - 1.0) / (m + 1.0);
  const pack s2 = s * s;
  const pack s4 = s2 * s2;
  const pack s8 = s4 * s4;
  const pack low = (2.0 / 3 + s2 * (2.0 / 5)) + s4 * (2.0 / 7 + s2 * (2.0 / 9));
  const pack middle = (2.0 / 11 + s2 * (2.0 / 13)) + s4 * (2.0 / 15 + s2 * (2.0 / 17));
  const pack high = 2.0 / 19 + s2 * (2.0 / 21);
  const pack rest = (s * s2) * ((low + s8 * middle) + (s8 * s8) * high);
  const pack value = (k * LOG_2_HIGH + 2.0 * s) + (rest + k * LOG_2_LOW);
  const pack_test usual = (x >= DBL_MIN) & (x <= DBL_MAX);
  return in_every_lane(usual) ? value : with_unusual(value, usual, x, log);
}

#endif

// For a finite x. The second term is what rounding took from 1 + x.
ALWAYS_INLINE pack pack_log1p(const pack x) {
  const pack sum = 1.0 + x;
  return pack_log(sum) + (x - (sum - 1.0)) / sum;
}

// log(1 + exp(x))
static inline pack softplus(const pack x) {
  const pack size = pick(x < 0.0, -x, x);
  return at_least(x, 0.0) + pack_log1p(pack_exp(-size));
}

#endif
