# The fixed effects of a study: treatments, crossover periods and covariates.

# A row a recording, in the order of recording_index(), with its ids and covariates.
study_recordings <- function(trends, covariates) {
  index <- recording_index(trends)
  trends <- as.data.frame(trends)
  recordings <- trends[!duplicated(index), union(names(recording_ids(trends)), covariates)]
  for (name in setdiff(covariates, recording_columns)) {
    if (is.numeric(trends[[name]])) {
      recordings[[name]] <- as.vector(tapply(trends[[name]], index, mean, na.rm = TRUE))
    }
  }
  data.frame(recordings, row.names = NULL, check.names = FALSE)
}

# The columns to adjust for, checked. A crossover's period is always one.
check_covariates <- function(covariates, table,
                             offered = setdiff(names(table), c("patient", "treatment", "hour"))) {
  if (!is.null(covariates)) {
    if (length(offered) == 0) {
      abort_avnode("argument", "There is no further column for {.arg covariates}.")
    }
    covariates <- check_choice(covariates, offered, several = TRUE)
  }
  covariates <- union(if (length(unique(table[["period"]])) > 1) "period", as.character(covariates))
  recordings <- study_recordings(table, covariates)
  lacking <- missing_covariates(recordings, covariates)
  if (all(nzchar(lacking))) {
    abort_avnode("argument", c(
      "No patient has every covariate: {lacking[1]} for {.val {paste(recordings$patient[1])}}.",
      i = "Fill it in on each of a patient's rows, or leave it out of {.arg covariates}."
    ))
  }
  study_design(recordings[!nzchar(lacking) & !is.na(recordings$treatment), ], covariates)
  covariates
}

# For each of `recordings`, the words that name a covariate that its patient lacks, or "". The
# crossover's period may be missing, as it often is at baseline.
missing_covariates <- function(recordings, covariates) {
  lacking <- character(nrow(recordings))
  for (name in rev(setdiff(covariates, "period"))) {
    absent <- is.na(recordings[[name]]) | recordings[[name]] %in% c(Inf, -Inf)
    lacking[recordings$patient %in% recordings$patient[absent]] <- paste(name, "is missing")
  }
  lacking
}

# With fewer patients than this for each term of the covariates, adjusting adds more noise than it
# removes.
min_patients_a_term <- 5

# Sentences on `covariates` that would mislead. `recordings` has a row for each recording.
covariate_cautions <- function(recordings, covariates) {
  covariates <- setdiff(covariates, "period")
  recordings <- recordings[!nzchar(missing_covariates(recordings, covariates)), ]
  if (length(covariates) == 0 || length(unique(recordings$treatment)) < 2) {
    return(character())
  }
  columns <- Map(covariate_columns, recordings[covariates], covariates)
  follows <- vapply(columns, \(x) any(apply(x, 2, follows_treatment, recordings)), NA)
  n_terms <- sum(vapply(columns, ncol, 0L))
  n_patients <- length(unique(recordings$patient))
  c(
    one_line("The covariate %s follows the treatment. Adjusting for it can hide an effect or create
      one, so adjust only for what was known before the treatment began.", covariates[follows]),
    if (n_patients < min_patients_a_term * n_terms) {
      one_line(
        "There are too many covariates for the patients: %s for %s, where each term needs at least
        %d patients.", counted(n_terms, "term"), counted(n_patients, "patient"), min_patients_a_term
      )
    }
  )
}

# Whether the treatment explains over half of a covariate's variation, or of its changes within
# patients; or whether it has on one treatment a single value that it has on no other, as a dose
# does. Changes under a twentieth of the variance, like those of age between visits, do not count.
follows_treatment <- function(x, recordings) {
  treatment <- recordings$treatment
  explained <- function(x) sum(stats::ave(x, treatment)^2) / sum(x^2)
  within <- x - stats::ave(x, recordings$patient)
  marks <- vapply(split(seq_along(x), treatment, drop = TRUE), function(own) {
    length(own) > 1 && !varies(x[own]) && !x[own[1]] %in% x[-own]
  }, NA)
  any(marks) || isTRUE(explained(x) > 0.5) ||
    isTRUE(sum(within^2) > sum(x^2) / 20 && explained(within) > 0.5)
}

# Whether the known values differ by more than the computer's rounding.
varies <- function(x) {
  length(unique(signif(x[!is.na(x)], 10))) > 1
}

# Columns: the baseline, each other treatment's difference from it, and the covariates about their
# means, so that the baseline is that of the cohort's average recording. It is built here, so that
# the user's options(contrasts) cannot change what the effects mean.
study_design <- function(recordings, covariates) {
  treatment <- in_order(recordings$treatment)
  treatments <- cbind(1, indicators(treatment))
  colnames(treatments) <- levels(treatment)
  design <- treatments
  for (name in covariates) {
    columns <- covariate_columns(recordings[[name]], name)
    if (name == "period") columns <- separable_periods(columns, treatments)
    design <- cbind(design, columns)
    if (qr(design)$rank < ncol(design)) {
      abort_avnode("argument", c(
        "The effect of {.field {name}} cannot be told from that of the treatments and the other
        covariates.",
        i = "Leave it out of {.arg covariates}."
      ))
    }
  }
  design
}

# Sorted the same way in every locale.
text_factor <- function(x) {
  factor(as.character(x), unique(as.character(sort(x, method = "radix"))))
}

indicators <- function(x) {
  outer(as.integer(x), seq_len(nlevels(x))[-1], `==`) + 0
}

covariate_columns <- function(x, name) {
  if (is.numeric(x) && name != "period") {
    return(matrix(x - mean(x), dimnames = list(NULL, name)))
  }
  x <- if (is.factor(x)) droplevels(x) else text_factor(x)
  x <- addNA(x, ifany = TRUE) # a baseline often has no period
  columns <- indicators(x)
  colnames(columns) <- sprintf("%s: %s against %s", name, levels(x)[-1], levels(x)[1])
  sweep(columns, 2, colMeans(columns))
}

# Where the baseline always comes first, only the later periods can be told from the treatments.
# The differences that can be told are kept, in columns without names.
separable_periods <- function(periods, treatments) {
  if (qr(cbind(treatments, periods))$rank == ncol(treatments) + ncol(periods)) {
    return(periods)
  }
  basis <- qr.Q(qr(periods))
  rest <- svd(qr.resid(qr(treatments), basis))
  is_separable <- rest$d > 1e-7 # the tolerance of qr()
  basis %*% rest$v[, is_separable, drop = FALSE]
}

periods_confounded <- function(recordings) {
  if (!"period" %in% names(recordings)) {
    return(FALSE)
  }
  named <- startsWith(colnames(study_design(recordings, "period")), "period: ")
  sum(named) < length(unique(recordings$period)) - 1
}

# A row for each two treatments, with those against the first one at the top.
treatment_pairs <- function(treatments) {
  pairs <- if (length(treatments) > 1) utils::combn(treatments, 2) else matrix("", 2, 0)
  data.frame(treatment = pairs[2, ], reference = pairs[1, ])
}
