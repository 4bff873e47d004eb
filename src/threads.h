/* How many threads the wrappers may ask of the core. */
#ifndef THREADS_H
#define THREADS_H

#include <stdint.h>

void threads_init(void);

/* `wanted`, or 1 without OpenMP and in a forked child, where GNU OpenMP would hang. */
int32_t threads_allowed(double wanted);

#endif
