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
  options <- send_options(
    by = grouped$by, reference = reference, populations = populations, totals = totals, visibility = visibility,
    level = level, seed = seed
  )
  analyse("break_down", "nbe_breakdown", c("table", "reference"), options, grouped$survey)
}

details_of.nbe_breakdown <- function(x) {
  list("Answers used" = x$table[c("group", "area", "respondents", "ties", "status")])
}

tidied.nbe_breakdown <- function(x, level) {
  table <- x$table
  names(table)[match(c("estimate", "lower", "upper"), names(table))] <- c("size", "size_lower", "size_upper")
  with_limits(table, paste(table$group, table$area, sep = ":"), "ratio", "ratio_lower", "ratio_upper")
}

glanced.nbe_breakdown <- function(x, model) {
  data.frame(groups = length(unique(x$table$group)), areas = length(unique(x$table$area)), level = attr(x, "level"))
}

#' @export
plot.nbe_breakdown <- function(x, main = NULL, ...) plot.nbe_result(x, main = main, ...)

charts_of.nbe_breakdown <- function(x) list(ratios = ratios_chart)

ratios_chart <- function(x) {
  table <- x$table
  rows <- data.frame(
    panel = table$group, series = table$group, label = table$area, line = 1,
    estimate = table$ratio, lower = table$ratio_lower, upper = table$ratio_upper
  )
  reference <- or_else(attr(x, "reference"), "the whole survey")
  xlab <- with_level(paste("Prevalence over that of", reference), attr(x, "level"))
  new_chart("intervals", rows, coloured(rows$series, "blue"), xlab, legend = FALSE, holds_x = c(0.5, 2))
}
