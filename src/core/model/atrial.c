#include "../batch/simd_portable.h"

#include "../stats/random.h"
#include "atrial_draw.h"

av_atrial_stream av_atrial_stream_of(const av_atrial *input, uint64_t seed, uint64_t index) {
  av_rng rng = av_rng_stream(seed, index);
  const uint64_t key = av_rng_bits(&rng);
  return (av_atrial_stream){.input = *input, .key = {(uint32_t)key, (uint32_t)(key >> 32)}};
}

double av_atrial_mean_ms(const av_atrial *input) {
  if (input->quantiles != NULL) {
    return av_trend_max(&input->mean_ms) + av_trend_max(&input->sd_ms);
  }
  return input->dead_time_ms + 1000 / input->rate_hz;
}

double av_atrial_next(void *reader) {
  av_atrial_reader *self = reader;
  if (self->n_left == 0) {
    atrial_draw(&self->stream, self->ticks, AV_ATRIAL_BLOCK);
    self->n_left = AV_ATRIAL_BLOCK;
  }
  self->time_ms += (double)self->ticks[AV_ATRIAL_BLOCK - self->n_left--] / AV_TICKS_PER_MS;
  return self->time_ms;
}
