#include "r_model.h"

#include <math.h>

#include "core/model/network.h"

enum { BEATS_BETWEEN_INTERRUPTS = 256, MAX_CONDUCTED_BEATS = 20000000 };

/* A trend from check_trend(), or numbers: one for all simulations, or one for each. */
static av_trend trend_of(SEXP list, const char *name, R_xlen_t index) {
  SEXP x = r_field(list, name);
  if (TYPEOF(x) != VECSXP) {
    const R_xlen_t length = Rf_xlength(x);
    return (av_trend){.constant = length > 1 && index < length ? r_doubles(x, -1)[index]
                                                               : *r_doubles(x, 1)};
  }
  const R_xlen_t n = Rf_xlength(r_field(x, "time_ms"));
  return (av_trend){.n_knots = (int32_t)n,
                    .time_ms = r_field_doubles(x, "time_ms", n),
                    .value = r_field_doubles(x, "value", n)};
}

av_tone r_tone(SEXP tone) {
  return (av_tone){trend_of(tone, "refractory", 0), trend_of(tone, "delay", 0),
                   r_field_number(tone, "amplitude"), r_field_number(tone, "frequency"),
                   r_field_number(tone, "scale_coupling") != 0};
}

const float *r_quantile_tables(SEXP quantiles, R_xlen_t n_tables) {
  const R_xlen_t size = n_tables * 2 * AV_TAIL_SIZE;
  const double *values = r_doubles(quantiles, size);
  float *tables = (float *)R_alloc((size_t)size, sizeof(float));
  for (R_xlen_t i = 0; i < size; i++) {
    tables[i] = (float)values[i];
  }
  return tables;
}

const av_atrial *r_atrial(SEXP atrial, int32_t n) {
  SEXP quantiles = r_field(atrial, "quantiles");
  const float *table = Rf_isNull(quantiles) ? NULL : r_quantile_tables(quantiles, 1);
  av_atrial *each = (av_atrial *)R_alloc((size_t)n, sizeof(av_atrial));
  for (int32_t i = 0; i < n; i++) {
    each[i] = table != NULL
                  ? (av_atrial){.quantiles = table,
                                .mean_ms = trend_of(atrial, "mean", i),
                                .sd_ms = trend_of(atrial, "sd", i)}
                  : (av_atrial){.rate_hz = trend_of(atrial, "rate", i).constant,
                                .dead_time_ms = trend_of(atrial, "dead_time", i).constant};
  }
  return each;
}

typedef struct {
  const double *time_ms;
  R_xlen_t n, next;
} arrival_list;

static double next_listed_arrival(void *source) {
  arrival_list *list = source;
  return list->next < list->n ? list->time_ms[list->next++] : INFINITY;
}

/* Runs until `max_beats` or the horizon. `pending` says whether impulses were still under way. */
static SEXP run_network(SEXP args, av_next_arrival next_arrival, void *source, double horizon_ms,
                        R_xlen_t max_beats) {
  const av_model model =
      av_model_from(r_field_doubles(args, "params", AV_N_PARAMS), 1,
                    r_field_number(args, "cn_refractory"), r_field_number(args, "cn_delay"));
  const av_tone tone = r_tone(r_field(args, "tone"));
  av_network network;
  av_network_start(&network, &model, &tone, next_arrival, source);

  R_xlen_t n = 0, capacity = 0;
  av_beat *beats = NULL;
  for (av_beat beat; n < max_beats; beats[n++] = beat) {
    r_check_status(av_network_next(&network, horizon_ms, &beat));
    if (isinf(beat.time_ms)) {
      break;
    }
    if (n == capacity) {
      capacity = 2 * capacity + BEATS_BETWEEN_INTERRUPTS;
      beats = (av_beat *)S_realloc((char *)beats, (long)capacity, (long)n, sizeof(av_beat));
    }
    if (n % BEATS_BETWEEN_INTERRUPTS == 0) {
      R_CheckUserInterrupt();
    }
  }

  const char *names[] = {"time_ms", "slow", "pending", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *time_ms = REAL(r_new_element(result, 0, REALSXP, n));
  int *slow = LOGICAL(r_new_element(result, 1, LGLSXP, n));
  for (R_xlen_t i = 0; i < n; i++) {
    time_ms[i] = beats[i].time_ms;
    slow[i] = beats[i].pathway == AV_SLOW;
  }
  SET_VECTOR_ELT(result, 2, Rf_ScalarLogical(network.n_queued > 0));
  UNPROTECT(1);
  return result;
}

static SEXP r_conduct(SEXP args) {
  SEXP arrivals = r_field(args, "arrivals");
  arrival_list list = {r_doubles(arrivals, -1), Rf_xlength(arrivals), 0};
  SEXP result = PROTECT(run_network(args, next_listed_arrival, &list,
                                    r_field_number(args, "horizon"), MAX_CONDUCTED_BEATS));
  r_check_status(Rf_xlength(VECTOR_ELT(result, 0)) == MAX_CONDUCTED_BEATS ? AV_RUNAWAY : AV_OK);
  UNPROTECT(1);
  return result;
}

static SEXP r_simulate(SEXP args) {
  const av_atrial *atrial = r_atrial(r_field(args, "atrial"), 1);
  av_atrial_reader reader = {.stream =
                                 av_atrial_stream_of(atrial, r_seed(r_field(args, "seed")), 0)};
  return run_network(args, av_atrial_next, &reader, INFINITY,
                     (R_xlen_t)r_field_number(args, "n_beats"));
}

static SEXP r_is_ordered(SEXP params) {
  const R_xlen_t n = Rf_nrows(params);
  const double *values = r_doubles(params, n * AV_N_PARAMS);
  SEXP result = Rf_allocVector(LGLSXP, n);
  for (R_xlen_t i = 0; i < n; i++) {
    const av_model model = av_model_from(values + i, n, 0, 0);
    LOGICAL(result)[i] = av_model_is_ordered(&model);
  }
  return result;
}

const R_CallMethodDef r_model_routines[] = {
    R_ROUTINE(conduct, 1), R_ROUTINE(simulate, 1), R_ROUTINE(is_ordered, 1), {NULL, NULL, 0}};
