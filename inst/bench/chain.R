# Simulates days with diltiazem's effect on refractoriness (Karlsson 2022, Table 3) and a day-night
# rhythm, tracks them, and sets the effects found beside those of the true hourly parameters.
source("inst/bench/common.R")
set.seed(1)
effect <- c(r_min_fp = 83, r_delta_fp = 85, r_min_sp = 46, r_delta_sp = 70)
columns <- c("refractory_fp", "refractory_sp", names(effect))
atrial <- atrial_poisson(6 / 0.7)
manifest <- expand.grid(treatment = c("baseline", "diltiazem"), patient = 1:8)
manifest <- cbind(manifest, file = replicate(nrow(manifest), tempfile()), afr = 6, start = "00:00")
own_scale <- stats::runif(8, 0.9, 1.1)

truth <- do.call(rbind, lapply(seq_len(nrow(manifest)), function(i) {
  params <- av_params()
  params[names(effect)] <- own_scale[manifest$patient[i]] * params[names(effect)] +
    effect * (manifest$treatment[i] == "diltiazem")
  tone <- data.frame(time = 3600 * 0:24, value = 1 + 0.1 * cos(pi * (0:24 - 4) / 12))
  x <- av_simulate(params, atrial, 250000, av_tone(tone))
  writeLines(format(x$rr[x$time < 86400]), manifest$file[i])
  sets <- t(replicate(24, params))
  sets[, names(effect)] <- sets[, names(effect)] * tone$value[1:24]
  summaries <- av_sweep(sets, atrial, 5000, metrics = columns[1:2])
  data.frame(manifest[i, 1:2], hour = 0:23, sets, summaries, row.names = NULL)
}))
planted <- cosinor_mixed(truth, parameters = columns)$fixed
found <- lapply(c(posterior = "posterior", ga = "ga"), function(method) {
  cohort <- av_cohort(manifest, tempfile(), method = method, step = 324, seed = 1)
  fixed <- cosinor_mixed(cohort$trends, parameters = columns)$fixed
  sprintf("%.0f (%.0f%%)", fixed$estimate, 100 * fixed$estimate / planted$estimate)
})
table <- data.frame(planted[1:3], planted = round(planted$estimate), found)
print(table[(table$term == "mesor") == (table$treatment == "diltiazem"), ], row.names = FALSE)
