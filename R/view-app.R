#' Look at a recording, and correct it
#'
#' Opens a recording in RStudio's viewer or in a browser. You can zoom from the whole day down to
#' single beats, leave out noise, correct beats, and analyse the recording again. It needs the shiny
#' package. R is busy until you press **Quit**, or Esc in the console.
#'
#' @section Looking:
#' The top strip is the whole recording. Below it are the RR intervals with the episodes of atrial
#' fibrillation (AF), the estimated refractory period, and the ECG if the file holds one. Drag over
#' any of them to zoom in, or type a time in **Go to**. Click to place the cursor: the ECG around it
#' appears, and so does the Poincare plot of its analysis window, beside one that the fitted model
#' simulates. The recording's figures are those of `summary.csv`, from the latest analysis. An ECG
#' in a WFDB, EDF or ISHNE file stays on disk, and only the stretch in view is read.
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
#' **Help** lists the keys.
#'
#' @section Correcting:
#' Hold Shift and drag to select a stretch. Without a selection, the stretch in view is marked.
#' Click a beat to choose it. Each mark becomes a row of an edits file, as [rr_edit()] describes it.
#' The recording itself is never changed.
#'
#' The file is saved after every change, so closing the tab loses nothing. When you open the same
#' recording with the same `out_dir`, you continue where you stopped. A recording is known by its
#' content, and by the tab, column or leads that are read, so it may be renamed or moved. If another
#' program changes the edits file, the viewer shows that change, and **Undo** takes it back.
#'
#' A file that you give as `edits` is first copied to `out_dir`, as it was. A workbook, or a table
#' with further columns such as `patient`, is never written to: the lines of this recording are
#' applied, and what you add goes to a file in `out_dir`.
#'
#' **Analyse again** runs [av_analyse()] with the edits, into a new folder in `out_dir`. The page
#' shows the R call that gives the same result.
#'
#' @section Reviewing a study:
#' The results folder of [av_cohort()] opens as a list. Recordings without an estimate come first,
#' and then the others by their share of poorly fitted windows. The list shows what is edited, has a
#' tick for *reviewed*, and links each report.
#'
#' Until you tick **Show treatments**, the page hides treatments, file names and dates, so that they
#' cannot sway your edits. A report is not blinded.
#'
#' Edits and ticks are saved in the study's subfolder `viewer`. **Run [av_cohort()] again into the
#' same folder** to use them. They are applied after the study's own edits, which the viewer shows
#' but cannot change. Renaming a patient, a treatment or a file loses nothing. If a file's content
#' has changed, `av_cohort()` leaves its earlier edits out, and says so.
#'
#' @section Privacy:
#' The viewer listens on this computer only (127.0.0.1), uses no network, and works behind RStudio
#' Server's proxy. Its address holds a random token, without which it shows nothing, so keep the
#' address to yourself. Outside RStudio, other accounts may see the command that starts your
#' browser: on a shared computer, use `browse = FALSE` and paste the address. The viewer reads only
#' the files that you give it, the recordings that those results name, and what it has saved itself.
#'
#' @param x What to open:
#'   * a string: an RR or ECG file, which is analysed first; a results folder of [av_analyse()] or
#'     [av_cohort()]; or an `.rds` file with one of the following;
#'   * the result of [av_analyse()], [av_track()], [av_fit()] or [av_cohort()];
#'   * an [rr_series()], or an `ecg` from [read_ecg()].
#' @param ... Named arguments for [av_analyse()], such as `afr`, `start`, `leads` or `seed`. A
#'   result brings its own, and takes none.
#' @param edits String: the CSV file to read edits from and to save them in. It need not exist. With
#'   `NULL`, the viewer keeps a file of its own in `out_dir`.
#' @param out_dir String: the folder for edits files and new analyses. It is made when first needed.
#'   The default is `viewer` inside a results folder, and otherwise `avnode-viewer` in the working
#'   directory, which the page asks you about before it is made.
#' @param port Whole number from 1 to 65535, or `NULL` for any free port.
#' @param browse `TRUE` to open the page, or `FALSE` to print its address only.
#' @inheritParams av_analyse
#' @return Invisibly, a list for the recording that was last open: all its `edits`, the `edits_file`
#'   that the viewer saves to, the latest `result`, and the R `call` as a string. `NULL` if none was
#'   opened.
#' @seealso [rr_edit()], [av_analyse()], [plot.rr_series()]
#' @examples
#' if (interactive()) {
#'   path <- system.file("extdata", "rr.txt", package = "avnode") # simulated
#'   av_view(path, afr = 6, out_dir = tempfile())
#' }
#' @export
av_view <- function(x, ..., edits = NULL, out_dir = NULL, port = NULL, browse = TRUE, id = NULL) {
  need_package("shiny")
  port <- port %||% getOption("shiny.port")
  if (!is.null(port)) check_number(port, 1, 65535, whole = TRUE)
  check_flag(browse)
  token <- random_token()
  viewer <- new_viewer(x, list(...), edits, out_dir, id)
  # The page uploads nothing.
  withr::local_options(shiny.autoreload = FALSE, shiny.testmode = FALSE, shiny.maxRequestSize = 1)
  app <- shiny::shinyApp(
    function(request) answer_http(viewer, token, request), viewer_server(viewer, token),
    uiPattern = ".*"
  )
  tryCatch(
    shiny::runApp(
      app,
      port = port, host = "127.0.0.1", quiet = TRUE,
      launch.browser = function(url) show_viewer(paste0(url, "/?token=", token), browse)
    ),
    interrupt = function(interrupt) NULL
  )
  invisible(close_viewer(viewer))
}

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    abort_avnode(
      "package", 'The viewer needs {name}. Get it with {.code install.packages("{name}")}.'
    )
  }
}

