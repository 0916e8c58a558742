#ifndef PREDATION_POPULATION_MARKS_H
#define PREDATION_POPULATION_MARKS_H

// Marked animals that are seen again alive, or found dead. MODEL.md, "Marked animals".
//
// The arguments are a survival for each age class from that of the release on, a chance of being
// found for each, and the year's effort, which is 1 or 0. A cohort's `y` is its row of the m-array:
// those never found, and then those first found after one year, two years, and so on.

#include "population-observation.h"

double recaptured_cohort(const observation *seen);
double recovered_cohort(const observation *seen);

// A year's tallies are those found from each class, those of each who passed on to be found later,
// and those released and never found.
double recapture_series(const observation *seen, double *spare);
double recovery_series(const observation *seen, double *spare);

#endif
