#ifndef PREDATION_MATRIX_PATHS_H
#define PREDATION_MATRIX_PATHS_H

// Projects a life cycle along many paths. A path has its own stream, and takes the same count of
// random numbers each year whatever happens, so that scenarios run with one key are paired.

#include "matrix-step.h"

// The values of one leaf of the tape, draws x years. Path `first_draw` uses the first row, and the
// rest follow, counted round again when they run out. After the last year the leaf is normal about
// 0, if it has another leaf as its `sd`, and perhaps one as its `correlation` with the year before.
// With -1 for both it stays as it is, unless it is one of the life cycle's lags.
typedef struct {
  const double *values;
  int draws, years, sd, correlation;
} path_input;

// What rules add to a year's removals: for each, a node of the last year's tape, or -1.
typedef struct {
  const int *take, *share, *release; // a stage
  const int *harvest;                // a group
  const int *hunt_take, *hunt_share; // a hunt
} rule_nodes;

// Where the tape gets the animals that were brought home or let go in its year: a leaf, or -1.
typedef struct {
  const int *harvested, *released; // a stage
  const int *asked;                // a stage: the harvest that was sought
  const int *apart;                // a stage: its harvest, but for that of hunts with a leaf
  const int *hunt;                 // a hunt
} ledger_leaves;

// A standard normal each year, from a stream that nothing else draws on.
typedef struct {
  int leaf;
  uint64_t key;
} survey_error;

// Without `chance`, each year's numbers are those expected. They are then kept summing to 1, so
// that no horizon overflows, and outputs are the logs of what they would have been.
typedef struct {
  life_cycle cycle;
  bool chance;
  bool chance_shares; // whether a share of few animals is binomial, and not just rounded
  int first, paths, years, first_draw;
  const path_input *inputs; // a leaf
  const path_input *noise;  // a stage: the chance that was fitted, in SDs, into each next year
  const path_input *shares; // a stage: the share taken before each year's count
  const double *removals, *releases; // stages x years: the numbers taken and added then
  int groups;
  const int *group;      // a stage: its species, or other group, from 0
  const double *harvest; // groups x years: taken from a group's stages in proportion
  // Then each hunt in turn takes its number and its share from its own stages, in proportion.
  int hunts;
  const int *hunted; // stages x hunts: 1 or 0
  const path_input *hunt_takes, *hunt_shares;
  const int *removed_leaf; // a stage: where the tape gets its net removal, or -1
  const int *needed;       // a stage: whether a removal that it cannot meet is noted
  const double *wounding;  // stages x years: the animals lost for each one brought home
  rule_nodes rules;
  ledger_leaves ledger;
  int surveys;
  const survey_error *survey;
  int outputs;
  const int *output_node;
  uint64_t key;
} path_design;

// What is noted of each path and group. The last two count the years with such an element anywhere
// in the matrix, and go to the first stage's group.
enum { PATH_TAKEN, PATH_SHORT, PATH_NEGATIVE, PATH_NOT_FINITE, PATH_FACTS };

// `values` is paths x years x outputs, and `facts` is paths x groups x PATH_FACTS, and starts at 0.
void project_paths(const path_design *design, double *values, double *facts, int threads,
                   allocator allocate);

#endif
