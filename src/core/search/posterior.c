#include "posterior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "posterior_networks.h"

/* Bounds that accept under 1 draw in 80 lie where the networks have seen too little. */
enum { MAX_ROUNDS = 40 };

/* Quantiles are read from a histogram of this many bins between a column's extremes. */
enum { QUANTILE_BINS = 512 };

typedef float draw[AV_DRAWN_COLUMNS];

/* Half of the draws are lost to the thinning, which needs only the first quantities. The others
 * gather here until they fill a tile, and only they get the rest. */
enum { BEFORE_THINNING = AV_DRAWN_CONCEALMENT + 1 };

typedef struct {
  av_density density;
  float head[AV_HEAD_SIZE]; /* of the window in hand */
  av_draws waiting;
  int32_t n_waiting, places[AV_TILE]; /* among the workspace's draws */
} expert_work;

/* One thread's memory. */
typedef struct {
  av_tile heads[AV_EXPERTS][AV_HEAD_SIZE];
  expert_work experts[AV_EXPERTS];
  const av_kernels *kernels;
  int32_t window, n_draws;
  draw draws[]; /* two rounds' worth */
} workspace;

static int32_t round_size(const av_drawing *drawing) {
  return drawing->n_blocks * AV_MEMBERS * AV_TILE;
}

static void to_values(const av_drawing *drawing, int32_t q, const float *restrict unit,
                      float *restrict values) {
  const double(*plan)[AV_QUANTITIES] = (const double(*)[AV_QUANTITIES])drawing->plan;
  const float from = (float)plan[0][q], idle = (float)plan[2][q];
  const float slope = ((float)plan[1][q] - from) / (1 - idle);
  const float squared = (float)plan[3][q];
  for (int32_t lane = 0; lane < AV_TILE; lane++) {
    const float active = unit[lane] - idle;
    const float value = from + slope * (active + fabsf(active)) / 2;
    values[lane] = value * (squared * value + (1 - squared));
  }
}

static bool is_allowed(const av_drawing *drawing, const draw drawn) {
  double params[AV_N_PARAMS];
  for (int32_t p = 0; p < AV_N_PARAMS; p++) {
    params[p] = drawn[AV_DRAWN_PARAMS + p];
    if (!(params[p] >= drawing->lower[p] && params[p] <= drawing->upper[p])) {
      return false;
    }
  }
  const av_model model = av_model_from(params, 1, 0, 0);
  return av_model_is_ordered(&model);
}

/* Whether draw number `count` is lost to the thinning of much concealment. Multiples of the golden
 * ratio stand in for uniform numbers. */
static bool is_thinned(const double *thinning, float concealment, uint32_t count) {
  const double from = thinning[0], steepness = thinning[1], least = thinning[2];
  const double place = (uint32_t)(count * 0x9e3779b9U) * 0x1p-32;
  return concealment > from && place > least && place > exp(-steepness * (concealment - from));
}

/* Draws the rest of an expert's waiting draws, and puts each in its place. */
static void finish_draws(const av_drawing *drawing, expert_work *expert, workspace *work) {
  if (expert->n_waiting == 0) {
    return;
  }
  work->kernels->draw(&expert->density, BEFORE_THINNING, AV_QUANTITIES, &expert->waiting);
  av_tile values[AV_QUANTITIES];
  for (int32_t q = 0; q < AV_QUANTITIES; q++) {
    to_values(drawing, q, expert->waiting.unit[q], values[q]);
  }
  for (int32_t lane = 0; lane < expert->n_waiting; lane++) {
    float *out = work->draws[expert->places[lane]];
    for (int32_t q = 0; q < AV_QUANTITIES; q++) {
      out[q] = values[q][lane];
    }
    if (drawing->afr != NULL) {
      out[AV_DRAWN_AFR] = (float)drawing->afr[work->window];
    }
    if (drawing->cn_ms != NULL) {
      out[AV_DRAWN_CN] = (float)drawing->cn_ms[work->window];
    }
    out[AV_DRAWN_NODE] =
        out[out[AV_DRAWN_CN] > out[AV_DRAWN_REFRACTORY_SP] ? AV_DRAWN_CN : AV_DRAWN_REFRACTORY_SP];
    out[AV_DRAWN_ATRIAL_CV] =
        out[AV_DRAWN_SPREAD] * (1 - out[AV_DRAWN_AFR] * (float)(drawing->dead_time_ms / 1000));
  }
  expert->n_waiting = 0;
}

