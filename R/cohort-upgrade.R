# All that knows of earlier formats of a cohort, and of its folder.

# Brings a cohort stored in format 1, 2 or 3 to today's shape. Those versions compared the means of
# each recording's windows, so its statistics are computed again from the same means, and keep their
# numbers. Its tables of periods stay as they are.
upgrade_cohort <- function(x) {
  x <- upgrade_cohort_tables(x)
  if (isTRUE(x$format_version == format_version)) {
    return(x)
  }
  columns <- if (nrow(x$trends) > 0) mean_columns(x$trends)
  covariates <- as.character(x[["design"]]$adjusted_for)
  cohort <- new_cohort(x, cohort_setting(x, "baseline"), covariates, columns)
  cohort$upgrade_cautions <- upgrade_cautions(cohort)
  cohort
}

upgrade_cautions <- function(cohort) {
  version <- cohort_setting(cohort, "version")
  c(
    if (identical(version, "0.1.0")) {
      one_line("The windows were estimated by version 0.1.0, which is too sure of itself on real
        recordings. Run av_cohort() again for today's estimates.")
    },
    if (identical(version, "0.3.0")) {
      one_line("This cohort was stored by version 0.3.0, which compared the means of the windows and
        not the numbers in its summary. Run av_cohort() again to compare those.")
    },
    if (nrow(cohort$trends) > 0 && !edge_column %in% names(cohort$trends)) {
      one_line("This cohort was stored without the shortest RR intervals of each window, which a
        finding on the refractory period needs. Run av_cohort() again to get them.")
    }
  )
}

# The same without the statistics, which take seconds.
upgrade_cohort_tables <- function(x) {
  refuse_later_format(x)
  if (isTRUE(x$format_version == format_version)) {
    return(x)
  }
  x <- unclass(x)
  if (is.null(x[["design"]])) x <- upgrade_cohort_1(x, cohort_setting(x, "baseline"))
  if (is.null(x$recordings[["afr_measured"]])) x <- upgrade_cohort_2(x)
  upgrade_cohort_3(x)
}

# Format 1 had no refractory_node, and said little about each recording.
upgrade_cohort_1 <- function(x, baseline) {
  x$trends <- with_refractory_node(x$trends)
  recordings <- x$recordings
  done <- recordings$status == "done"
  row <- if (any(done)) match_recordings(x$trends, recordings)
  windows <- lapply(which(done), function(i) x$trends[row == i, ])
  of_done <- function(values, otherwise) replace(rep(otherwise, length(done)), done, values)
  covers_day <- lengths(lapply(windows, coverage_flags)) == 0
  whole <- recordings$data_hours[done] >= min_data_hours & covers_day
  recordings$whole_day <- of_done(whole, FALSE)
  recordings$in_cosinor <- recordings$whole_day & !is.na(recordings$start)
  recordings$in_tests <- of_done(
    compared_recordings(recordings$treatment[done], whole, baseline), FALSE
  )
  recordings$n_windows <- of_done(vapply(windows, nrow, 0L), 0L)
  recordings$poor_share <- of_done(vapply(windows, \(own) mean(poor_windows(own)), 0), NA_real_)
  estimator <- if (cohort_setting(x, "method") == "ga") "ga" else "sampler"
  recordings$estimator <- of_done(estimator, NA_character_)
  recordings$af_burden <- NA_real_
  x$recordings <- recordings
  x
}

# Format 2 did not list its files, and graded poor fits.
upgrade_cohort_2 <- function(x) {
  recordings <- x$recordings
  recordings$afr_measured <- recordings$afr_source %in% c("given", "trend")
  recordings[c("track_file", "report_file")] <- NA_character_
  x$recordings <- recordings
  if (NROW(x[["evidence"]]) > 0) {
    mostly_poor <- recordings$poor_share[match_recordings(x$evidence, recordings)] > 0.5
    x$evidence$grade[mostly_poor] <- "poor fit"
  }
  x
}

# Format 3 did not say why a recording was not compared, and took a copied atrial rate for measured.
upgrade_cohort_3 <- function(x) {
  recordings <- x$recordings
  reason <- ifelse(recordings$status == "done", "less than a day", "could not be analysed")
  x$recordings$not_compared <- replace(reason, recordings$in_tests, "")
  # It counted only one side of a comparison in periods.
  for (name in names(Filter(NROW, x[c("period_effects", "period_differences")]))) {
    x[[name]]$n_reference <- NA_real_
  }
  if (nrow(x$trends) == 0) {
    return(x)
  }
  row <- match_recordings(x$trends, recordings)
  x$trends$afr_measured <- recordings$afr_measured[row]
  x$trends <- with_grade_columns(x$trends, x[["evidence"]])
  windows <- with_good_windows(x$trends, row)
  means <- recording_means(windows, c(mean_columns(windows), check_columns_of(windows)))
  first <- !duplicated(row)
  constant <- c(intersect(names(recordings), names(windows)), paste0(summary_columns(), "_grade"))
  constant <- intersect(setdiff(constant, names(means)), names(windows))
  means[constant] <- windows[first, constant, drop = FALSE]
  means$in_tests <- recordings$in_tests[row[first]]
  means$afr_measured <- !is.na(measured_afr(means))
  means[[recording_edge_column]] <- means[[edge_column]]
  x$means <- means
  x
}

# What other versions left in a folder.

# The files in `out_dir` that a run has written, named by the version that wrote them. The file
# that tells the version comes after those that it speaks for, so that a move can be resumed.
files_by_version <- function(out_dir) {
  named <- function(files, version) {
    files <- files[file.exists(file.path(out_dir, files)) & length(version) == 1]
    stats::setNames(files, rep(version, length(files)))
  }
  results <- file.path("recordings", dir(file.path(out_dir, "recordings"), "-result[.]rds$"))
  recordings <- unlist(lapply(results, function(file) {
    stored <- read_stored(file.path(out_dir, file))
    # Up to format 3, a recording's files shared the start of their names.
    stem <- sub("result[.]rds$", "", file)
    files <- stored[["files"]] %||% paste0(stem, c("track.rds", "report.html"))
    named(union(files, file), stored[["version"]] %||% stored[["key"]]$settings$version)
  }))
  # The table is read first, since cohort.rds of a large study takes seconds.
  settings <- read_own_table(out_dir, "settings")
  if (is.null(settings)) settings <- read_stored(file.path(out_dir, "cohort.rds"))$settings
  version <- c(settings[["value"]][settings[["setting"]] == "version"], names(recordings))
  version <- utils::head(version, 1)
  own <- c(
    input_copies(out_dir), paste0(cohort_tables, ".csv"), cohort_pictures, "cohort.xlsx",
    "report.html", "cohort.rds"
  )
  c(named(own[order(own == "settings.csv")], version), recordings[!duplicated(recordings)])
}

# Another version may estimate differently, so its results are neither reused nor replaced.
set_aside_other_versions <- function(out_dir, version) {
  files <- files_by_version(out_dir)
  for (other in setdiff(names(files), version)) {
    moved <- files[names(files) == other]
    folder <- file.path(out_dir, paste0("version-", gsub("[^0-9A-Za-z.]", "", other)))
    while (any(file.exists(file.path(folder, moved)))) folder <- paste0(folder, "-again")
    make_folder(file.path(folder, "recordings"))
    file.copy(file.path(out_dir, "recordings", "seed.rds"), file.path(folder, "recordings"))
    for (file in moved) {
      make_folder(dirname(file.path(folder, file)))
      if (!suppressWarnings(file.rename(file.path(out_dir, file), file.path(folder, file)))) {
        abort_avnode("file", "Cannot move {.file {file}} to {.file {folder}}. Is it open in another
          program?")
      }
    }
    inform_avnode("version", c(
      "Moved the results of avnode {other} to {.file {folder}}.",
      i = "Results of two versions are never mixed, so those recordings are analysed again."
    ))
  }
}

# Gives a stored cohort today's `sources`, and the name of each recording's track. Formats 1 to 3
# did not list a recording's `id`, nor 1 and 2 its track. The checkpoints in the cohort's `folder`,
# which may be NULL, hold the files' checksums, and lie beside the tracks.
upgrade_cohort_sources <- function(x, folder) {
  if (!is.null(x[["sources"]][[1]][["id"]])) {
    return(x)
  }
  recordings <- x$recordings
  # Formats 1 and 2 had no summary.
  x$summary <- x[["summary"]] %||% recordings
  x$summary[setdiff(listed_figures, names(x$summary))] <- NA_real_
  files <- file.path("recordings", dir(file.path(folder, "recordings"), "-result[.]rds$"))
  checkpoints <- lapply(file.path(folder, files), read_stored)
  first_windows <- cumsum(recordings$n_windows) - recordings$n_windows + 1
  found <- match(
    paste(recordings$patient, recordings$treatment, x$trends$misfit[first_windows]),
    vapply(checkpoints, \(x) paste(c(x$key$row[1:2], x$trends$misfit[1]), collapse = " "), "")
  )
  found[recordings$status != "done"] <- NA
  tracks <- x$recordings$track_file <- sub("result[.]rds$", "track.rds", files[found])
  sources <- lapply(seq_along(found), function(i) {
    source <- as.list(x[["sources"]][[i]])
    content <- unlist(checkpoints[[found[i]]]$key$content)
    id <- if (is.null(content)) source_id(source) else recording_id(content, source[["arguments"]])
    # Format 3 kept the name of a recording's own edits file, and only its track has the lines.
    if (!is.null(source[["edits_file"]])) {
      track <- if (!is.na(found[i])) read_stored(file.path(folder, tracks[i]))
      source$edits <- track[["source"]][["edits"]] %||% tryCatch(
        recording_lines(source$edits_file, "edits", source$path),
        avnode_error = function(error) {
          unread <- paste("Its own edits cannot be read.", plain_message(error))
          x$recordings$notes[i] <<- join_sentences(recordings$notes[i], unread)
          NULL
        }
      )
    }
    c(source, id = id %||% short_hash(c(recordings$file[i], i)), viewer_edits = 0)
  })
  replace(x, "sources", list(sources))
}

# Format 2 had caveats but no verdicts, and format 1 had neither.
upgrade_cosinor <- function(x) {
  has_caveat <- nzchar(x$fixed[["caveat"]] %||% character(nrow(x$fixed)))
  x$fixed$verdict <- x$fixed[["verdict"]] %||% ifelse(has_caveat, "cannot tell", NA)
  x
}
