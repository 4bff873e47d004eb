# One recording of a cohort, from its file to its checkpoint.

# Everything that decides a recording's result. A WFDB record is several files of one name.
recording_key <- function(row, settings) {
  stem <- tools::file_path_sans_ext(basename(row$path))
  siblings <- dir(dirname(row$path), "[.](hea|atr|qrs|dat|mat)$", full.names = TRUE)
  siblings <- siblings[tools::file_path_sans_ext(basename(siblings)) == stem]
  afr_file <- if (is.character(settings$track$afr)) settings$track$afr
  files <- c(row$path, sort(siblings), stats::na.omit(row$afr_path), afr_file)
  list(
    row = unlist(row[c("patient", "treatment", "afr", "start")], use.names = FALSE),
    content = unname(tools::md5sum(files)), settings = settings
  )
}

# A hash of the ids, so that neither the order of rows nor other rows change a recording's seed.
id_hash <- function(row, seed, multiplier = 1009) {
  codes <- utf8ToInt(enc2utf8(paste0(row$patient, "\t", row$treatment, row$repeat_id)))
  Reduce(function(hash, code) (hash * multiplier + code) %% .Machine$integer.max, codes, seed)
}

checkpoint_path <- function(row, out_dir, suffix) {
  name <- substr(gsub("[^A-Za-z0-9]+", "-", paste(row$patient, row$treatment)), 1, 60)
  file.path(out_dir, "recordings", sprintf("%s-%08x-%s.rds", name, id_hash(row, 0), suffix))
}

# The stored result if it is for this `key`, or NULL.
read_checkpoint <- function(path, key) {
  stored <- read_stored(path)
  if (identical(stored$key, key)) stored
}

# Runs in a worker. Only the small tables travel back; the whole track stays on disk.
track_recording <- function(row, key, out_dir, threads) {
  withr::local_options(avnode.threads = threads, cli.progress_show_after = Inf)
  settings <- key$settings
  run <- tryCatch(error = identity, collect_notes(with_fixed_seed(id_hash(row, settings$seed), {
    arguments <- settings$track
    if (nzchar(row$afr)) arguments$afr <- if (is.na(row$afr_hz)) row$afr_path else row$afr_hz
    x <- read_recording(row$path, start = if (nzchar(row$start)) row$start)
    track <- do.call(av_track, c(list(x), arguments))
    list(track = track, table = if (settings$uncertainty) av_uncertainty(track) else track)
  })))
  if (inherits(run, "error")) {
    return(list(error = plain_message(run)))
  }
  track <- run$value$track
  result <- list(
    key = key, trends = with_coupling_columns(as.data.frame(run$value$table), track[["coupling"]]),
    data = summary(track$data), afr_source = track$afr_source,
    estimator = track$estimator, evidence = track[["evidence"]],
    notes = c(run$notes, track[["flags"]]), format_version = format_version
  )
  write_atomically(checkpoint_path(row, out_dir, "track"), function(to) saveRDS(track, to))
  write_atomically(checkpoint_path(row, out_dir, "result"), function(to) saveRDS(result, to))
  result
}

# Adds the estimates under each of the papers' coupling nodes, as `<summary>_<node>`.
with_coupling_columns <- function(trends, coupling) {
  for (node in names(coupling)) {
    columns <- intersect(summary_columns(), names(coupling[[node]]))
    trends[paste0(columns, "_", node)] <- coupling[[node]][columns]
  }
  trends
}
