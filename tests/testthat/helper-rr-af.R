sinus_rr <- function(n) {
  850 + 40 * sin(seq_len(n)) + stats::rnorm(n, sd = 10)
}

af_rr <- function(n) {
  av_simulate(patient_3(), atrial_poisson(6.73), n, cn_refractory = 410)$rr
}

# AF in intervals 601 to 1100 of 1700.
paroxysm_rr <- once(function() c(sinus_rr(600), af_rr(500), sinus_rr(600)))
