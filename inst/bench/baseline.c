/* The textbook simulator that speed is measured against: doubles, libm exp(), and one binary heap
 * that is filled up front with all atrial impulses and takes every echo. It shares no code with
 * the package. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { N_NODES = 21, COUPLING = 20, IMPULSES_PER_BEAT = 8, ROOM_FOR_ECHOES = 4096 };

typedef struct {
  double time_ms;
  int32_t node;
} event;

typedef struct {
  event *items;
  int32_t n;
} heap;

static void push(heap *h, double time_ms, int32_t node) {
  int32_t i = h->n++;
  for (; i > 0 && h->items[(i - 1) / 2].time_ms > time_ms; i = (i - 1) / 2) {
    h->items[i] = h->items[(i - 1) / 2];
  }
  h->items[i] = (event){time_ms, node};
}

static event pop(heap *h) {
  const event top = h->items[0];
  const event last = h->items[--h->n];
  int32_t i = 0;
  for (int32_t child = 1; child < h->n; child = 2 * i + 1) {
    if (child + 1 < h->n && h->items[child + 1].time_ms < h->items[child].time_ms) {
      child++;
    }
    if (last.time_ms <= h->items[child].time_ms) {
      break;
    }
    h->items[i] = h->items[child];
    i = child;
  }
  h->items[i] = last;
  return top;
}

static double uniform(uint64_t *state) {
  *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return ((double)(*state >> 12) + 0.5) * 0x1p-52;
}

/* Nodes 0-9 are the slow pathway and 10-19 the fast one. */
static void conduct(heap *h, const double *params, double *free_ms, event e) {
  const double *r = params + (e.node < 10 ? 3 : 0);
  const double *d = params + (e.node < 10 ? 9 : 6);
  const double rest_ms = e.time_ms - free_ms[e.node];
  const double reach_ms = e.time_ms + d[0] + d[1] * exp(-rest_ms / d[2]);
  free_ms[e.node] = e.time_ms + r[0] + r[1] * (1 - exp(-rest_ms / r[2]));
  if (e.node % 10 > 0) {
    push(h, reach_ms, e.node - 1);
  }
  if (e.node % 10 < 9) {
    push(h, reach_ms, e.node + 1);
  } else {
    push(h, reach_ms, e.node == 9 ? 19 : 9);
    push(h, reach_ms, COUPLING);
  }
}

/* Called through .C(). `params` is 12 x n_sets. Gives each set's beats and their mean interval. */
void baseline(const double *params, const int *n_sets, const int *n_beats, const double *rate_hz,
              const double *cn_refractory_ms, int *beats, double *mean_rr_ms) {
  const int32_t n_impulses = IMPULSES_PER_BEAT * *n_beats;
  heap h = {calloc(2 * (size_t)n_impulses + ROOM_FOR_ECHOES, sizeof(event)), 0};
  uint64_t state = 1;
  for (int32_t set = 0; h.items != NULL && set < *n_sets; set++) {
    double free_ms[N_NODES] = {0};
    double time_ms = 0, first_ms = 0, last_ms = 0;
    h.n = 0;
    for (int32_t i = 0; i < n_impulses; i++) {
      time_ms += 50 - 1000 * log(uniform(&state)) / *rate_hz;
      push(&h, time_ms, 0);
      push(&h, time_ms, 10);
    }
    for (beats[set] = 0; h.n > 0 && beats[set] < *n_beats;) {
      const event e = pop(&h);
      if (e.time_ms < free_ms[e.node]) {
        continue;
      }
      if (e.node != COUPLING) {
        conduct(&h, params + (size_t)12 * set, free_ms, e);
        continue;
      }
      free_ms[COUPLING] = e.time_ms + *cn_refractory_ms;
      first_ms = beats[set]++ == 0 ? e.time_ms : first_ms;
      last_ms = e.time_ms;
    }
    mean_rr_ms[set] = (last_ms - first_ms) / (beats[set] - 1);
  }
  free(h.items);
}
