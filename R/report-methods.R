# The methods paragraph of each report, written from the settings that were used.

# The `settings` table as a function of a setting's name. One that was not set has its method's
# value, or else NA.
setting_reader <- function(settings) {
  given <- function(name) {
    value <- settings$value[match(name, settings$setting)]
    replace(value, value %in% "NULL", NA)
  }
  usual <- unlist(method_defaults(given("method")))
  function(name) as.character(ifelse(is.na(given(name)), usual[name], given(name)))
}

methods_section <- function(sentences, settings, help) {
  references <- vapply(unclass(utils::citation("avnode")), reference_text, "")
  value <- setting_reader(settings)(settings$setting)
  html_section(
    "Methods",
    html_note(
      "You may copy this paragraph into a paper. The manual's page \"papers\" lists where the",
      "package departs from the published methods."
    ),
    html_paragraph(sentences),
    html_fold("References", html_list(references)),
    html_fold("Settings", html_table(sprintf("Arguments of %s", help), list(
      Setting = settings$setting,
      Value = ifelse(is.na(value), "not set", sub('^c\\("observed", .*', "observed", value))
    )))
  )
}

# The fields of one entry of the package's citation, as a line of a reference list.
reference_text <- function(entry) {
  authors <- vapply(unclass(entry[["author"]]), function(person) {
    family <- person[["family"]]
    given <- if (is.null(family)) person[["given"]] else substr(person[["given"]], 1, 1)
    paste(c(family, paste(given, collapse = "")), collapse = " ")
  }, "")
  source <- c(
    entry[["note"]], sprintf("%s %s:%s", entry[["journal"]], entry[["volume"]], entry[["pages"]]),
    sprintf("doi:%s", entry[["doi"]])
  )
  sprintf(
    "%s (%s). %s. %s", toString(authors), entry[["year"]], gsub("[{}]", "", entry[["title"]]),
    paste(source, collapse = ". ")
  )
}

model_methods <- function(setting) {
  one_line(
    "Data were analysed with the R package avnode%s. The atrioventricular (AV) node was modelled as
    a network with a fast and a slow pathway of ten model nodes each and a coupling node
    (Karlsson et al. 2021).",
    if (is.na(setting("version"))) "" else paste0(", version ", setting("version"))
  )
}

# `sources` are the `af_source` of the series, or NULL if they are not known.
selection_methods <- function(setting, sources = NULL) {
  rhythm <- if (setting("check_rhythm") %in% "FALSE") {
    "The heart rhythm was not checked: all valid beats were taken for atrial fibrillation (AF)."
  } else {
    how <- switch(c(sources, "either")[1],
      annotated = "as annotated in the recording",
      detected = "as detected from the RR intervals by a neural network",
      "as annotated or else as detected from the RR intervals by a neural network"
    )
    sprintf(
      "Only episodes of atrial fibrillation (AF) that lasted %d s or more were analysed, %s.",
      min_episode_s, how
    )
  }
  c(rhythm, one_line(
    "RR intervals were left out if they were under %d or over %s ms, lay in a minute with under %d
    beats, or bordered on a gap or on a beat marked as ectopic or invalid.",
    min_interval_ms, format_count(max_interval_ms), min_beats_per_minute
  ))
}

beats_methods <- c(
  "Beats were detected automatically in the ECG, and marked as ectopic by their shape.",
  "Stretches with P waves were not taken for atrial fibrillation."
)

# `edits` has the `action` of each edit that was applied, or is NULL.
edits_methods <- function(edits) {
  if (NROW(edits) == 0) {
    return(NULL)
  }
  n <- tabulate(match(edits$action, edit_actions), length(edit_actions))
  done <- c(
    "excluded a stretch", "marked a stretch as AF", "marked a stretch as not AF", "added a beat",
    "removed beats", "marked beats as ectopic", "marked beats as normal"
  )
  sprintf(
    "%s applied before the analysis: %s.", counted(nrow(edits), "edit was", "edits were"),
    and_list(paste(format_count(n), done)[n > 0])
  )
}

measures_methods <- function() {
  one_line("The lower envelope of the Poincar\u00e9 plot and the scatter above it (after Hayano et
    al., Chronobiol Int 2002;19:633) were found in runs of 512 pairs of RR intervals. Peaks of the
    RR histogram were counted within strata of heart rate %d bpm wide.", stratum_bpm)
}

# `periods` is as the user gave it.
periods_methods <- function(periods, tracked = TRUE) {
  c(
    if (is.null(periods)) {
      do.call(sprintf, c(
        "Night was %s to %s, and day %s to %s.", as.list(t(night_and_day[c("from", "to")]))
      ))
    },
    if (tracked) {
      "A period was described by the median of the windows whose middle lay in it."
    } else {
      "Each period was fitted on its own."
    }
  )
}

# `sources` are values of `afr_source`, or "ECG".
atrial_methods <- function(sources) {
  words <- c(
    ECG = "tracked in the f-waves of the ECG with a hidden Markov model (after Sandberg et al.,
      IEEE Trans Biomed Eng 2008;55:502) and smoothed over 70 minutes",
    trend = "taken from a measured trend and smoothed over 70 minutes",
    given = "given as a constant", estimated = "estimated with the model's parameters",
    assumed = sprintf("assumed to be %g Hz", default_afr_hz)
  )
  words <- unwrapped(words[names(words) %in% sources])
  sprintf(
    "%s atrial fibrillatory rate was %s.",
    if (length(words) > 1) "Depending on the recording, the" else "The",
    paste(words, collapse = ", or ")
  )
}

