#include "matrix-block.h"

// 1 - a - b can fall this far below 0 by rounding alone, which is not worth a report.
static const double ROUNDING = 1e-11;

matrix_block *block_allocate(const matrix_source *source, const allocator allocate) {
  matrix_block *block = allocate(1, sizeof(matrix_block));
  block->values = new_rows(tape_nodes(&source->tape), allocate);
  block->spare = new_rows((R_xlen_t)source->sampler.rates + source->sampler.groups, allocate);
  block->elements = new_rows(source->pattern.count, allocate);
  return block;
}

static void load_given(const matrix_source *source, const R_xlen_t start, matrix_block *block) {
  const int drawn = source->sampler.rates;
  for (R_xlen_t k = 0; k < source->tape.leaves - drawn; k++) {
    const double *column = source->given + k * source->draws + start;
    memcpy(lane_row(block->values, drawn + k), column, (size_t)block->used * sizeof(double));
  }
}

WIDE_VECTORS static void gather_elements(const matrix_pattern *pattern, matrix_block *block,
                                         double *lowest, double *total) {
  for (int k = 0; k < pattern->count; k++) {
    const double *value = const_row(block->values, pattern->node[k]);
    double *element = lane_row(block->elements, k);
    EACH_LANE (l) {
      const double x = value[l];
      const double low = lowest[l];
      total[l] += x;
      lowest[l] = x < low ? x : low;
      element[l] = x > 0.0 ? x : 0.0;
    }
  }
}

void block_build(const matrix_source *source, const R_xlen_t start, matrix_block *block,
                 double *trouble) {
  double excess[LANES];
  double lowest[LANES] = {0.0};
  double total[LANES] = {0.0};
  block->used = (int)smaller_count(LANES, source->draws - start);
  sampler_draw(&source->sampler, source->first + start, 0, block->values, block->spare, excess);
  load_given(source, start, block);
  tape_forward(&source->tape, block->values);
  gather_elements(&source->pattern, block, lowest, total);

  const bool drop_excess = source->sampler.excess == EXCESS_DROP;
  for (int l = 0; l < LANES; l++) {
    const bool in_run = l < block->used;
    const bool wanted = in_run && !(drop_excess && excess[l] > 0.0);
    const bool usable = wanted && isfinite(total[l]);
    block->usable[l] = usable ? 1.0 : NAN;
    if (!usable || excess[l] > 0.0 || lowest[l] < -ROUNDING) {
      trouble[TROUBLE_EXCESS] += in_run ? excess[l] : 0.0;
      trouble[TROUBLE_NEGATIVE] += usable && lowest[l] < -ROUNDING;
      trouble[TROUBLE_NOT_FINITE] += wanted && !usable;
    }
    for (int k = 0; !usable && k < source->pattern.count; k++) {
      lane_row(block->elements, k)[l] = 1.0;
    }
  }
}
