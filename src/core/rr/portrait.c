#include "portrait.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "../constants.h"

enum { MIN_INTERVALS = 20, BINS = 1024, WAVES = 8, DRIFT_SPAN = 61, MAX_LAG = 10 };

/* The histograms cover log RR from 100 to 6000 ms. */
static const float LOWEST = 4.605F, BIN_WIDTH = 0.004F;

/* A fixed jitter of this width hides the steps of a recorder's clock, down to 125 Hz. */
static const double DITHER_MS = 8;

static const double CENTILES[] = {0.3, 0.6, 1,  1.5, 2.2, 3,  4,  5.5, 7,  9,    11, 14, 17,
                                  20,  23,  26, 30,  34,  38, 42, 46,  50, 54,   58, 62, 66,
                                  70,  74,  78, 82,  85,  88, 91, 93,  95, 96.5, 98, 99, 99.6};
enum { N_CENTILES = sizeof CENTILES / sizeof CENTILES[0], FIRST_CENTILE = 2 };

typedef struct {
  int32_t n;
  float *raw, *steady; /* log RR, and the same with its running mean taken out */
  int32_t *run;        /* how many valid intervals come directly before each */
  int32_t counts[BINS];
  float waves[BINS][WAVES]; /* cosines of each bin's middle rank */
} stretch;

static inline int32_t bin_of(float log_rr) {
  const int32_t bin = (int32_t)((log_rr - LOWEST) * (1 / BIN_WIDTH));
  return bin < 0 ? 0 : (bin < BINS ? bin : BINS - 1);
}

static void gather(const double *rr_ms, int32_t n, stretch *s) {
  int32_t run = 0;
  s->n = 0;
  for (int32_t i = 0; i < n; i++) {
    if (isnan(rr_ms[i])) {
      run = 0;
      continue;
    }
    const uint32_t golden = (uint32_t)s->n * 0x9e3779b9U;
    const double rr = rr_ms[i] + DITHER_MS * (golden * 0x1p-32 - 0.5);
    s->raw[s->n] = logf((float)(rr < 100 ? 100 : (rr > 6000 ? 6000 : rr)));
    s->run[s->n++] = run++;
  }
}

/* Returns the variance. */
static double add_moments(const stretch *s, double *portrait) {
  double sums[3] = {0};
  for (int32_t i = 0; i < s->n; i++) {
    const double x = s->raw[i] - s->raw[0];
    sums[0] += x;
    sums[1] += x * x;
    sums[2] += x * x * x;
  }
  const double mean = sums[0] / s->n;
  const double variance = sums[1] / s->n - mean * mean + 1e-8;
  portrait[AV_LOG_COUNT] = log(s->n < AV_MOST_EVIDENCE ? s->n : AV_MOST_EVIDENCE);
  portrait[AV_LOG_MEAN] = mean + s->raw[0];
  portrait[AV_LOG_SPREAD] = log(variance) / 2;
  portrait[AV_LOG_SKEW] =
      (sums[2] / s->n - mean * (3 * variance + mean * mean)) / pow(variance, 1.5);
  return variance;
}

static void remove_drift(stretch *s, double mean) {
  const int32_t span = s->n < DRIFT_SPAN ? s->n : DRIFT_SPAN;
  const double weight = 1.0 / span;
  double sum = 0;
  for (int32_t i = 0; i < span; i++) {
    sum += s->raw[i];
  }
  for (int32_t i = 0, first = 0; i < s->n; i++) {
    if (i - span / 2 > first && first + span < s->n) {
      sum += s->raw[first + span] - s->raw[first];
      first++;
    }
    s->steady[i] = (float)(s->raw[i] - sum * weight + mean);
  }
}

/* Also leaves the histogram of `values` in the stretch. */
static void find_centiles(stretch *s, const float *values, double *centiles) {
  memset(s->counts, 0, sizeof s->counts);
  for (int32_t i = 0; i < s->n; i++) {
    s->counts[bin_of(values[i])]++;
  }
  for (int32_t k = 0, bin = 0, below = 0; k < N_CENTILES; k++) {
    const double rank = CENTILES[k] / 100 * s->n;
    while (below + s->counts[bin] < rank) {
      below += s->counts[bin++];
    }
    centiles[k] = LOWEST + BIN_WIDTH * (bin + (rank - below) / s->counts[bin]);
  }
}

