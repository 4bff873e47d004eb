tone_fit <- function(tone, afr = 6) {
  x <- av_simulate(av_params(), atrial_from_afr(6), 1000, av_tone(tone))
  av_fit(x, afr, effort = 0.4)
}

posterior_fit <- once(function() tone_fit(1))

# A step of 30% in refractoriness after 3,000 beats.
posterior_track <- once(function() {
  piece <- function(a) av_simulate(av_params(), atrial_from_afr(6), 3000, av_tone(a))$rr
  av_track(c(piece(1), piece(1.3)), 6, step = 200, effort = 0.3)
})

default_prior <- function() {
  new_prior(fit_settings(NULL, NULL, TRUE, "observed", TRUE), NULL, 400)
}
