/* The batch kernel for any processor. */
#include "simd_portable.h"

#include "lanes.h"

av_status av_lanes_portable(const av_batch *batch, int32_t *next_set) {
  return run_lanes(batch, next_set);
}
