#include "response-curves.h"

// Solves for s = -log(share left) in s + a h N (1 - exp(-s)) = a T. The usual route through
// Lambert's W overflows at high densities and divides by h. The left side is concave, so Newton's
// method climbs to the root from any lower bound.
double rogers_eaten(const double attack, const double handling, const double duration,
                    const double prey) {
  const double load = attack * handling * prey;
  const double search = attack * duration;
  double s = fmax(search / (1.0 + load), search - load);
  for (int step = 0; step < 200; step++) {
    const double taken = -expm1(-s);
    const double rise = (search - s - load * taken) / (1.0 + load * (1.0 - taken));
    if (!(rise > DBL_EPSILON * s)) {
      break;
    }
    s += rise;
  }
  return -prey * expm1(-s);
}
