# Any file that holds a recording.
read_recording <- function(path, ...) {
  if (is_ecg_file(path)) read_ecg(path, ...) else read_rr(path, ...)
}