static void move_lane(const av_draws *from, int32_t lane, av_draws *to, int32_t to_lane) {
  for (int32_t h = 0; h < AV_HIDDEN; h++) {
    to->hidden[h][to_lane] = from->hidden[h][lane];
  }
  for (int32_t q = 0; q < BEFORE_THINNING; q++) {
    to->seen[q + 1][to_lane] = from->seen[q + 1][lane];
    to->unit[q][to_lane] = from->unit[q][lane];
  }
  to->count[to_lane] = from->count[lane];
}

/* Begins a tile of draws with the fixed random numbers of `block`. */
static void begin_draws(const av_drawing *drawing, uint32_t block, expert_work *expert,
                        workspace *work) {
  av_draws begun;
  for (uint32_t lane = 0; lane < AV_TILE; lane++) {
    begun.count[lane] = block * AV_QUANTITIES * AV_TILE + lane;
  }
  work->kernels->draw(&expert->density, 0, BEFORE_THINNING, &begun);
  av_tile concealment;
  to_values(drawing, AV_DRAWN_CONCEALMENT, begun.unit[AV_DRAWN_CONCEALMENT], concealment);
  for (int32_t lane = 0; lane < AV_TILE; lane++) {
    if (is_thinned(drawing->thinning, concealment[lane], block * AV_TILE + (uint32_t)lane)) {
      continue;
    }
    move_lane(&begun, lane, &expert->waiting, expert->n_waiting);
    expert->places[expert->n_waiting++] = work->n_draws++;
    if (expert->n_waiting == AV_TILE) {
      finish_draws(drawing, expert, work);
    }
  }
}

/* Finishes every draw, and keeps the allowed ones of those after the first `n_accepted`. */
static void accept_draws(const av_drawing *drawing, int32_t n_accepted, workspace *work) {
  for (int32_t e = 0; e < AV_EXPERTS; e++) {
    finish_draws(drawing, &work->experts[e], work);
  }
  for (int32_t i = n_accepted; i < work->n_draws; i++) {
    if (is_allowed(drawing, work->draws[i])) {
      memmove(work->draws[n_accepted++], work->draws[i], sizeof(draw));
    }
  }
  work->n_draws = n_accepted;
}

static void draw_window(const av_drawing *drawing, workspace *work) {
  const int32_t n_tiles = drawing->n_blocks * AV_MEMBERS, n_needed = round_size(drawing) / 2;
  int32_t n_accepted = 0;
  work->n_draws = 0;
  for (int32_t e = 0; e < AV_EXPERTS; e++) {
    work->experts[e].n_waiting = 0;
  }
  for (int32_t round = 0; round < MAX_ROUNDS && n_accepted < n_needed; round++) {
    for (int32_t i = 0; i < n_tiles; i++) {
      const int32_t m = i / drawing->n_blocks;
      const double place = (i % drawing->n_blocks + (m + 0.5) / AV_MEMBERS) / drawing->n_blocks;
      const int32_t e = 2 * m + (place < drawing->shares[work->window]);
      begin_draws(drawing, (uint32_t)(round * n_tiles + i), &work->experts[e], work);
    }
    /* With fewer, another round is certain, and its draws can fill the waiting tiles. */
    if (work->n_draws >= n_needed) {
      accept_draws(drawing, n_accepted, work);
      n_accepted = work->n_draws;
    }
  }
  if (n_accepted < n_needed) {
    work->n_draws = 0;
  }
}

static void find_quantiles(const av_drawing *drawing, const workspace *work, int32_t column,
                           double *out) {
  float least = INFINITY, most = -INFINITY;
  for (int32_t i = 0; i < work->n_draws; i++) {
    const float value = work->draws[i][column];
    least = value < least ? value : least;
    most = value > most ? value : most;
  }
  int32_t counts[QUANTILE_BINS + 1] = {0};
  const double width = ((double)most - least) / QUANTILE_BINS;
  const double per_width = width > 0 ? 1 / width : 0;
  for (int32_t i = 0; i < work->n_draws; i++) {
    counts[(int32_t)(((double)work->draws[i][column] - least) * per_width)]++;
  }
  for (int32_t k = 0, bin = 0, below = 0; k < drawing->n_probabilities; k++) {
    const double rank = drawing->probabilities[k] * work->n_draws;
    while (below + counts[bin] < rank) {
      below += counts[bin++];
    }
    out[k] =
        work->n_draws > 0 ? fmin(least + width * (bin + (rank - below) / counts[bin]), most) : NAN;
  }
}