window_methods <- function(setting, estimators) {
  pooled <- any(estimators != "ga") && isTRUE(as.numeric(setting("smooth")) > 0)
  c(
    sprintf(
      "The model was fitted in windows of %s valid RR intervals, started every %s s.",
      format_count(as.numeric(setting("window"))), setting("step")
    ),
    if (pooled) {
      sprintf("Windows within %s s pooled their evidence if they were alike.", setting("smooth"))
    }
  )
}

estimator_methods <- function(estimators, setting, tracked) {
  searches <- lapply(estimators, function(estimator) {
    switch(estimator,
      trained = trained_methods(),
      ga = ga_methods(setting, tracked),
      one_line("Parameters and their 90%% credible intervals were estimated by approximate Bayesian
        computation (sequential Monte Carlo with regression adjustment), assuming steady autonomic
        tone and Poisson atrial input.")
    )
  })
  c(
    if (tracked) window_methods(setting, estimators),
    if (length(estimators) > 1) "The estimator differed between recordings, and was one of two.",
    unlist(searches), constraint_methods(estimators, setting),
    if (setting("method") %in% published_methods) departure_methods(tracked),
    one_line("The main result is the refractory period that limits the heart rate: the longer of the
      slow pathway's and the coupling node's. A fit was called poor if its Poincar\u00e9 error was
      over %g times that expected from sampling noise, in a simulation that played no part in the
      search. It was called not checked with under %d pairs of RR intervals, or with over %.0f%% of
      them outside the histogram.", max_misfit, min_histogram_pairs, 100 * max_checked_outside)
  )
}

trained_methods <- function() {
  one_line("Parameters were estimated by simulation-based Bayesian inference, which is the package's
    own method. Three pairs of neural networks gave joint draws from the posterior. They had been
    trained on simulated patients with atrial input from Poisson to regular, drifting autonomic
    tone, concealed conduction, breathing, timing noise, gaps and false beats. Estimates are
    posterior means with 90%% credible intervals. Each was graded by how far the data narrowed its
    prior, and by how far it moved between the coupling nodes of Karlsson et al. (2021) and Plappert
    et al. (2022). A poor fit withdrew the grades.")
}

ga_methods <- function(setting, tracked) {
  c(
    one_line(
      "Parameters were estimated with the %s of Karlsson et al. (%d), which minimises the error
      between the recorded and simulated Poincar\u00e9 histograms under Poisson atrial input, and
      gives no credible intervals.",
      if (setting("plain") %in% "TRUE") "plain genetic algorithm" else "genetic algorithm",
      if (tracked) 2022 else 2021
    ),
    if (setting("weight") %in% "simulated") "That error was weighted by the simulated counts.",
    if (!setting("match_rate") %in% "FALSE") "A penalty for missing the heart rate was added.",
    if (!tracked && !setting("pull") %in% "FALSE") {
      one_line("Mutations were pulled towards mid-range, and the mean of the best sets was reported
        if its error was within 5%% of the best one's.")
    }
  )
}

constraint_methods <- function(estimators, setting) {
  coupling <- if (!is.na(setting("cn_refractory"))) {
    sprintf("fixed at %s ms", setting("cn_refractory"))
  } else if (setting("method") %in% published_methods) {
    "the mean of the ten shortest RR intervals"
  } else if (all(estimators == "ga")) {
    "the mean of the ten shortest RR intervals, passing over false detections"
  } else {
    "estimated"
  }
  c(
    sprintf("The coupling node's refractory period was %s.", coupling),
    sprintf(
      "Bounds were those of Karlsson et al. (2022)%s.",
      if (is.na(setting("bounds"))) "" else " except as listed in the settings"
    ),
    if (setting("ordered") %in% "FALSE") {
      one_line("The search put the pathways in no order; afterwards, the one with the shorter mean
        refractory period was called slow.")
    } else {
      "The slow pathway was required to have the shorter refractory period and the longer delay."
    }
  )
}

# What no setting makes as published. The sentences around this one give the settings.
departure_methods <- function(tracked) {
  departures <- c(
    "the settings of the search that the paper leaves to its supplement were the package's",
    if (tracked) {
      "55%, 30% and 15% of the windows, ranked by their Poincar\u00e9 difference, got one, two and
      three generations, in place of the printed thresholds"
    } else {
      "the search stopped at a gain under 2% of the error, in place of 25"
    },
    "the error's divisor was at least 1, and pairs outside the histogram counted towards its total",
    "the atrial rate was corrected for a dead time of 50 ms, and outliers in a trend of it were
    found by a rule",
    "beats were detected and selected, and the pathways named, as described here",
    "the rate-limiting refractory period and the check of fit were added"
  )
  sprintf("These points differ from the paper: %s.", paste(unwrapped(departures), collapse = "; "))
}

# The rule of node_verdict(). The model's `interval` is a "confidence" or a "credible" one.
verdict_methods <- function(interval, with_amplitudes = FALSE) {
  one_line(
    "A change in the refractory period was accepted at the 5%% level only if its 95%% %s interval,
    and the 95%% confidence interval of the 5th centile of the RR intervals%s, lay on the same side
    beyond the change in the atrial cycle length. Where the atrial rate was not measured, the 5th
    centile had to change by over %.0f ms%s.",
    interval, if (interval == "confidence") " (the mean of the windows' centiles)" else "",
    unmeasured_cycle_ms, if (with_amplitudes) " (half of that for an amplitude)" else ""
  )
}
