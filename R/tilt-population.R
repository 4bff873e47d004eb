# Plappert 2022, Table 3, supine.
supine_table <- list(
  mean = c(mean_rr = 656, rmssd = 192, sampen = 2.09),
  sd = c(mean_rr = 126, rmssd = 54, sampen = 0.2)
)

# The units of the distance between a set and a patient. Sample entropy counts less, so that
# reaching for it does not cost the heart rate.
matching_scale <- supine_table$sd * c(1, 1, 4)

# A set that is further off than this, in ms, is as unlike the patient as another patient could be.
farthest_match <- 2 * supine_table$sd[c("mean_rr", "rmssd")]

#' Parameter sets for a tilt study
#'
#' Picks for each patient the parameter sets that best reproduce the first position's RR series
#' (Plappert et al. 2022, section 2.6).
#'
#' Candidates are drawn and accepted as in [av_sensitivity()], and simulated for 1,500 beats at the
#' patients' mean atrial input. The paper leaves its rule to a supplement. Here, sets are ranked by
#' their distance in mean RR, RMSSD and sample entropy, each in units of its spread between the
#' paper's patients. The unit of sample entropy is four times that, as the model rarely reaches
#' clinical values. A patient's best candidates are then simulated at that patient's own atrial
#' input, and ranked again.
#'
#' @param data The result of [tilt_data()]. `NULL` makes 24 simulated patients with the means and
#'   standard deviations of the paper's Table 3, and a correlation of 0.7 between mean RR and RMSSD.
#' @param protocol A [tilt_protocol()]. With `data`, the default is its own.
#' @param n_sets Whole number, from 1 to 1,000: sets for each patient.
#' @param n_candidates Whole number, from 100 to 1 million: sets to choose from.
#' @return An object of class `tilt_population`. Its `as.data.frame()` has one row a set: `patient`,
#'   the 12 parameters, and the simulated [rr_metrics()].
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' tilt_population(n_candidates = 2000)
#' @export
tilt_population <- function(data = NULL, protocol = NULL, n_sets = 10, n_candidates = 20000) {
  if (!is.null(data)) check_tilt_data(data)
  protocol <- check_protocol(protocol %||% data$protocol %||% tilt_protocol())
  n_sets <- check_number(n_sets, 1, 1000, whole = TRUE)
  n_candidates <- check_number(n_candidates, max(100, 10 * n_sets), 1e6, whole = TRUE)
  at_rest <- data$metrics[data$metrics$position == data$protocol$position[1], ]
  patients <- at_rest %||% virtual_patients(protocol = protocol)
  structure(list(
    sets = choose_sets(patients, n_sets, n_candidates), patients = patients, protocol = protocol,
    data = data, simulated = data$simulated %||% TRUE, format_version = format_version
  ), class = "tilt_population")
}

# Evenly spread normal scores, so that a small group has the table's mean and spread. The paper
# has 24 patients. Slower hearts vary more, hence the `correlation` between mean RR and RMSSD.
virtual_patients <- function(n = 24, protocol, correlation = 0.7) {
  scores <- function() stats::qnorm(stats::ppoints(n))[sample.int(n)]
  rate <- scores()
  variability <- correlation * rate + sqrt(1 - correlation^2) * scores()
  sampen <- scores()
  if (n > 2) variability <- variability / stats::sd(variability)
  data.frame(
    patient = sprintf("simulated %02d", seq_len(n)), mu = protocol$mu[1], sigma = protocol$sigma[1],
    t(supine_table$mean + supine_table$sd * rbind(mean_rr = rate, rmssd = variability, sampen))
  )
}

# Enough to tell sets apart by their mean RR, RMSSD and sample entropy, whose cost grows fast.
matching_beats <- 1500

# For each set that a patient gets, this many are tried again at that patient's own atrial input.
shortlist_per_set <- 20

choose_sets <- function(patients, n_sets, n_candidates) {
  simulate <- function(sets, atrial) {
    metrics <- av_sweep(
      sets, atrial_pearson(atrial[["mu"]], atrial[["sigma"]]), matching_beats,
      cn_refractory = plappert$cn_refractory, metrics = names(supine_table$sd)
    )
    cbind(sets, metrics)
  }
  drawn <- plappert_sets(n_candidates)
  usual <- colMeans(patients[c("mu", "sigma")])
  candidates <- simulate(drawn, usual)
  candidates <- candidates[is_physiological(candidates$mean_rr), ]
  chosen <- lapply(seq_len(nrow(patients)), function(i) {
    patient <- patients[i, ]
    sets <- nearest_sets(candidates, patient, shortlist_per_set * n_sets)
    own <- unlist(patient[names(usual)])
    if (!isTRUE(all.equal(own, usual))) sets <- simulate(sets[param_names], own)
    sets <- nearest_sets(sets, patient, n_sets)
    miss <- unlist(sets[1, names(farthest_match)] - patient[names(farthest_match)])
    if (any(abs(miss) > farthest_match, na.rm = TRUE)) {
      warn_avnode("fit", "No parameter set comes near the RR intervals of
        {.val {patient$patient}}.")
    }
    data.frame(patient = patient$patient, sets)
  })
  data.frame(do.call(rbind, chosen), row.names = NULL)
}

nearest_sets <- function(sets, patient, n) {
  miss <- t(sets[names(matching_scale)]) - unlist(patient[names(matching_scale)])
  distance <- colSums((miss / matching_scale)^2, na.rm = TRUE)
  distance[is.na(sets$sampen)] <- Inf
  sets[utils::head(order(distance), n), ]
}

#' @export
as.data.frame.tilt_population <- function(x, ...) {
  warn_unused_dots(...)
  x$sets
}

#' @export
print.tilt_population <- function(x, ...) {
  cat(sprintf(
    "<Tilt population> %d sets for %d %spatient(s); mean (sd) in ms:\n",
    nrow(x$sets), nrow(x$patients), if (x$simulated) "simulated " else ""
  ))
  cells <- vapply(
    x$sets[param_names], function(p) sprintf("%.0f (%.0f)", mean(p), stats::sd(p)), ""
  )
  print(by_pathway(cells), quote = FALSE, right = TRUE)
  invisible(x)
}
