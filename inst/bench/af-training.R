# Trains the AF detector's network. tools/train-af.R ships the result, and af.R tests the method.
source("inst/bench/common.R")
rhythms <- new.env()
sys.source("inst/bench/af-rhythms.R", rhythms)

# A record's plain intervals, and the database's rhythm label for each.
labelled_record <- function(path) {
  x <- suppressMessages(read_rr(path))
  list(rr = x$rr, af = internal$af_labels(x) %in% TRUE)
}

long_term_records <- function() {
  paths <- Sys.glob(data_path("ltafdb", "*.atr"))
  stats::setNames(lapply(paths, labelled_record), sub("[.]atr$", "", basename(paths)))
}

# A column for each of `n` random intervals: its features, and last its label.
examples_of <- function(rr, af, n) {
  timed <- rr >= internal$min_interval_ms & rr <= internal$max_interval_ms
  chosen <- sample.int(sum(timed), n, replace = TRUE)
  rbind(.Call(internal$C_af_features, rr[timed])[, chosen], af[timed][chosen])
}

# Faster or slower, on another clock, and at times with ventricular beats or faults of detection.
varied_examples <- function(rr, af, n, stretch = 1) {
  if (mean(af) > 0.9 && stats::runif(1) < 0.2) rr <- rhythms$with_ventricular_beats(rr, af)
  faults <- if (stats::runif(1) < 0.25) rhythms$log_uniform(0.002, 0.03) else 0
  recorded <- rhythms$as_recorded(pmin(rr, 1e4) * stretch, faults)
  examples_of(recorded, af[attr(recorded, "source")], n)
}

# Half come from anywhere in the record. The others are from its hard parts: AF that is nearly
# regular, and other rhythms that are not.
record_examples <- function(record, n_pieces = 120, size = 500, n_each = 60) {
  # Where AF is sustained, the database labels its slowest runs as sinus bradycardia.
  if (mean(record$af) > 0.9) record$af[] <- TRUE
  first <- seq(1, length(record$rr) - size, by = size / 2)
  hardness <- vapply(first, function(i) {
    rows <- i + seq_len(size)
    steady <- abs(diff(log(pmax(record$rr[c(i, rows)], 1)))) < 0.05
    0.01 + mean(steady == record$af[rows])^2
  }, numeric(1))
  first <- c(sample(first, n_pieces / 2), sample(first, n_pieces / 2, TRUE, hardness))
  do.call(cbind, lapply(first, function(i) {
    rows <- i + seq_len(size)
    varied_examples(record$rr[rows], record$af[rows], n_each, rhythms$log_uniform(0.75, 1.35))
  }))
}

# A third of the series change between AF and another rhythm.
simulated_examples <- function(n_series = 12000, size = 300, n_each = 20) {
  others <- c(rhythms$sinus_rhythm, rhythms$premature_beats, rhythms$atrial_runs, rhythms$flutter)
  do.call(cbind, lapply(seq_len(n_series), function(i) {
    changes <- if (i %% 3 == 0) sort(sample(size, sample(8, 1)))
    af <- xor(findInterval(seq_len(size), changes) %% 2 == 1, stats::runif(1) < 0.4)
    rr <- sample(others, 1, prob = c(3, 3, 3, 1))[[1]](size)
    fibrillation <- if (i %% 4 == 0) rhythms$patient_af else rhythms$model_af
    if (any(af)) rr[af] <- fibrillation(size)[af]
    varied_examples(rr, af, n_each)
  }))
}

# Logistic loss, by Adam with weight decay. The scaling of the features is folded into the weights.
train_network <- function(examples, n_hidden = 48, n_steps = 25000, batch = 256, decay = 0.1) {
  n <- nrow(examples)
  centre <- c(rowMeans(examples)[-n], 0)
  spread <- c(apply(examples[-n, sample.int(ncol(examples), 20000)], 1, stats::sd), 1)
  weights <- list(
    input = matrix(stats::rnorm(n_hidden * n, sd = 1 / sqrt(n)), n_hidden),
    output = stats::rnorm(n_hidden + 1, sd = 0.1)
  )
  drift <- noise <- lapply(weights, `*`, 0)
  for (step in seq_len(n_steps)) {
    x <- (examples[, sample.int(ncol(examples), batch, replace = TRUE)] - centre) / spread
    af <- x[n, ]
    x[n, ] <- 1
    sums <- weights$input %*% x
    units <- rbind(sums * (sums > 0), 1)
    miss <- (stats::plogis(drop(weights$output %*% units)) - af) / batch
    gradient <- list(
      input = tcrossprod(outer(weights$output[-(n_hidden + 1)], miss) * (sums > 0), x),
      output = drop(units %*% miss)
    )
    rate <- 0.005 * min(step / 200, 1 - step / n_steps)
    drift <- Map(\(old, new) 0.9 * old + 0.1 * new, drift, gradient)
    noise <- Map(\(old, new) 0.99 * old + 0.01 * new^2, noise, gradient)
    weights <- Map(\(w, d, v) w - rate * (d / sqrt(v + 1e-12) + decay * w), weights, drift, noise)
  }
  input <- sweep(weights$input, 2, spread, "/")
  input[, n] <- input[, n] - input %*% centre
  list(input = signif(as.vector(input), 5), output = signif(weights$output, 5))
}

# Examples from each record, and last from simulations.
training_examples <- function(records) {
  withr::with_seed(1, c(lapply(records, record_examples), list(simulated = simulated_examples())))
}

network_from <- function(examples) {
  withr::with_seed(1, train_network(do.call(cbind, examples)))
}
