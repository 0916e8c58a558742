#include "core-random.h"
#include "r-core.h"
#include "r-routines.h"

// `each` uniforms from the stream of every replicate, a row a replicate.
void r_random_uniforms(SEXP args, SEXP result) {
  const uint64_t key = field_key(args);
  const R_xlen_t replicates = field_int(args, "replicates", 0, INT_MAX);
  const R_xlen_t each = field_int(args, "each", 0, INT_MAX);
  double *values = add_matrix(result, "values", replicates, each);
  for (R_xlen_t replicate = 0; replicate < replicates; replicate++) {
    random_stream stream = random_open(key, replicate);
    for (R_xlen_t k = 0; k < each; k++) {
      values[replicate + k * replicates] = random_uniform(&stream);
    }
  }
}
