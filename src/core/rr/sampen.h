/* Sample entropy (Plappert 2022, eq. 3). NaN marks an invalid interval, and templates that hold one
 * are left out.
 *
 * Intervals are replaced by their ranks, so that "closer than the tolerance" becomes a range of
 * integers, found once for each value. Templates are sorted by their first interval, and only those
 * within its range are compared. */
#ifndef AV_SAMPEN_H
#define AV_SAMPEN_H

#include <stddef.h>
#include <stdint.h>

enum { AV_MAX_TEMPLATE = 10 };

typedef struct {
  int32_t m, n_templates, stride;
  const int32_t *ranks;      /* (m + 1) rows of `stride`: each template's intervals */
  const int32_t *low, *high; /* by rank: the ranks that match are low, ..., high - 1 */
  double n_short, n_long;    /* matching pairs of m and of m + 1 intervals so far */
} av_sampen;

size_t av_sampen_bytes(int32_t n, int32_t m);

/* `work` holds av_sampen_bytes() and must outlive the result. */
av_sampen av_sampen_prepare(const double *rr_ms, int32_t n, int32_t m, double r, void *work);

/* Counts the matches of templates from, ..., to - 1 with those after them. */
void av_sampen_count(av_sampen *sampen, int32_t from, int32_t to);

/* All at once. NaN when nothing matches. */
double av_sampen_of(const double *rr_ms, int32_t n, int32_t m, double r, void *work);

#endif
