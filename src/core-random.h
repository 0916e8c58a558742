#ifndef PREDATION_CORE_RANDOM_H
#define PREDATION_CORE_RANDOM_H

// Random streams. A stream is a SplitMix64 generator (Steele, Lea & Flood 2014) that starts at a
// hash of (seed, label, replicate). Any replicate can thus be made alone, on any thread or machine.

#include "core-types.h"

typedef struct {
  uint64_t state;
} random_stream;

enum { NORMAL_LAYERS = 256 };
extern double normal_layer_edge[NORMAL_LAYERS + 1];

// Fills the tables behind random_normal(). Called once, when the package loads.
void random_setup(void);

uint64_t random_key(int seed, const char *label);

// The slow path of random_normal(): a point that is not plainly inside its layer.
double random_normal_edge(random_stream *stream, int layer, double x);

static inline uint64_t random_scramble(uint64_t x) {
  x = (x ^ (x >> 30U)) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ (x >> 27U)) * UINT64_C(0x94d049bb133111eb);
  return x ^ (x >> 31U);
}

#define RANDOM_STEP UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t random_subkey(const uint64_t key, const R_xlen_t index) {
  return random_scramble(key + RANDOM_STEP * (uint64_t)index);
}

static inline random_stream random_open(const uint64_t key, const R_xlen_t replicate) {
  return (random_stream){random_subkey(key, replicate)};
}

static inline uint64_t random_bits(random_stream *stream) {
  stream->state += RANDOM_STEP;
  return random_scramble(stream->state);
}

// Uniform on (0, 1), ends excluded.
static inline double random_uniform(random_stream *stream) {
  return ((double)(int64_t)(random_bits(stream) >> 12U) + 0.5) * 0x1p-52;
}

// One of 0 .. count - 1.
static inline int random_index(random_stream *stream, const int count) {
  return (int)(random_uniform(stream) * count);
}

// Standard normal, by the ziggurat method (Marsaglia & Tsang 2000). The layer and the position
// come from separate bits, which avoids the correlation that Doornik (2005) found.
static inline double random_normal(random_stream *stream) {
  for (;;) {
    const uint64_t bits = random_bits(stream);
    const int layer = (int)(bits % NORMAL_LAYERS);
    const double position = (double)(int64_t)(bits >> 11U) * 0x1p-52 - 1.0;
    const double x = position * normal_layer_edge[layer];
    if (fabs(x) < normal_layer_edge[layer + 1]) {
      return x;
    }
    const double accepted = random_normal_edge(stream, layer, x);
    if (!isnan(accepted)) {
      return accepted;
    }
  }
}

#endif
