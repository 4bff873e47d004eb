/* The Pearson type IV distribution. With x = location + scale * tan(angle), the angle has a density
 * proportional to cos^(2m - 2) exp(-nu angle) on a finite range, which is integrated numerically.
 */
#ifndef AV_PEARSON_H
#define AV_PEARSON_H

enum { AV_PEARSON_PANELS = 512 };

typedef struct {
  double m, nu, scale, location;
  double mode, first_angle, panel_width, total;
  double below[AV_PEARSON_PANELS + 1]; /* the mass below each panel */
} av_pearson;

/* Functions of the lower tail. The upper tail is the lower one of the mirror image. */
void av_pearson_from(av_pearson *pearson, double m, double nu, double scale, double location);
double av_pearson_density(const av_pearson *pearson, double x);
double av_pearson_probability(const av_pearson *pearson, double x);
double av_pearson_quantile(const av_pearson *pearson, double p);

#endif
