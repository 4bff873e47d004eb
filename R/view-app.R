#' Look at a recording, and correct it
#'
#' Opens a recording in RStudio's viewer or in a browser. You can zoom from the whole day down to
#' single beats, leave out noise, correct beats, and analyse the recording again. It needs the shiny
#' package. R is busy until you press **Quit**, or Esc in the console.
#'
#' @section Looking:
#' The top strip is the whole recording. Below it are the RR intervals with the episodes of atrial
#' fibrillation (AF), the estimated refractory period, and the ECG if the file holds one. Drag over
#' any of them to zoom in. Click to place the cursor: the ECG around it appears, and so does the
#' Poincare plot of its analysis window, beside one that the fitted model simulates.
#'
#' An ECG in a WFDB, EDF or ISHNE file stays on disk, and only the stretch in view is read.
#'
#' **Next** steps through the stretches that deserve a look:
#'
#' * *Noise*: gaps, unreadable ECG, impossibly short RR intervals and minutes with too few beats.
#'   These are already left out, but false beats often lie beside them.
#' * *Outliers*: RR intervals that the analysis uses, and that are over 3 s, over 1.6 times the 95th
#'   centile of the 200 around them, or under 0.7 times their 5th centile. They may be true, or come
#'   from a missed or a false beat.
#' * *Poor fit*: windows that the model does not reproduce, with a misfit over 2. Check their beats.
#'   If the beats are right, keep them: a poor fit is a finding, and no reason to exclude data.
#'
#' A cohort opens as a list. Recordings that failed come first, and then the others by their share
#' of poorly fitted windows.
#'
#' | key | does |
#' | --- | --- |
#' | N, P | next or previous doubtful stretch |
#' | left and right arrows | move in time; with Shift, move the cursor by one beat |
#' | `+`, `-`, `0` | zoom in, zoom out, show the whole recording |
#' | Backspace | return to the last view |
#' | X, A, S | mark the stretch as excluded, as AF, or as not AF |
#' | I, D | add a beat at the cursor, or remove the chosen beat |
#' | V, O | label the chosen beat as ectopic, or as normal |
#' | Ctrl+Z, Ctrl+Y | undo, redo |
#'
#' @section Correcting:
#' Hold Shift and drag to select a stretch. Without a selection, the stretch in view is marked.
#' Click a beat to choose it. Each mark becomes a row of an edits file, as [rr_edit()] describes it.
#' The recording itself is never changed.
#'
#' The file is saved after every change, so closing the tab loses nothing. When you open the same
#' recording with the same `out_dir`, you continue where you stopped. A file that you give as
#' `edits` is first copied to `out_dir`, as it was. If another program changes the file meanwhile,
#' it is left alone, and the viewer saves to a new one.
#'
#' **Analyse again** runs [av_analyse()] with the edits, into a new folder in `out_dir`. The page
#' shows the R call that gives the same result. To use the edits in a cohort, name the file in the
#' column `edits` of its sheet, and run [av_cohort()] again.
#'
#' @section Privacy:
#' The viewer listens on this computer only (127.0.0.1), refuses requests from other web pages, and
#' uses no network. It has no password, so other accounts on the same computer can reach it, and it
#' cannot be used through a web proxy such as RStudio Server's. It reads only the files that you
#' give it, the recordings that those results name, and what it has saved itself.
#'
#' @param x What to open:
#'   * a string: an RR or ECG file, which is analysed first; a results folder of [av_analyse()] or
#'     [av_cohort()]; or an `.rds` file with one of the following;
#'   * the result of [av_analyse()], [av_track()], [av_fit()] or [av_cohort()]. A cohort's folder
#'     opens faster, since it holds the tracks;
#'   * an [rr_series()], or an `ecg` from [read_ecg()].
#' @param ... Named arguments for [av_analyse()], such as `afr`, `start`, `leads` or `seed`. A
#'   result brings its own, and takes none.
#' @param edits String: the CSV file to read edits from and to save them in. It need not exist. With
#'   `NULL`, the viewer keeps a file of its own in `out_dir`.
#' @param out_dir String: the folder for edits files and new analyses. It is made when first needed.
#'   The default is `viewer` inside a results folder, and otherwise `avnode-viewer` in the working
#'   directory.
#' @param port Whole number from 1 to 65535, or `NULL` for any free port.
#' @param browse `TRUE` to open the page, or `FALSE` to print its address only.
#' @return Invisibly, a list for the recording that was last open: its `edits`, the `edits_file`,
#'   the latest `result`, and the R `call` as a string. `NULL` if none was opened.
#' @seealso [rr_edit()], [av_analyse()], [plot.rr_series()]
#' @examples
#' if (interactive()) {
#'   path <- system.file("extdata", "rr.txt", package = "avnode") # simulated
#'   av_view(path, afr = 6, out_dir = tempfile())
#' }
#' @export
av_view <- function(x, ..., edits = NULL, out_dir = NULL, port = NULL, browse = TRUE) {
  if (!requireNamespace("shiny", quietly = TRUE)) {
    abort_view("package", 'The viewer needs shiny. Get it with {.code install.packages("shiny")}.')
  }
  port <- port %||% getOption("shiny.port")
  if (!is.null(port) && !(rlang::is_scalar_integerish(port) && port %in% 1:65535)) {
    abort_view("argument", "{.arg port} must be a whole number from 1 to 65535.")
  }
  if (!rlang::is_bool(browse)) abort_view("argument", "{.arg browse} must be TRUE or FALSE.")
  viewer <- new_viewer(x, list(...), edits, out_dir)
  # The page uploads nothing.
  withr::local_options(shiny.autoreload = FALSE, shiny.testmode = FALSE, shiny.maxRequestSize = 1)
  tryCatch(
    shiny::runApp(
      viewer_app(viewer),
      port = port, host = "127.0.0.1", quiet = TRUE,
      launch.browser = function(url) show_viewer(url, browse)
    ),
    interrupt = function(interrupt) NULL
  )
  invisible(close_viewer(viewer))
}

# The files of R/view-* use only what the package exports, so they have their own conditions.
abort_view <- function(kind, message, .envir = parent.frame()) {
  class <- c(paste0("avnode_error_", kind), "avnode_error")
  cli::cli_abort(message, class = class, call = quote(av_view()), .envir = .envir)
}

inform_view <- function(message, .envir = parent.frame()) {
  cli::cli_inform(message, class = c("avnode_message_view", "avnode_message"), .envir = .envir)
}

condition_text <- function(condition) {
  trimws(gsub("\\s+", " ", cli::ansi_strip(conditionMessage(condition))))
}

show_viewer <- function(url, browse) {
  inform_view(c(
    "The viewer is at {url}",
    i = "To stop it, press Quit on the page, or interrupt R."
  ))
  if (browse) {
    # Without a browser, the address above is enough.
    tryCatch(getOption("viewer", utils::browseURL)(url), error = function(error) NULL)
  }
}

close_viewer <- function(viewer) {
  for (recording in Filter(Negate(is.null), viewer$recordings)) {
    if (!is.null(recording$unsaved)) save_edits(recording)
    if (!is.null(recording$unsaved)) {
      inform_view(c("!" = "The edits to {recording$name} are not saved. {recording$unsaved}"))
    } else if (file.exists(recording$edits_file)) {
      inform_view("The edits to {recording$name} are in {.file {recording$edits_file}}.")
    }
  }
  last <- viewer$last
  if (!is.null(last)) {
    list(
      edits = last$edits, edits_file = last$edits_file, result = last$result,
      call = analysis_text(last)
    )
  }
}
