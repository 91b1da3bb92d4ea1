# The areas of nbe_break_down(), nbe_degrees() and nbe_report().

# The `survey` declared from `x`, with a column of areas if it needs a new one, and that column's name, `by`.
with_areas <- function(x, survey, by) {
  groups <- grouping_columns(x)
  if (is.null(by) && length(groups) > 0) {
    joined <- function() interaction(survey$data[groups], sep = ", ", drop = TRUE, lex.order = TRUE)
    by <- if (length(groups) == 1) groups else joined()
    groups <- NULL
  }
  if (is.atomic(by) && length(by) > 1 && length(by) == nrow(given_rows(x, survey))) {
    by <- by[seq_len(nrow(survey$data))]
  }
  named <- as_columns(survey$data, by, "by")
  survey$data <- named$data
  if (all(groups %in% named$columns)) {
    survey["notes"] <- list(setdiff(survey$notes, grouping_note(x)))
  }
  list(survey = survey, by = named$columns)
}

# The rows that the user gave. A design's emptied clusters come after them.
given_rows <- function(x, survey) {
  if (is_design(x)) as.data.frame(unclass(x)$variables) else survey$data
}

# The options of a comparison of areas, with the `survey` and the `further` columns of it that they use.
area_options <- function(grouped, reference, populations, within = NULL, ...) {
  regions <- as_columns(grouped$survey$data, within, "within")
  grouped$survey$data <- regions$data
  # tapply() gives a matrix for two columns.
  if (length(grouped$by) == 2 && is.matrix(populations) && is.numeric(populations)) {
    populations <- stats::setNames(stats::na.omit(as.data.frame.table(populations)), c(grouped$by, "population"))
  }
  options <- send_options(
    by = grouped$by, reference = if (is.numeric(reference)) reference else if (!is.null(reference)) in_full(reference),
    populations = with_keys_in_full(populations, grouped$by), within = regions$columns, ...
  )
  list(options = options, survey = grouped$survey, further = c(grouped$by, regions$columns))
}

with_keys_in_full <- function(populations, by) {
  if (is.data.frame(populations) && any(by %in% names(populations))) {
    rownames(populations) <- NULL
  } else if (is.character(if (is.data.frame(populations)) attr(populations, "row.names") else rownames(populations))) {
    rownames(populations) <- in_full(rownames(populations))
  } else if (!is.null(names(populations))) {
    names(populations) <- in_full(names(populations))
  }
  populations
}

# The areas of a result, with a factor's levels spelt as R spells them.
as_levels <- function(areas, survey, by) {
  levels <- if (length(by) == 1) levels(survey$data[[by]])
  at <- match(areas, in_full(levels))
  if (all(is.na(at))) areas else ifelse(is.na(at), areas, levels[at])
}
