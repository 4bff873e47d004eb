study_file <- function(name) shared_path("data", "user-files", "study", name)

# Four recordings of 200 s from 22:00, in a crossover.
small_study <- function(..., env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  file <- file.path(folder, paste0(c("a1", "a2", "b1", "b2"), ".txt"))
  for (i in 1:4) writeLines(format(rep(c(800 - i, 800 + i), 125)), file[i])
  data.frame(patient = c("a", "a", "b", "b"), file, start = "2025-03-14 22:00", ...)
}

period_names <- function(plan) lapply(plan$recordings$periods, `[[`, "period")