/* This and the next ones write from `out` on, and return where they stopped. */
static double *add_spacings(const double *centiles, int32_t step, double *out) {
  for (int32_t k = step; k < N_CENTILES; k += step) {
    *out++ = logf((float)(centiles[k] - centiles[k - step]) + BIN_WIDTH / 2);
  }
  return out;
}

/* Regular atrial input shows as ripples in the histogram. Their strength at 3, 4, ... 10 Hz. */
static double *add_ripples(const stretch *s, double *out) {
  enum { FIRST_HZ = 3, LAST_HZ = 10, MERGED = 4 };
  double real[LAST_HZ + 1] = {0}, imaginary[LAST_HZ + 1] = {0};
  for (int32_t bin = 0; bin < BINS; bin += MERGED) {
    double x = s->counts[bin] + s->counts[bin + 1] + s->counts[bin + 2] + s->counts[bin + 3], y = 0;
    if (x == 0) {
      continue;
    }
    const float angle = (float)(2 * AV_PI / 1000) * expf(LOWEST + BIN_WIDTH * (float)(bin + 2));
    const double cosine = cosf(angle), sine = sinf(angle);
    for (int32_t hz = 1; hz <= LAST_HZ; hz++) {
      const double turned = x * cosine - y * sine;
      y = x * sine + y * cosine;
      x = turned;
      real[hz] += x;
      imaginary[hz] += y;
    }
  }
  for (int32_t hz = FIRST_HZ; hz <= LAST_HZ; hz++) {
    *out++ = log(sqrt(real[hz] * real[hz] + imaginary[hz] * imaginary[hz]) / s->n + 0.05);
  }
  return out;
}

/* How much more the means of 4, 8, ... 128 intervals vary than chance would have them. */
static double *add_block_variances(const stretch *s, double mean, double variance, double *out) {
  enum { UNIT = 4, SCALES = 6 };
  float *sums = s->steady; /* not yet in use */
  const int32_t n_units = s->n / UNIT;
  sums[0] = 0;
  for (int32_t u = 0; u < n_units; u++) {
    const float *x = s->raw + (ptrdiff_t)UNIT * u;
    sums[u + 1] = sums[u] + (float)(x[0] + x[1] + x[2] + x[3] - UNIT * mean);
  }
  for (int32_t scale = 0; scale < SCALES; scale++) {
    const int32_t width = 1 << scale;
    double total = 0;
    for (int32_t u = width; u <= n_units; u++) {
      total += (sums[u] - sums[u - width]) * (sums[u] - sums[u - width]);
    }
    const int32_t n_blocks = n_units >= width ? n_units - width + 1 : 1;
    *out++ = log(total / n_blocks / (UNIT * width * variance) + 0.1);
  }
  return out;
}

static void make_waves(stretch *s) {
  for (int32_t bin = 0, below = 0; bin < BINS; below += s->counts[bin++]) {
    if (s->counts[bin] == 0) {
      continue;
    }
    float *wave = s->waves[bin];
    wave[0] = cosf((float)(AV_PI * (below + s->counts[bin] / 2.0) / s->n));
    wave[1] = 2 * wave[0] * wave[0] - 1;
    for (int32_t k = 2; k < WAVES; k++) {
      wave[k] = 2 * wave[0] * wave[k - 1] - wave[k - 2];
    }
  }
}

/* The mean products of the first `size` waves of intervals that lie `lag` apart. */
static inline __attribute__((always_inline)) double *
add_products(const stretch *s, const int32_t *bins, int32_t lag, int32_t size, double *out) {
  float sums[WAVES][WAVES] = {{0}};
  int32_t n_pairs = 1;
  for (int32_t i = lag; i < s->n; i++) {
    if (s->run[i] < lag) {
      continue;
    }
    const float *earlier = s->waves[bins[i - lag]], *later = s->waves[bins[i]];
#pragma GCC unroll 8
    for (int32_t j = 0; j < size; j++) {
      for (int32_t k = 0; k < size; k++) {
        sums[j][k] += earlier[j] * later[k];
      }
    }
    n_pairs++;
  }
  for (int32_t j = 0; j < size; j++) {
    for (int32_t k = 0; k < size; k++) {
      *out++ = 2.0 * sums[j][k] / n_pairs;
    }
  }
  return out;
}

