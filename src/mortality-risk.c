#include "mortality-risk.h"

static void sweep_group(const sorted_records *records, const int group, risk_sets *sets) {
  const int start = records->group_start[group];
  const int end = records->group_start[group + 1];
  int entered = start;
  double previous_exit = INFINITY;
  for (int left = start; left < end;) {
    const double time = records->exit[records->by_exit[left] - 1];
    for (; entered < end; entered++) {
      const int record = records->by_entry[entered] - 1;
      const double entry = records->entry[record];
      if (!(entry < time - records->tolerance)) {
        break;
      }
      if (entered == left && entry > previous_exit + records->tolerance) {
        sets->gap_group[sets->gaps] = group + 1;
        sets->gap_from[sets->gaps] = previous_exit;
        sets->gap_to[sets->gaps++] = entry;
      }
      sets->first_step[record] = sets->steps;
    }

    int tied_end = left;
    bool death = false;
    do {
      death |= records->cause[records->by_exit[tied_end++] - 1] > 0;
    } while (tied_end < end &&
             records->exit[records->by_exit[tied_end] - 1] <= time + records->tolerance);
    if (death) {
      sets->time[sets->steps] = time;
      sets->at_risk[sets->steps++] = entered - left;
    }
    for (; left < tied_end; left++) {
      sets->end_step[records->by_exit[left] - 1] = sets->steps;
    }
    previous_exit = time;
  }
}

void find_risk_sets(const sorted_records *records, risk_sets *sets) {
  for (int group = 0; group < records->groups; group++) {
    sets->step_start[group] = sets->steps;
    sweep_group(records, group, sets);
  }
  sets->step_start[records->groups] = sets->steps;
}
