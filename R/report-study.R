# What the reports of a cohort and of a tilt study say alike.

# `sources` has an `afr_source` for each of the study's recordings or patients, as `noun` says.
atrial_source_sentence <- function(sources, words, noun) {
  n <- table(in_order(sources))
  each <- paste(words[names(n)], "for", counted(as.vector(n), noun))
  sprintf("The atrial rate was %s.", and_list(each))
}

# The rule of node_verdict(). The model's `interval` is a "confidence" or a "credible" one.
verdict_methods <- function(interval, with_amplitudes = FALSE) {
  one_line(
    "A change in the refractory period was accepted at the 5%% level only if its 95%% %s interval,
    and the 95%% confidence interval of the 5th centile of the RR intervals%s, lay on the same side
    beyond the change in the atrial cycle length. Where the atrial rate was not measured, the 5th
    centile had to change by over %.0f ms%s.",
    interval, if (interval == "confidence") " (the mean of the windows' centiles)" else "",
    unmeasured_cycle_ms, if (with_amplitudes) " (half of that for an amplitude)" else ""
  )
}

# A workbook with more windows than this takes long to write and to open, and leaves them out.
max_workbook_windows <- 5000

leaves_out_windows <- function(result) {
  NROW(result[["trends"]]) > max_workbook_windows
}
