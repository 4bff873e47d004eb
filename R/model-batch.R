# The batch engine.

# In the order of av_path and av_metric in batch.h.
engine_paths <- c("portable", "avx2", "avx512", "exact")
pathway_columns <- c("refractory_fp", "refractory_sp", "delay_fp", "delay_sp")
batch_metrics <- c("mean_rr", "rmssd", "lag1", "slow_share", pathway_columns)

max_batch_beats <- 2e6

# These keep a call into C short, so that R can show progress and be interrupted.
beats_per_call <- 2e7
max_sets_per_call <- 20000

available_paths <- function() {
  engine_paths[seq_len(.Call(C_widest_path) + 1)]
}

# Looked up once for a whole search, because counting the cores is slow.
engine_settings <- function() {
  paths <- available_paths()
  path <- getOption("avnode.path") %||% paths[length(paths)]
  path <- check_choice(path, c(paths, "exact"), arg = "options(avnode.path)")
  list(path = match(path, engine_paths) - 1, threads = engine_threads())
}

# Simulates each row of the matrix `params`; nothing is checked. Returns `error` and `mean_rr` for a
# `target` from poincare_target(), `histograms` and their `features` (a column a set) and `metrics`
# (a row a set). `reduce` turns a matrix of whole series, a column a set, into `reduced` rows.
run_batch <- function(params, atrial, n_beats, cn_refractory, tone = neutral_tone, target = NULL,
                      clock_hz = NA, histograms = FALSE, features = FALSE, metrics = FALSE,
                      engine = engine_settings(), reduce = NULL) {
  n_sets <- nrow(params)
  cn_refractory <- rep_len(cn_refractory, n_sets)
  args <- c(engine, list(
    n_beats = n_beats, tone = tone, target = target, histograms = histograms, metrics = metrics,
    features = features, series = !is.null(reduce), seed = draw_seed(),
    clock_hz = if (is.na(clock_hz)) 0 else clock_hz
  ))
  run_rows <- function(rows) {
    part <- .Call(C_batch, c(args, list(
      params = params[rows, , drop = FALSE], atrial = atrial_rows(atrial, rows),
      cn_refractory = cn_refractory[rows], first_stream = rows[1] - 1
    )))
    if (!is.null(reduce)) part$reduced <- reduce(part$series)
    part$series <- NULL
    part
  }
  n_at_once <- if (is.null(reduce)) beats_per_call else beats_per_call / 5
  per_call <- min(max_sets_per_call, ceiling(n_at_once / n_beats))
  result <- run_in_chunks(n_sets, per_call, run_rows)
  if (metrics) colnames(result$metrics) <- batch_metrics
  result
}

# Calls `run_rows` on at most `per_call` of the sets at a time, and binds the lists that it returns.
run_in_chunks <- function(n_sets, per_call, run_rows) {
  if (n_sets <= per_call) {
    return(run_rows(seq_len(n_sets)))
  }
  chunks <- split(seq_len(n_sets), (seq_len(n_sets) - 1) %/% per_call)
  parts <- vector("list", length(chunks))
  bar <- local_progress_bar("Simulating", length(chunks))
  for (i in seq_along(chunks)) {
    parts[[i]] <- run_rows(chunks[[i]])
    advance_bar(bar)
  }
  lapply(rlang::set_names(names(parts[[1]])), function(name) {
    bind <- switch(name, error = c, mean_rr = c, metrics = rbind, reduced = rbind, cbind)
    do.call(bind, lapply(parts, `[[`, name))
  })
}

# 1 to `n` in equal blocks of at most `size`.
even_blocks <- function(n, size) {
  unname(split(seq_len(n), ceiling(seq_len(n) * ceiling(n / size) / n)))
}

check_batch_beats <- function(n_beats) {
  check_number(n_beats, 2, max_batch_beats, whole = TRUE)
}

check_cn_refractory <- function(cn_refractory, n_sets) {
  check_numbers(cn_refractory, 0, max_param_ms, "ms", size = c(1, n_sets))
}

warn_runaway <- function(ran_away) {
  if (any(ran_away)) {
    warn_avnode("runaway", c(
      "{sum(ran_away)} set{?s} passed the bound on work and gave no result.",
      i = "The first is row {which(ran_away)[1]}. Its echoes multiply without end."
    ))
  }
}
