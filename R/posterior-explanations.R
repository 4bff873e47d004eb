# A recording has two possible explanations: the slow pathway limits the heart rate, or it recovers
# sooner and the coupling node does.

explanation_plan <- list(
  max_log_odds = 7, # that one window may bring to the recording's
  # A coupling node that limits the rate cuts the intervals off sharply. To explain a soft edge it
  # needs timing noise or breathing. Much of either may stand for something that the model lacks,
  # and so cannot rule the slow pathway out. The odds for the coupling node are therefore held to
  # `max_odds`, by the `blur` that it needs: the sd of the edge over its place.
  blur = c(0.03, 0.045), max_odds = c(50, 2),
  # Under this share of the first centile of RR, it limits the rate in under 1% of the training.
  min_reach = 0.85
)

# The `shares` of the coupling node's explanation in the windows of a case (see over_windows()), and
# whether most of them were `capped`.
#
# A `settled` recording has one explanation, so its windows' log odds are averaged. They are not
# added up, because what misleads one window of a patient misleads them all.
explanation_shares <- function(case, engine, settled) {
  plan <- explanation_plan
  log_odds <- weigh_windows(case, engine)$log_odds
  log_odds <- pmin(pmax(log_odds, -plan$max_log_odds), plan$max_log_odds)
  if (!is.null(case$cn_refractory)) {
    reach <- case$cn_refractory / exp(case$portraits[portrait_rows[["shortest"]], ])
    log_odds[reach < plan$min_reach] <- if (settled) -plan$max_log_odds else -Inf
  }
  if (settled) log_odds[] <- mean(log_odds)
  most <- NA
  if (any(log_odds > log(min(plan$max_odds)))) {
    as_if <- draw_windows(case, rep(1, length(log_odds)), search_space(), engine, 1)$means
    noise <- as_if[, "timing_noise"] / as_if[, "cn_refractory"]
    # Both beats of an RR interval have noise. Breathing is a sine of half its swing.
    variance <- 2 * noise^2 + as_if[, "breathing"]^2 / 8
    blur <- sqrt(stats::median(variance, na.rm = TRUE))
    most <- stats::approx(plan$blur, log(plan$max_odds), blur, rule = 2)$y
  }
  list(
    shares = stats::plogis(pmin(log_odds, most, na.rm = TRUE)),
    capped = isTRUE(stats::median(log_odds) > most)
  )
}
