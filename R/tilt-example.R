#' A simulated tilt study
#'
#' Simulates patients like those of Plappert et al. (2022) through a protocol. They are not real.
#'
#' @param n_patients Whole number, from 1 to 1,000.
#' @param protocol A [tilt_protocol()], whose factors are the patients' mean ones.
#' @param spread One or two numbers without unit, from 0 to 0.2: the standard deviation between
#'   patients of A_R and of A_D, in each position after the first.
#' @return The result of [tilt_data()], with one more element: `truth`, each `patient`'s factors
#'   `refractory` and `delay` in each `position`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' tilt_example(n_patients = 3, spread = 0.04)
#' @export
tilt_example <- function(n_patients = 24, protocol = tilt_protocol(), spread = 0) {
  check_protocol(protocol)
  n_patients <- check_number(n_patients, 1, 1000, whole = TRUE)
  spread <- rep_len(check_numbers(spread, 0, 0.2, size = 1:2), 2)
  sets <- choose_sets(virtual_patients(n_patients, protocol), n_sets = 1, n_candidates = 2000)
  sets <- split(sets, factor(sets$patient, sets$patient))
  own <- lapply(sets, function(set) vary_factors(protocol, spread))
  data <- tilt_data(Map(simulate_tilt_test, sets, own), protocol = protocol)
  data$truth <- data.frame(
    data$metrics[c("patient", "position")], do.call(rbind, own)[c("refractory", "delay")],
    row.names = NULL
  )
  data
}

vary_factors <- function(protocol, spread) {
  vary <- function(factor, sd) pmax(0.1, stats::rnorm(length(factor) - 1, factor[-1], sd))
  with_factors(protocol, vary(protocol$refractory, spread[1]), vary(protocol$delay, spread[2]))
}

# The RR series of one row of choose_sets().
simulate_tilt_test <- function(set, protocol) {
  atrial <- atrial_from_trend(protocol_atrial(protocol))
  av_simulate(set, atrial, most_beats(protocol, set$mean_rr), protocol_tone(protocol))
}
