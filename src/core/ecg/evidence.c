#include "evidence.h"

/* A smooth ventricular beat is low in both channels. But it swings as far as other beats in every
 * lead, has a T wave, and is no T wave itself. */
static double wide_evidence(const av_peak *peak) {
  if (peak->bulk == 0) {
    return -INFINITY;
  }
  const double clear = log(av_min(peak->height / (peak->noise + 0.01), 3.2) / 2.4);
  return 6 * log(av_min(peak->bulk, 0.75) / 0.48) + 5 * clear +
         3 * log(av_min(peak->tail, 0.2) / 0.2 + 1e-9) - 1.5 * peak->shadow - 10 * peak->echo;
}

double av_plain_evidence(const av_peak *peak) {
  const double contrast = peak->height / (peak->noise + 1e-9);
  const double tall =
      log(av_min(peak->height, 1.2) / 0.34) + (peak->height < 0.6 ? 0.44 * log(peak->keen) : 0);
  const double clear = log(contrast / 2.4) + 0.3 * tall;
  /* Between huge ventricular beats, normal ones are low, but narrower than those. */
  const double narrowness = peak->sharp / peak->height * peak->keen / AV_KEENEST;
  const double slim =
      log(av_min(av_min(peak->sharp / 0.17, contrast / 3), narrowness * narrowness));
  return 4 * av_max(slim, av_min(tall, clear)) - 8 * peak->echo - 1.5 * peak->shadow;
}

double av_first_evidence(const av_peak *peak) {
  return av_max(av_plain_evidence(peak), wide_evidence(peak));
}

/* Low peaks are P, T and f-waves unless they are narrow. Far too tall ones are artefacts. */
static double size_evidence(const av_peak *peak) {
  const double agreed = log(av_min(peak->agreed, 1)), lowness = av_within(log(0.6) - agreed, 0, 1);
  return 5.5 * agreed - av_max(0, log(0.3) - agreed) + 4 * lowness * log(peak->keen / AV_KEENEST) -
         log((av_min(peak->sharp, 1.2) + 0.03) * av_max(1, peak->sharp / 1.6));
}

/* Ectopic beats are unlike the usual one, so below a half, likeness says nothing. */
static double shape_evidence(const av_peak *peak) {
  return 3 * av_max(0.5, peak->likeness) + 6 * av_max(0, peak->likeness - 0.77);
}

static double surroundings_evidence(const av_peak *peak) {
  const double rivalled = log(av_max(1, 2 * av_min(peak->rival, 0.45) / peak->agreed));
  return -2.9 * log(peak->noise + 0.05) - 5 * rivalled - 2.1 * peak->shadow - 4 * peak->echo;
}

double av_evidence(const av_peak *peak) {
  /* A blocked P wave is no taller than the P waves around it. */
  const double unrivalled = 2.5 * log(av_within(peak->height / (2 * peak->rival + 1e-9), 0.6, 2));
  return av_max(size_evidence(peak) + shape_evidence(peak) + surroundings_evidence(peak) - 0.5,
                wide_evidence(peak) + unrivalled);
}
