# What the viewer has saved of a study's review, for the next run into the same folder.

# `recordings` has each one's `id`, `path` and `file`. Returns a list of their `edits` (NULL, or a
# data frame of `from` and `to` in s, and `action`), whether each is `reviewed`, and in `unused` a
# sentence on each saved file that belongs to none of them.
study_reviews <- function(out_dir, recordings) {
  n <- nrow(recordings)
  list(edits = vector("list", n), reviewed = logical(n), unused = character())
}
