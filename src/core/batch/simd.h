/* What every vector width shares. A simd_*.h header sets WIDTH, includes this, and adds the mask
 * type `vm` with its operations. All widths must round alike, so nothing may fuse a multiply with
 * an add. */
#ifndef AV_SIMD_H
#define AV_SIMD_H

#include <stdint.h>

#include "../rounding.h"

typedef float vf __attribute__((vector_size(4 * WIDTH)));
typedef int32_t vi __attribute__((vector_size(4 * WIDTH)));
typedef double vd __attribute__((vector_size(4 * WIDTH))); /* half of the lanes */
typedef uint32_t vu __attribute__((vector_size(4 * WIDTH)));

/* For a function whose constant arguments must be folded into each caller. */
#define SPECIALISED static inline __attribute__((always_inline))

/* For a long function, of which those callers should share one copy. */
#define SHARED static __attribute__((noinline))

/* In a loop with more constants than registers, stops the compiler from copying them all to the
 * stack first. */
#define READ_MEMORY_ANEW() __asm__ volatile("" ::: "memory")

/* One lane of a vector in memory. A plain load or store beats moving it through the registers. */
#define LANE(type, vector, lane) (((type *)&(vector))[lane])

static inline vf splat(float value) {
  return value - (vf){0};
}

static inline vf to_float(vi x) {
  return __builtin_convertvector(x, vf);
}

static inline vi to_int(vf x) {
  return __builtin_convertvector(x, vi);
}

static inline vu lane_numbers(void) {
  vu numbers = {0};
  for (uint32_t i = 0; i < WIDTH; i++) {
    numbers[i] = i;
  }
  return numbers;
}

#endif
