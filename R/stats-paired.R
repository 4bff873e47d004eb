#' Paired comparisons between groups
#'
#' Runs two-sided Wilcoxon signed-rank tests between groups, such as tilt positions or treatments.
#' Rows are paired by `id`. A subject who lacks one of the two values is left out of that test, and
#' counted. Tests are exact unless there are ties or 50 pairs or more. Differences that agree but
#' for the computer's rounding, such as 1.2 - 1.1 and 2.3 - 2.2, are ties.
#'
#' @param data Data frame with at most one row for each id and group.
#' @param value Character vector: the numeric columns to compare, in any unit.
#' @param group,id Strings: the columns that hold the group and the subject. Groups keep the order
#'   of a factor's levels, or else of their first rows.
#' @param ... Must be empty.
#' @param reference String: the group against which the others are tested. `NULL` tests all pairs.
#' @param adjust String: `"none"`, or `"BH"` for the Benjamini-Hochberg correction over all tests.
#' @return An object of class `av_comparison`, which prints as a table of means and standard
#'   deviations with marks for significance. `as.data.frame()` gives one row a test: `value`,
#'   `group`, `reference`, `n_pairs`, `n_dropped`, `difference` (the mean), `p` and `p_adjusted`.
#' @examples
#' compare_paired(sleep, "extra", group = "group", id = "ID")
#' @export
compare_paired <- function(data, value, group, id, ..., reference = NULL,
                           adjust = c("none", "BH")) {
  check_no_dots(...)
  check_columns(data, c(check_string(group), check_string(id)))
  value <- check_choice(value, names(Filter(is.numeric, data)), several = TRUE)
  adjust <- check_choice(adjust, c("none", "BH"))
  groups <- in_order(data[[group]])
  ids <- in_order(data[[id]])
  identifies_rows <- !anyNA(groups) && !anyNA(ids) && !anyDuplicated(data.frame(groups, ids))
  if (!identifies_rows || nlevels(groups) < 2) {
    abort_avnode("argument", "{.arg data} must have two or more groups, and at most one row for each
      {.field {id}} and {.field {group}}, with neither missing.")
  }
  pairs <- t(utils::combn(levels(groups), 2))
  if (!is.null(reference)) {
    pairs <- cbind(check_choice(reference, levels(groups)), setdiff(levels(groups), reference))
  }
  compare_groups(data[value], ids, groups, pairs, adjust, paired_test)
}

# Runs `test` on each of `pairs` of groups. An id's repeated values in a group are averaged.
compare_groups <- function(values, ids, groups, pairs, adjust, test) {
  wide <- lapply(values, function(x) {
    nan_to_na(tapply(replace(x, !is.finite(x), NA), list(ids, groups), mean, na.rm = TRUE))
  })
  tests <- do.call(rbind, lapply(names(values), function(name) {
    found <- apply(pairs, 1, function(pair) test(wide[[name]][, pair, drop = FALSE]))
    data.frame(value = name, group = pairs[, 2], reference = pairs[, 1], t(found))
  }))
  tests$p_adjusted <- stats::p.adjust(tests$p, adjust)
  by_group <- function(f) t(vapply(wide, apply, numeric(nlevels(groups)), 2, f, na.rm = TRUE))
  structure(list(
    tests = tests, mean = by_group(mean), sd = by_group(stats::sd), adjust = adjust,
    format_version = format_version
  ), class = "av_comparison")
}

# A factor whose levels are in order of appearance, and so the same in every locale.
in_order <- function(x) {
  if (is.factor(x)) droplevels(x) else factor(x, unique(x))
}

# Makes equal the sizes in `x` that differ only by the rounding of numbers as large as `scale`.
# Rounding to some digits would not do, as two near values can fall on either side of a step.
join_ties <- function(x, scale) {
  sizes <- sort(c(0, abs(x)))
  distinct <- sizes[c(TRUE, diff(sizes) > 1e-13 * scale)]
  sign(x) * distinct[findInterval(abs(x), distinct)]
}

# As in wilcox.test(), larger samples get the normal approximation.
max_exact_size <- 49

paired_test <- function(pair) {
  complete <- pair[stats::complete.cases(pair), , drop = FALSE]
  difference <- join_ties(complete[, 2] - complete[, 1], max(0, abs(complete)))
  untied <- all(difference != 0) && !anyDuplicated(abs(difference))
  p <- if (length(difference) == 0) {
    NA
  } else if (all(difference == 0)) {
    1
  } else {
    stats::wilcox.test(difference, exact = untied && length(difference) <= max_exact_size)$p.value
  }
  c(
    n_pairs = length(difference), n_dropped = sum(rowSums(is.na(pair)) == 1),
    difference = nan_to_na(mean(difference)), p = p
  )
}

# For two groups that share no subject, the rank-sum test; its `n_pairs` is 0.
paired_or_separate_test <- function(pair) {
  present <- !is.na(pair)
  if (any(rowSums(present) == 2) || any(colSums(present) == 0)) {
    return(paired_test(pair))
  }
  values <- split(join_ties(pair[present], max(abs(pair[present]))), col(pair)[present])
  exact <- !anyDuplicated(unlist(values)) && all(lengths(values) <= max_exact_size)
  p <- stats::wilcox.test(values[[2]], values[[1]], exact = exact)$p.value
  c(
    n_pairs = 0, n_dropped = 0, difference = mean(values[[2]]) - mean(values[[1]]),
    p = if (is.nan(p)) 1 else p
  )
}

#' @export
as.data.frame.av_comparison <- function(x, ...) {
  warn_unused_dots(...)
  x$tests
}

#' @export
format.av_comparison <- function(x, ...) {
  references <- unique(x$tests$reference)
  digits <- pmin(6, pmax(0, 2 - floor(log10(apply(abs(x$mean), 1, max, 1e-4, na.rm = TRUE)))))
  cells <- x$mean
  cells[] <- sprintf("%.*f \u00b1 %.*f", digits, x$mean, digits, x$sd)
  cells[is.na(x$mean)] <- ""
  for (i in which(x$tests$p_adjusted < 0.05)) {
    test <- x$tests[i, ]
    mark <- strrep(comparison_marks(references)[test$reference], 1 + (test$p_adjusted < 0.01))
    cells[test$value, test$group] <- paste0(cells[test$value, test$group], mark)
  }
  grade <- x$tests[["grade"]][match(rownames(cells), x$tests$value)]
  rownames(cells) <- graded_label(rownames(cells), grade)
  cells
}

# Marks the quantities that the recordings do not determine, where a table has grades.
graded_label <- function(label, grade) {
  marked <- which(is_unfounded(grade))
  replace(label, marked, sprintf("%s [%s]", label[marked], grade[marked]))
}

comparison_marks <- function(references) {
  marks <- c("*", "\u2020", "\u2021", "\u00a7", letters)
  stats::setNames(rep_len(marks, length(references)), references)
}

#' @export
print.av_comparison <- function(x, ...) {
  print(format(x), quote = FALSE)
  marks <- comparison_marks(unique(x$tests$reference))
  cat(
    sprintf("%s p < 0.05, %s p < 0.01 against %s\n", marks, strrep(marks, 2), names(marks)),
    sep = ""
  )
  separate <- x$tests$n_pairs == 0 & !is.na(x$tests$p)
  kinds <- c("Paired Wilcoxon tests", "Wilcoxon rank-sum tests between separate groups")
  dropped <- x$tests$n_dropped
  writeLines(strwrap(c(
    paste0(
      "Mean \u00b1 standard deviation. ",
      paste(kinds[c(!all(separate), any(separate))], collapse = ", and "),
      if (x$adjust == "BH") ", with the Benjamini-Hochberg correction", "."
    ),
    if (!identical(rownames(format(x)), rownames(x$mean))) {
      "Draw no conclusion from a row marked [assumed] or [poor fit]."
    },
    if (any(dropped > 0)) {
      sprintf(
        "A test leaves out the subjects who lack one of its two values: %s%d here.",
        if (all(dropped == dropped[1])) "" else "up to ", max(dropped)
      )
    }
  )))
  invisible(x)
}
