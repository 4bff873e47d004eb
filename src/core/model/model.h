/* The parameters of the AV node model, shared by the exact and the batch engine. */
#ifndef AV_MODEL_H
#define AV_MODEL_H

#include <stdbool.h>
#include <stddef.h>

enum { AV_N_PARAMS = 12, AV_PATHWAY_NODES = 10, AV_CHAIN_NODES = 20 };
enum { AV_SLOW = 0, AV_FAST = 1 };

typedef struct {
  double min_ms, delta_ms, tau_ms;
} av_curve;

/* The two pathways join at their far ends, so the engines see one chain of 20 nodes: 0-9 run down
 * the slow pathway and 10-19 back up the fast one. Atrial impulses enter at 0 and 19, and 9 and
 * 10 feed the coupling node. */
typedef struct {
  av_curve refractory[2], delay[2]; /* by pathway; delays are per node */
  double cn_refractory_ms, cn_delay_ms;
} av_model;

/* Sums over all activations of each pathway's nodes. */
typedef struct {
  double activations[2], refractory_ms[2], delay_ms[2];
} av_activity;

/* Reads the 12 parameters in their public order, `stride` values apart. */
av_model av_model_from(const double *params, ptrdiff_t stride, double cn_refractory_ms,
                       double cn_delay_ms);

/* The model with its refractory periods and delays scaled, the coupling node's included. */
av_model av_model_scaled(const av_model *model, double refractory, double delay);

/* Plappert 2022, 2.4: the slow pathway has the shorter refractory period and the longer delay
 * after every length of rest. */
bool av_model_is_ordered(const av_model *model);

/* The shortest refractory period less `n_delays` of the longest delay. Waves can overtake each
 * other only if it is negative for one delay, and nodes can echo only if it is negative for two. */
double av_model_headroom_ms(const av_model *model, int n_delays);

#endif