static void report(const av_drawing *drawing, ptrdiff_t window, const workspace *work) {
  double sums[AV_DRAWN_COLUMNS] = {0};
  for (int32_t i = 0; i < work->n_draws; i++) {
    for (int32_t c = 0; c < AV_DRAWN_COLUMNS; c++) {
      sums[c] += work->draws[i][c];
    }
  }
  for (int32_t c = 0; c < AV_DRAWN_COLUMNS; c++) {
    const ptrdiff_t at = window * AV_DRAWN_COLUMNS + c;
    drawing->means[at] = work->n_draws > 0 ? sums[c] / work->n_draws : NAN;
    if (drawing->n_probabilities > 0) {
      find_quantiles(drawing, work, c, drawing->quantiles + at * drawing->n_probabilities);
    }
  }
  /* Evenly spaced, so that every member and explanation has its share of them. */
  const int32_t n_kept = drawing->n_kept < work->n_draws ? drawing->n_kept : work->n_draws;
  double *kept = drawing->kept + window * drawing->n_kept * AV_DRAWN_COLUMNS;
  for (int32_t i = 0; i < drawing->n_kept; i++) {
    for (int32_t c = 0; c < AV_DRAWN_COLUMNS; c++) {
      *kept++ = i < n_kept ? work->draws[(int32_t)((i + 0.5) * work->n_draws / n_kept)][c] : NAN;
    }
  }
}

static av_status draw_tile_of_windows(const av_networks *networks, const av_windows *windows,
                                      const av_drawing *drawing, int32_t first) {
  /* Windows has no aligned_alloc(). */
  char *memory =
      calloc(AV_TILE_BYTES + sizeof(workspace) + 2 * (size_t)round_size(drawing) * sizeof(draw), 1);
  if (memory == NULL) {
    return AV_NO_MEMORY;
  }
  workspace *work = (void *)(memory + AV_TILE_BYTES - (uintptr_t)memory % AV_TILE_BYTES);
  av_tile inputs[AV_INPUTS];
  av_load_inputs(windows, first, inputs);
  const int32_t n = windows->n - first < AV_TILE ? windows->n - first : AV_TILE;
  bool has_share[2] = {false}; /* by explanation */
  for (int32_t lane = 0; lane < n; lane++) {
    has_share[0] |= !(drawing->shares[first + lane] >= 1);
    has_share[1] |= drawing->shares[first + lane] > 0;
  }
  const uint32_t known = (drawing->afr != NULL ? 1U << AV_DRAWN_AFR : 0) |
                         (drawing->cn_ms != NULL ? 1U << AV_DRAWN_CN : 0);
  work->kernels = networks->kernels;
  for (int32_t e = 0; e < AV_EXPERTS; e++) {
    work->experts[e].density = (av_density){work->experts[e].head, networks->experts[e].to_hidden,
                                            networks->experts[e].to_mixture, known};
    if (has_share[e % 2]) {
      av_run_trunk(networks->kernels, &networks->experts[e].trunk, inputs, work->heads[e]);
    }
  }
  for (int32_t lane = 0; lane < n; lane++) {
    for (int32_t e = 0; e < AV_EXPERTS; e++) {
      for (int32_t i = 0; has_share[e % 2] && i < AV_HEAD_SIZE; i++) {
        work->experts[e].head[i] = work->heads[e][i][lane];
      }
    }
    work->window = first + lane;
    draw_window(drawing, work);
    report(drawing, first + lane, work);
  }
  free(memory);
  return AV_OK;
}

av_status av_posterior_draw(const av_windows *windows, const av_drawing *drawing) {
  const av_networks networks = av_networks_of(windows);
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) num_threads(windows->n_threads) reduction(+ : n_failed) if (windows->n > AV_TILE)
#endif
  for (int32_t first = 0; first < windows->n; first += AV_TILE) {
    n_failed += draw_tile_of_windows(&networks, windows, drawing, first) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}
