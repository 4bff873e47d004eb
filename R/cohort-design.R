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
check_covariates <- function(covariates, table, call = caller_env()) {
  if (!is.null(covariates)) {
    offered <- setdiff(names(table), c("patient", "treatment", "hour"))
    if (length(offered) == 0) {
      abort_avnode("argument", "There is no further column for {.arg covariates}.", call = call)
    }
    covariates <- check_choice(covariates, offered, several = TRUE, call = call)
  }
  covariates <- union(if (length(unique(table[["period"]])) > 1) "period", as.character(covariates))
  recordings <- study_recordings(table, covariates)
  for (name in setdiff(covariates, "period")) {
    lacking <- unique(recordings$patient[is.na(recordings[[name]]) | recordings[[name]] %in% Inf])
    if (length(lacking) > 0) {
      abort_avnode("argument", c(
        "{.field {name}} is missing for {cli::qty(length(lacking))}patient{?s}
        {.val {as.character(lacking)}}.",
        i = "Fill it in, or leave out those recordings or that column."
      ), call = call)
    }
  }
  study_design(recordings, covariates, call)
  covariates
}

# Columns: the baseline, each other treatment's difference from it, and the covariates about their
# means, so that the baseline is that of the cohort's average recording. It is built here, so that
# the user's options(contrasts) cannot change what the effects mean.
study_design <- function(recordings, covariates, call = caller_env()) {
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
      ), call = call)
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
