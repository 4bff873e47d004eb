test_that("factors are shown as changes in percent, and what is not determined is marked", {
  tone <- data.frame(
    patient = "group", position = "up", factor = c("delay", "refractory"), estimate = c(1, 0.95),
    lower = c(0.8, 0.93), upper = c(1.2, 0.97), determined = c(FALSE, TRUE)
  )
  result <- list(level = 0.8, data = list(protocol = list(position = "supine")))
  expect_match(report_text(tone_table(tone, result, "All")), paste0(
    "change from supine .*80% interval.*Refractory period\\|up\\|-5.0\\|-7.0 to -3.0\\|measured\\|",
    "Conduction delay\\|up\\|0.0\\|-20.0 to 20.0\\|cannot tell"
  ))
  expect_identical(tone_evidence_sentences(tone), c(
    "The change in refractory period is measured.",
    "The change in conduction delay is not measured."
  ))
})