# 128 bits from the operating system. R's own generator can be guessed, and belongs to the user.
random_token <- function(device = "/dev/urandom") {
  if (.Platform$OS.type == "unix" && file.exists(device)) {
    bytes <- readBin(withr::local_connection(file(device, "rb", raw = TRUE)), "raw", 16)
  } else {
    need_package("openssl")
    bytes <- openssl::rand_bytes(16)
  }
  paste(bytes, collapse = "")
}

show_viewer <- function(url, browse) {
  inform_avnode("view", c(
    "The viewer is at {url}",
    i = "To stop it, press Quit on the page, or interrupt R."
  ))
  if (browse) {
    # Without a browser, the address above is enough.
    tryCatch(getOption("viewer", utils::browseURL)(url), error = function(error) NULL)
  }
}

close_viewer <- function(viewer) {
  for (recording in unlist(viewer$recordings)) {
    if (!is.null(recording$unsaved)) save_edits(recording)
    if (!is.null(recording$unsaved)) {
      inform_avnode("view", c(
        "!" = "The edits to {recording$name} are not saved. {recording$unsaved}",
        i = "They are: {.val {edit_lines(recording$edits)}}."
      ))
    } else if (is.null(viewer$study) && file.exists(edits_file(recording))) {
      inform_avnode("view", c(
        "The edits to {recording$name} are in {.file {edits_file(recording)}}.",
        i = recording$fixed_note
      ))
    }
  }
  if (any(listed_study(viewer)$pending)) inform_avnode("view", "{next_run_sentence(viewer)}")
  last <- viewer$last
  if (!is.null(last)) {
    list(
      edits = applied_edits(last), edits_file = edits_file(last), result = last$result,
      call = analysis_text(last)
    )
  }
}

# The web server. The page (inst/viewer) draws everything. It sends requests, each with an `action`
# and the `row` of a recording, and gets one answer to each.
#
# Other accounts and other web pages can reach the port, and a proxy changes the host, the origin
# and the path. So only the token in the address admits a caller, and all addresses are relative.

has_token <- function(query, token) {
  given <- if (rlang::is_string(query)) try(shiny::parseQueryString(query), silent = TRUE)
  is.list(given) && identical(given[["token"]], token)
}

answer_http <- function(viewer, token, request) {
  query <- request[["QUERY_STRING"]]
  if (!has_token(query, token)) {
    return(shiny::httpResponse(403, "text/plain", "Use the whole address that R has printed."))
  }
  id <- shiny::parseQueryString(query)[["report"]]
  report <- if (!is.null(id)) viewer$study$report[match(id, viewer$study$id)]
  if (!identical(request[["PATH_INFO"]], "/") || !(is.null(id) || isTRUE(file.exists(report)))) {
    return(shiny::httpResponse(404, "text/plain", "Not found."))
  }
  if (is.null(id)) {
    return(viewer_page())
  }
  shiny::httpResponse(200, content = readBin(report, "raw", file.size(report)), headers = list(
    `Content-Security-Policy` = "default-src 'unsafe-inline' data:",
    `Referrer-Policy` = "no-referrer", `Cache-Control` = "no-store"
  ))
}

