#include "mortality-risk.h"

// The end of the exits that are tied with exit `first`. Says whether any is a death.
static inline int tied_exits(const sorted_records *records, const int first, const int end,
                             bool *death) {
  const double limit = records->exit[first] + records->tolerance;
  int next = first;
  int causes = 0;
  do {
    causes += records->cause[next++] > 0;
  } while (next < end && records->exit[next] <= limit);
  *death = causes > 0;
  return next;
}

int count_steps(const sorted_records *records) {
  int steps = 0;
  for (int group = 0; group < records->groups; group++) {
    const int end = records->group_start[group + 1];
    for (int left = records->group_start[group]; left < end;) {
      bool death = false;
      left = tied_exits(records, left, end, &death);
      steps += death;
    }
  }
  return steps;
}

static void sweep_group(const sorted_records *records, const int group, const risk_sets *sets) {
  const int end = records->group_start[group + 1];
  int entered = records->group_start[group];
  int steps = sets->step_start[group];
  for (int left = entered; left < end;) {
    const double time = records->exit[left];
    for (; entered < end && records->entry[entered] < time - records->tolerance; entered++) {
      sets->first_step[entered] = steps;
    }

    bool death = false;
    const int tied_end = tied_exits(records, left, end, &death);
    if (death) {
      sets->time[steps] = time;
      sets->at_risk[steps] = entered - left;
      steps++;
    }
    for (; left < tied_end; left++) {
      const int cause = records->cause[left];
      if (cause > 0) {
        sets->deaths[(steps - 1) * sets->columns + cause - 1] += 1.0;
      }
      sets->end_step[left] = steps;
    }
  }

  // Any that are left were never at risk.
  for (; entered < end; entered++) {
    sets->first_step[entered] = steps;
  }
  sets->step_start[group + 1] = steps;
}

void find_risk_sets(const sorted_records *records, const risk_sets *sets) {
  sets->step_start[0] = 0;
  for (int group = 0; group < records->groups; group++) {
    sweep_group(records, group, sets);
  }
}
