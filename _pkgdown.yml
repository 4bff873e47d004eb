template:
  bootstrap: 5

articles:
- title: Understand the results
  navbar: ~
  contents: [model, limits, fitting, glossary]
- title: Analyse your data
  navbar: Analyse your data
  contents: [study, files, ecg, circadian, tilt]
- title: Evidence
  navbar: Evidence
  contents: [validation, papers, published, sensitivity]

reference:
- title: Analyse in one call
  desc: From files to tables, plots and a report.
  contents: [av_analyse, av_check, av_cohort, av_tilt, read_recording]
- title: Look at a recording, and correct it
  contents: [av_view, rr_edit]
- title: Read and check RR intervals
  contents: [read_rr, rr_series, summary.rr_series, plot.rr_series, rr_af]
- title: Measure RR intervals without the model
  contents: [rr_measures, rr_metrics, rr_poincare]
- title: Start from an ECG
  contents: [read_ecg, ecg_beats, ecg_fwaves, ecg_afr, plot.ecg]
- title: Estimate the AV node's properties
  desc: In one segment, or through a long recording.
  contents:
  - av_fit
  - av_fit-methods
  - plot.av_fit
  - confint.av_fit
  - av_track
  - av_track-methods
  - plot.av_track
  - av_periods
  - compare_fits
- title: Predict the heart rate
  contents: [predict.av_fit, plot.av_prediction]
- title: Compare drugs, and day with night
  contents:
  - summary.av_cohort
  - plot.av_cohort
  - compare_treatments
  - compare_paired
  - cosinor_fit
  - cosinor_mixed
  - plot.av_cosinor_mixed
- title: Study a tilt test
  contents:
  - plot.av_tilt
  - tilt_data
  - tilt_protocol
  - tilt_population
  - tilt_fit
  - tilt_simulate
  - plot.tilt_simulation
- title: Simulate the model
  contents:
  - av_params
  - av_conduct
  - av_simulate
  - av_sweep
  - av_score
  - av_tone
  - atrial_poisson
  - atrial_pearson
  - dpearson4
- title: Examine the model and the papers' search
  contents: [av_sensitivity, pawn, plot.av_pawn, av_uncertainty, plot.av_uncertainty, plot_ga]
- title: Try it on simulated data
  contents: [av_example_day, av_example_ecg, tilt_example]
