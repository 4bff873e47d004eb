# The model straight from its equations: every impulse is queued, and the earliest is taken.
conduct_by_the_book <- function(arrivals, p, n_beats, a_r = 1, a_d = 1, cn = 250, cn_delay = 60) {
  neighbours <- lapply(1:20, function(i) {
    c(if (i %% 10 != 1) i - 1, if (i %% 10 != 0) i + 1 else c(30 - i, 21))
  })
  queue <- cbind(rep(arrivals, each = 2), c(1, 11), c(1, 2))
  free <- numeric(21)
  beats <- NULL
  while (nrow(queue) > 0 && NROW(beats) < n_beats) {
    first <- which.min(queue[, 1])
    time <- queue[first, 1]
    node <- queue[first, 2]
    entry <- queue[first, 3]
    queue <- queue[-first, , drop = FALSE]
    if (time < free[node]) next
    if (node == 21) {
      free[21] <- time + a_r * cn
      beats <- rbind(beats, c(time + a_d * cn_delay, entry))
      next
    }
    v <- function(name) p[[paste0(name, if (node <= 10) "_sp" else "_fp")]]
    di <- time - free[node]
    free[node] <- time + a_r * (v("r_min") + v("r_delta") * (1 - exp(-di / v("r_tau"))))
    reach <- time + a_d * (v("d_min") + v("d_delta") * exp(-di / v("d_tau")))
    queue <- rbind(queue, cbind(reach, neighbours[[node]], entry))
  }
  data.frame(time_ms = unname(beats[, 1]), pathway = c("slow", "fast")[beats[, 2]])
}

random_sets <- function(n) {
  latin_hypercube(n, default_bounds["lower", ], default_bounds["upper", ])
}

echoing_set <- function() {
  av_params(
    r_min_fp = 152, r_delta_fp = 5, r_min_sp = 152, r_delta_sp = 5,
    d_min_fp = 28, d_delta_fp = 72, d_tau_fp = 250, d_min_sp = 28, d_delta_sp = 72, d_tau_sp = 250
  )
}

sweep_on <- function(path, threads, ...) {
  withr::local_options(avnode.path = path, avnode.threads = threads)
  withr::with_seed(1, av_sweep(..., metrics = batch_metrics))
}