/* The same for the first two waves of three intervals in a row, and the share of such rows. */
static double *add_triples(const stretch *s, const int32_t *bins, double *out) {
  float sums[8] = {0};
  int32_t n_triples = 1;
  for (int32_t i = 2; i < s->n; i++) {
    if (s->run[i] < 2) {
      continue;
    }
    const float *a = s->waves[bins[i - 2]], *b = s->waves[bins[i - 1]], *c = s->waves[bins[i]];
#pragma GCC unroll 8
    for (int32_t k = 0; k < 8; k++) {
      sums[k] += a[k >> 2] * b[k >> 1 & 1] * c[k & 1];
    }
    n_triples++;
  }
  for (int32_t k = 0; k < 8; k++) {
    *out++ = (double)sums[k] / n_triples;
  }
  *out++ = (double)n_triples / s->n;
  return out;
}

static void describe(stretch *s, int32_t *bins, double *portrait) {
  const double variance = add_moments(s, portrait);
  double raw[N_CENTILES], steady[N_CENTILES];
  double *out = portrait + AV_RANK_LAG1 + (ptrdiff_t)WAVES * WAVES;
  out = add_block_variances(s, portrait[AV_LOG_MEAN], variance, out);
  find_centiles(s, s->raw, raw);
  portrait[AV_LOG_SHORTEST] = raw[FIRST_CENTILE];
  out = add_ripples(s, add_spacings(raw, 1, out));

  remove_drift(s, portrait[AV_LOG_MEAN]);
  find_centiles(s, s->steady, steady);
  out = add_spacings(steady, 2, out);
  for (int32_t k = 1; k < N_CENTILES; k += 3) {
    *out++ = raw[k] - portrait[AV_LOG_MEAN];
  }
  make_waves(s);
  for (int32_t i = 0; i < s->n; i++) {
    bins[i] = bin_of(s->steady[i]);
  }
  add_products(s, bins, 1, WAVES, portrait + AV_RANK_LAG1);
  out = add_products(s, bins, 2, 4, out);
  for (int32_t lag = 3; lag <= 5; lag++) {
    out = add_products(s, bins, lag, 2, out);
  }
  for (int32_t lag = 6; lag <= MAX_LAG; lag++) {
    out = add_products(s, bins, lag, 1, out);
  }
  add_triples(s, bins, out);
}

av_status av_portrait(const double *rr_ms, int32_t n, double *portrait) {
  for (int32_t i = 0; i < AV_PORTRAIT_SIZE; i++) {
    portrait[i] = NAN;
  }
  const size_t size = (size_t)n + 1;
  stretch *s = malloc(sizeof *s);
  float *values = malloc(2 * size * sizeof *values);
  int32_t *numbers = malloc(2 * size * sizeof *numbers);
  const av_status status = s != NULL && values != NULL && numbers != NULL ? AV_OK : AV_NO_MEMORY;
  if (status == AV_OK) {
    s->raw = values;
    s->steady = values + size;
    s->run = numbers;
    gather(rr_ms, n, s);
    if (s->n >= MIN_INTERVALS) {
      describe(s, numbers + size, portrait);
    }
  }
  free(s);
  free(values);
  free(numbers);
  return status;
}

av_status av_portraits(const double *rr_ms, const double *first, const double *last, int32_t n,
                       double *portraits, int32_t n_threads) {
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for num_threads(n_threads) reduction(+ : n_failed) if (n > 1)
#else
  (void)n_threads;
#endif
  for (int32_t i = 0; i < n; i++) {
    n_failed += av_portrait(rr_ms + (ptrdiff_t)first[i] - 1, (int32_t)(last[i] - first[i]) + 1,
                            portraits + (ptrdiff_t)i * AV_PORTRAIT_SIZE) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}
