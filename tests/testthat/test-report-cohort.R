test_that("a cohort's report leads with the planted effect in ms, and escapes its names", {
  withr::local_seed(1)
  cohort <- made_up_cohort(crossover_sheet(c(baseline = 0, "<i>50%s" = 50), n = 4))
  text <- report_text(without_figures("cohort_report")(cohort, withr::local_tempdir()))
  expect_match(
    text, "^ What was found [^:]+: (4[5-9]|5[0-5]) ms \\([^:]+: it is longer on &lt;i&gt;50%s"
  )
  expect_match(text, "patients.png.*differences.png.*curves.png.*effects.png")
  expect_match(text, "|&lt;i&gt;50%s minus baseline|", fixed = TRUE)
  expect_match(text, "neural networks.*random effect for the patient.*cosinor")
  expect_match(text, "compared &lt;i&gt;50%s (4 patients) with baseline (4 patients)", fixed = TRUE)
  expect_match(text, "Listed|4 (4)|4 (4)|Compared|4 (4)|4 (4)|", fixed = TRUE)
  # Every window fits, and nothing is left out, so the first screen says neither.
  expect_no_match(sub("The study.*", "", text), "poorly|leave out")
})

test_that("a cohort in which nothing could be analysed still gets a report that says why", {
  cohort <- made_up_cohort(crossover_sheet(n = 1), change = \(...) list(error = "It is empty."))
  text <- report_text(cohort_report(cohort, withr::local_tempdir()))
  expect_match(text, "leave out 2 of the 2 recordings.*It is empty")
})
