#include "r-formula.h"

#include "r-core.h"

#include <limits.h>

model_tape read_tape(SEXP list) {
  const int steps = field_count(list, "operation");
  const model_tape tape = {.leaves = field_int(list, "leaves", 0, INT_MAX / 4),
                           .steps = steps,
                           .operation = field_ints(list, "operation", steps, 0, OP_COUNT - 1),
                           .left = field_ints(list, "left", steps, 0, INT_MAX),
                           .right = field_ints(list, "right", steps, 0, INT_MAX),
                           .constant = field_doubles(list, "constant", steps)};
  for (int step = 0; step < steps; step++) {
    const int node = tape.leaves + step;
    REQUIRE(tape.left[step] <= node && tape.right[step] <= node, "tape");
  }
  return tape;
}
