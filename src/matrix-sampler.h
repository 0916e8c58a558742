#ifndef PREDATION_MATRIX_SAMPLER_H
#define PREDATION_MATRIX_SAMPLER_H

// Draws vital rates: normal scores, correlated, turned into each rate's distribution, changed by
// predator control, and checked for mortalities that sum past 1.
//
// A rate's score depends on the seed, its name, the draw and the year, and on nothing else. Two
// tables that share a rate therefore share its random numbers. Part of a score may be the error of
// the rate's mean, which is the same in every year of a draw.

#include "core-lanes.h"
#include "matrix-quantile.h"

// In the order of `rate_families` in R.
enum { FAMILY_CONSTANT, FAMILY_BETA, FAMILY_LOGNORMAL, FAMILY_NORMAL, FAMILY_COUNT };
// In the order of `excess_choices` in R.
enum { EXCESS_RESCALE, EXCESS_DROP, EXCESS_KEEP, EXCESS_COUNT };

// A matrix as (row, column, weight) triplets. With no entries it stands for the identity.
typedef struct {
  R_xlen_t count;
  const int *row, *column;
  const double *weight;
} linear_map;

typedef struct {
  int rates;
  const uint64_t *key;
  const int *family;
  const double *location, *scale;
  const quantile_table *table;
  linear_map correlate, control;
  linear_map lasting; // weights of the scores that are drawn once; with no entries, there are none
  int groups;
  const int *group; // the stage whose mortalities a rate is summed with, or -1
  int excess;
} rate_sampler;

// Fills a row of `values` for each rate, for draws first .. first + LANES - 1. `spare` needs
// rates + groups rows. `excess` is 1 where a stage's mortalities summed past 1, and otherwise 0.
void sampler_draw(const rate_sampler *sampler, R_xlen_t first, int year, double *values,
                  double *spare, double *excess);

// Turns normal scores into a rate's values, in place.
void scores_to_values(const rate_sampler *sampler, int rate, double *x, int count);

#endif
