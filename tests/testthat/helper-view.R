# A viewer on a stored fit, with its files in a folder that lasts as long as the test.
local_viewer <- function(x = viewed_fit(), edits = NULL, out_dir = NULL, id = NULL,
                         env = parent.frame()) {
  new_viewer(x, list(), edits, out_dir %||% local_path("out", env), id)
}

viewed_fit <- once(function() av_fit(av_example_day(hours = 0.1), afr = 6, effort = 0.1))

# What the page would get for a request, if it shows the recording's latest revision.
ask_viewer <- function(viewer, action, ..., row = 1, revision = NULL) {
  if (is.numeric(row)) revision <- revision %||% viewer$recordings[row][[1]]$revision
  request <- list(action = action, row = row, revision = revision, ...)
  suppressMessages(answer_request(viewer, request))
}

mark_in <- function(viewer, from, to = from + 10, edit = "exclude", row = 1) {
  ask_viewer(viewer, "edit", from = from, to = to, edit = edit, row = row)
}

from_bytes <- function(text, size, what = "double") {
  bytes <- base64enc::base64decode(text)
  readBin(bytes, what, length(bytes) / size, size, endian = "little")
}
