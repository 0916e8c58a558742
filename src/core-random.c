#include "core-random.h"

// Where the tail begins when 256 layers of equal area cover the half-normal curve.
static const double TAIL_START = 3.6541528853610088;

double normal_layer_edge[NORMAL_LAYERS + 1];
static double layer_height[NORMAL_LAYERS + 1];

static double bell(const double x) {
  return exp(-0.5 * x * x);
}

void random_setup(void) {
  const double tail = sqrt(acos(0.0)) * erfc(TAIL_START / sqrt(2.0));
  const double area = TAIL_START * bell(TAIL_START) + tail;
  normal_layer_edge[0] = area / bell(TAIL_START);
  normal_layer_edge[1] = TAIL_START;
  for (int i = 2; i < NORMAL_LAYERS; i++) {
    const double below = normal_layer_edge[i - 1];
    normal_layer_edge[i] = sqrt(-2.0 * log(area / below + bell(below)));
  }
  normal_layer_edge[NORMAL_LAYERS] = 0.0;
  for (int i = 0; i <= NORMAL_LAYERS; i++) {
    layer_height[i] = bell(normal_layer_edge[i]);
  }
}

uint64_t random_key(const int seed, const char *label) {
  uint64_t key = random_scramble((uint64_t)(int64_t)seed + RANDOM_STEP);
  for (const char *letter = label; *letter != '\0'; letter++) {
    key = random_subkey(key, (unsigned char)*letter);
  }
  return key;
}

static double normal_tail(random_stream *stream) {
  for (;;) {
    const double beyond = -log(random_uniform(stream)) / TAIL_START;
    if (-2.0 * log(random_uniform(stream)) > beyond * beyond) {
      return TAIL_START + beyond;
    }
  }
}

double random_normal_edge(random_stream *stream, const int layer, const double x) {
  if (layer == 0) {
    return copysign(normal_tail(stream), x);
  }
  const double floor_height = layer_height[layer];
  const double y = floor_height + random_uniform(stream) * (layer_height[layer + 1] - floor_height);
  return y < bell(x) ? x : NAN;
}