viewer_page <- function() {
  part <- function(names) {
    files <- system.file("viewer", names, package = "avnode", mustWork = TRUE)
    htmltools::HTML(paste(unlist(lapply(files, readLines, encoding = "UTF-8")), collapse = "\n"))
  }
  tags <- htmltools::tags
  # Older browsers do not count a page's own websocket as 'self'.
  policy <- "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: ws: wss:"
  htmltools::tagList(
    tags$head(
      tags$meta(`http-equiv` = "Content-Security-Policy", content = policy),
      tags$meta(name = "referrer", content = "no-referrer"),
      tags$meta(name = "viewport", content = "width=device-width, initial-scale=1"),
      tags$link(rel = "icon", href = "data:,"), tags$title("avnode"), tags$style(part("page.css"))
    ),
    part("page.html"),
    tags$script(part(c("state.js", "axes.js", "panels.js", "text.js", "controls.js")))
  )
}

changing_actions <- c("edit", "delete", "undo", "redo", "save", "analyse", "review")

viewer_server <- function(viewer, token) {
  tabs <- rlang::env(rlang::empty_env())
  function(input, output, session) {
    if (!has_token(shiny::isolate(session$clientData$url_search), token)) {
      return(session$close())
    }
    assign(session$token, session, tabs)
    session$onSessionEnded(function() rlang::env_unbind(tabs, session$token))
    shiny::observeEvent(input$request, {
      request <- input$request
      answer <- answer_page(viewer, request)
      session$sendCustomMessage("answer", c(answer, list(id = request[["id"]])))
      if (isTRUE(request[["action"]] %in% changing_actions)) {
        for (other in setdiff(names(tabs), session$token)) {
          tabs[[other]]$sendCustomMessage("changed", list())
        }
      }
    })
  }
}

# A study is blinded unless the request has `shows_treatments`. The readers' messages name files, so
# they are kept from the console too.
answer_page <- function(viewer, request) {
  is_blind <- has_treatments(viewer) && !isTRUE(request[["shows_treatments"]])
  answer <- tryCatch(
    suppressMessages(answer_request(viewer, request, is_blind), classes = "avnode_message"),
    avnode_error_permission = function(error) list(asks = viewer$out_dir),
    error = function(error) list(error = plain_message(error))
  )
  if (is_blind) blind_answer(answer, viewer, request[["row"]]) else answer
}

answer_request <- function(viewer, request, is_blind = FALSE) {
  number <- function(name, ...) check_number(request[[name]], ..., arg = name)
  row <- function() number("row", 1, max(NROW(viewer$study), 1), whole = TRUE)
  action <- check_string(request[["action"]], "action")
  switch(action,
    start = return(list(study = if (!is.null(viewer$study)) study_state(viewer, is_blind))),
    review = return(tick_reviewed(viewer, row(), request[["reviewed"]])),
    folder = return(choose_out_dir(viewer, check_flag(request[["allowed"]], "allowed"))),
    quit = {
      shiny::stopApp()
      return(list())
    }
  )
  recording <- viewer$recordings[row()][[1]] %||% open_study_recording(viewer, row())
  viewer$last <- viewer$recordings[[row()]] <- recording
  switch(action,
    ecg = return(ecg_strip(recording$ecg, number("from"), number("to"))),
    window = return(window_pairs(recording$result, number("window"))),
    time = return(list(time = typed_time(recording, check_string(request[["text"]], "text"))))
  )
  follow_edits_file(recording)
  # These act on what the page shows, which another tab or program may have changed.
  if (action %in% c("delete", "undo", "redo") && number("revision") != recording$revision) {
    refusal <- "The edits were changed elsewhere, so nothing was done. They are now as shown."
    return(c(recording_state(recording), list(refusal = refusal)))
  }
  edits <- recording$edits
  switch(action,
    open = NULL,
    edit = change_edits(recording, rbind(edits, data.frame(
      from = round(number("from"), 3), to = round(number("to"), 3), # times are kept to 1 ms
      action = check_string(request[["edit"]], "edit")
    ))),
    delete = change_edits(recording, edits[seq_len(nrow(edits)) != number("edit"), ]),
    undo = go_to_step(recording, recording$step - 1),
    redo = go_to_step(recording, recording$step + 1),
    save = save_edits(permitted(recording)),
    analyse = analyse_again(recording),
    abort_avnode("argument", "The viewer has no action {.val {action}}.")
  )
  recording_state(recording)
}
