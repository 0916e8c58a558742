// Runs one of the package's routines on a list from cores.R, and writes the numbers that it gives.
// With no arguments, it prints how many threads it would use if asked for two.

#include "core-random.h"
#include "core-threads.h"
#include "r-routines.h"
#include "stand-in.h"

#include <stdio.h>

static void read_values(void *to, const size_t size, const size_t count, FILE *file) {
  if (fread(to, size, count, file) != count) {
    Rf_error("The arguments are cut short.");
  }
}

// An object is its type and length, and then its elements. A list's names follow it.
static SEXP read_object(FILE *file) {
  int header[2];
  read_values(header, sizeof(int), 2, file);
  SEXP x = Rf_allocVector((SEXPTYPE)header[0], header[1]);
  if (x->type == VECSXP || x->type == STRSXP) {
    for (R_xlen_t i = 0; i < x->length; i++) {
      SET_VECTOR_ELT(x, i, read_object(file));
    }
  } else {
    read_values(x->data, element_size(x->type), (size_t)x->length, file);
  }
  if (x->type == VECSXP) {
    x->names = read_object(file);
  }
  return x;
}

static void write_numbers(SEXP x, FILE *file) {
  for (R_xlen_t i = 0; i < x->length; i++) {
    if (x->type == VECSXP) {
      write_numbers(VECTOR_ELT(x, i), file);
    } else {
      const double value = x->type == REALSXP ? REAL(x)[i] : INTEGER(x)[i];
      fwrite(&value, sizeof value, 1, file);
    }
  }
}

static FILE *open_file(const char *path, const char *mode) {
  FILE *file = fopen(path, mode);
  if (file == NULL) {
    Rf_error("Cannot open %s.", path);
  }
  return file;
}

static void run_routine(const char *name, SEXP args, SEXP result) {
  if (strcmp(name, "sample_population") == 0) {
    r_sample_population(args, result);
  } else if (strcmp(name, "population_values") == 0) {
    r_population_values(args, result);
  } else if (strcmp(name, "fit_guide") == 0) {
    r_fit_guide(args, result);
  } else {
    Rf_error("There is no routine %s.", name);
  }
}

int main(const int count, char **words) {
  if (count == 1) {
    printf("%d\n", usable_threads(2, 2));
    return 0;
  }
  if (count != 4) {
    Rf_error("Give a routine, the file of its arguments, and a file for its answers.");
  }

  FILE *input = open_file(words[2], "rb");
  SEXP args = read_object(input);
  fclose(input);

  SEXP result = Rf_cons(R_NilValue, R_NilValue);
  random_setup();
  run_routine(words[1], args, result);

  FILE *output = open_file(words[3], "wb");
  for (SEXP cell = CDR(result); cell != R_NilValue; cell = CDR(cell)) {
    write_numbers(cell->value, output);
  }
  return fclose(output) != 0;
}
