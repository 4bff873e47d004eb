# The part of a recording's report that shows its ECG. The analysis's `ecg` is a list of the
# `signal`, its `beats`, and the `afr` of its f-waves, if they gave one.

strip_seconds <- 10

# The noisiest strip is the noisiest of at most this many.
max_searched_strips <- 360

# This centile of the steps between samples passes over the QRS complexes, and sees the baseline.
baseline_step_centile <- 0.7

# A shorter unreadable stretch, in s, is not worth a strip.
min_shown_loss_s <- 1

ecg_section <- function(analysis, out_dir) {
  ecg <- analysis$ecg
  beats <- ecg$beats
  lost <- attr(beats, "unreadable")
  seconds <- ecg_seconds(ecg$signal)
  strips <- choose_strips(ecg$signal, beats, analysis$series)
  uses_ecg <- analysis$summary$afr_source == "ECG"
  height <- 1.3 + 1.2 * length(ecg$signal$leads)
  html_section(
    "The ECG",
    html_paragraph(one_line(
      "%s beats were found, of which %s marked as ectopic by shape. Of the %s of ECG, %s
      could be read. Check the marks: a missed or false beat changes the estimates. The fibrillation
      waves (f-waves) are what is left when the beats are subtracted.",
      format_count(nrow(beats)), counted(sum(!beats$normal), "is", "are"),
      format_duration(seconds), percent_text(1 - sum(lost$to - lost$from) / seconds)
    )),
    lapply(seq_len(nrow(strips)), function(i) {
      strip <- report_picture(ecg$signal, from = strips$from[i], beats = beats)
      html_figure(strip, paste0("strip-", strips$name[i]), strips$caption[i], out_dir, height)
    }),
    html_paragraph(fwave_sentence(analysis), if (!is.null(analysis$result) && !uses_ecg) {
      atrial_sentence(analysis)
    }),
    if (!is.null(analysis$result) && uses_ecg) {
      html_figure(measured_afr_chart(ecg$afr, analysis$result), "atrial", one_line(
        "The atrial rate. The f-waves gave one for %s of the time.",
        percent_text(mean(!is.na(ecg$afr$afr)))
      ), out_dir, 3.2)
    }
  )
}

fwave_sentence <- function(analysis) {
  measured <- analysis$ecg$afr
  fwaves <- if (!is.null(measured)) fwave_measures(measured, with_af(analysis$series))
  if (is.null(fwaves) || is.na(fwaves$afr)) {
    return("The f-waves are absent or too poor to give an atrial rate.")
  }
  sprintf(
    "The atrial rate in the f-waves was %.1f Hz (%.0f a minute)%s.", fwaves$afr, 60 * fwaves$afr,
    if (is.na(fwaves$fwave_amplitude)) {
      ""
    } else {
      lead <- attr(measured, "amplitude_lead")
      sprintf(", and their amplitude %.3f mV in lead %s", fwaves$fwave_amplitude, lead)
    }
  )
}

# `from` is in s.
new_strip <- function(name, from, caption) {
  data.frame(name, from, caption)
}

# A row for each strip. `x` is the series that was fitted.
choose_strips <- function(signal, beats, x) {
  n_strips <- max(1, floor(ecg_seconds(signal) / strip_seconds))
  if (n_strips == 1) {
    return(new_strip("typical", 0, "The ECG and its beats."))
  }
  starts <- strip_seconds * (seq_len(n_strips) - 1)
  count <- function(time) tabulate(time %/% strip_seconds + 1, n_strips)
  n_used <- count(x$time[x$valid])
  n_ectopic <- count(beats$time[!beats$normal])
  usual <- stats::median(n_used[n_used > 0])
  typical <- order(n_used == 0, count(x$time[!x$valid]), abs(n_used - usual))[1]
  with_ectopy <- which(n_ectopic > 0)
  ectopic <- with_ectopy[order(n_ectopic[with_ectopy])][ceiling(length(with_ectopy) / 2)]
  ectopy <- "A strip with ectopy. The RR intervals beside a marked beat are left out."
  rbind(
    new_strip("typical", starts[typical], "A typical strip of the beats used."),
    if (length(ectopic) > 0) new_strip("ectopic", starts[ectopic], ectopy),
    worst_strip(signal, attr(beats, "unreadable"), starts)
  )
}

worst_strip <- function(signal, lost, starts) {
  if (NROW(lost) > 0 && max(lost$to - lost$from) >= min_shown_loss_s) {
    longest <- lost[which.max(lost$to - lost$from), ]
    edge <- if (longest$from >= strip_seconds / 2) longest$from else longest$to
    return(new_strip("worst", min(max(edge - strip_seconds / 2, 0), max(starts)), sprintf(
      "The worst strip: the edge of the longest unreadable stretch, from %.0f to %.0f s.",
      longest$from, longest$to
    )))
  }
  searched <- starts[unique(round(seq(1, length(starts), length.out = max_searched_strips)))]
  noise <- vapply(searched, function(from) {
    samples <- as.matrix(signal, from = from, to = min(from + strip_seconds, ecg_seconds(signal)))
    steps <- abs(diff(samples))
    sum(apply(steps, 2, stats::quantile, baseline_step_centile, na.rm = TRUE), na.rm = TRUE)
  }, 0)
  caption <- sprintf("The worst strip: the roughest of %d across the recording.", length(searched))
  new_strip("worst", searched[which.max(noise)], caption)
}
