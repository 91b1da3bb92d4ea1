#' Compare areas or waves
#'
#' Gives each hidden group's prevalence in each area over that of the whole survey, or of a reference area. A group's
#' reporting bias cancels in such a ratio, so it is known far better than a size. It assumes that respondents' contacts
#' live in their own area, and that a group is reported as well in each.
#'
#' @inheritParams nbe_estimate
#' @param by Each respondent's area or wave: a column's name, a formula such as `~region`, or a vector. For data or a
#'   design after `group_by()`, the default is its grouping.
#' @param reference The area that the others are compared with. By default it is the whole survey.
#' @param populations The people in each area: a named vector, a data frame of names and numbers, or the path of a file
#'   that holds one. It adds each area's share of the group, and its size.
#' @param totals By hidden group, an outside estimate and its 95% limits, to share out in place of `field`'s:
#'   `list(msm = c(18000, 11000, 29000))`.
#' @param level The level of the intervals: 0.5, 0.8, 0.9 or 0.95.
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `group`, `area`, `ratio`, `ratio_lower`, `ratio_upper`, `share`, `share_lower`, `share_upper`,
#'     `estimate`, `lower`, `upper` (in people), `respondents`, `ties` and `status`. Shares and sizes are `NA` without
#'     `populations`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' areas <- nbe_break_down(nbe_example, by = ~region)
#' areas
#' plot(areas)
#' @export
nbe_break_down <- function(x, by = NULL, ..., reference = NULL, populations = NULL, totals = NULL, visibility = NULL,
                           level = 0.95, seed = 0) {
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  if (is.null(grouped$by)) {
    refuse("Give by, the column that holds each respondent's area or wave, such as by = ~region.")
  }
  areas <- send_areas(grouped$by, reference, populations, totals, visibility)
  analyse("break_down", "nbe_breakdown", grouped$survey, c(areas, send_options(level = level, seed = seed)))
}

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

send_areas <- function(by, reference, populations, totals, visibility) {
  if (is.matrix(populations)) {
    populations <- as.data.frame(populations)
  }
  populations <- if (is.data.frame(populations)) {
    send_known(populations)
  } else if (is.character(populations) && is.null(names(populations))) {
    send_path(populations, "populations")
  } else {
    send_by_name(populations, "populations", "c(North = 1200000, South = 950000)", "areas")
  }
  c(send_options(by = by, reference = reference), list(
    populations = populations, totals = send_by_name(totals, "totals", "list(msm = c(18000, 11000, 29000))"),
    visibility = send_visibility(visibility)
  ))
}
