#ifndef PREDATION_CORE_PAGES_H
#define PREDATION_CORE_PAGES_H

#include <stddef.h>

// Tells the system that all of `memory` is about to be written, and returns it. Linux then maps it
// in large pages, where it would otherwise stop at every 4 kB, which takes longer than filling it.
// That saves a third of the time of 10,000 simulator runs that keep every column.
void *about_to_fill(void *memory, size_t bytes);

#endif
