#' Compare areas or waves
#'
#' Gives each hidden group's prevalence in each area over that of the whole survey, or of a reference area. A group's
#' reporting bias cancels in such a ratio, so it is known far better than a size. It assumes that respondents' contacts
#' live in their own area, and that a group is reported as well in each.
#'
#' @inheritParams nbe_estimate
#' @param by Each respondent's area or wave: a column's name, a formula such as `~region`, or a vector; or two
#'   columns, as in `~ district + wave`. A blank is left out, with a note. For data or a design after `group_by()`, the
#'   default is its grouping.
#' @param reference The area that the others are compared with. By default it is the whole survey.
#' @param populations The people in each area: a named vector, a data frame of names and numbers, or the path of a file
#'   that holds one. It adds each area's share of the group, and its size.
#' @param totals By hidden group, an outside estimate and its 95% limits, to share out in place of `field`'s:
#'   `list(msm = c(18000, 11000, 29000))`. Or a result of [nbe_combine()].
#' @param level The level of the intervals: 0.5, 0.8, 0.9 or 0.95.
#' @param pool Whether small areas borrow from one another, so that every one gets a number. So does an area of
#'   `populations` that was not surveyed.
#' @param within For pooling, the column of the regions that hold the areas.
#' @param populations_sheet The sheet, where `populations` is a workbook with several.
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `group`, `area`, `ratio`, `ratio_lower`, `ratio_upper`, `share`, `share_lower`, `share_upper`,
#'     `estimate`, `lower`, `upper` (in people), `respondents`, `ties`, `status` and `fragile` (the interval excludes 1,
#'     and would not without one respondent). Shares and sizes are `NA` without `populations`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' areas <- nbe_break_down(nbe_example, by = ~region)
#' areas
#' plot(areas)
#' plot(areas, kind = "map", boundaries = "example")
#' @export
nbe_break_down <- function(x, by = NULL, ..., reference = NULL, populations = NULL, totals = NULL, visibility = NULL,
                           level = 0.95, seed = 0, pool = FALSE, within = NULL, populations_sheet = NULL) {
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  if (is.null(grouped$by)) {
    refuse("Give by, the column that holds each respondent's area or wave, such as by = ~region.")
  }
  sent <- area_options(grouped, reference, populations,
    totals = totals, visibility = visibility, level = level, seed = seed, pool = pool, within = within,
    populations_sheet = populations_sheet
  )
  parts <- c("table", "reference", "pooled", "labels")
  result <- analyse("break_down", "nbe_breakdown", parts, sent$options, sent$survey, sent$further)
  result$table$area <- as_levels(result$table$area, grouped$survey, grouped$by)
  result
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

charts_of.nbe_breakdown <- function(x) list(ratios = ratios_chart, map = map_chart)

ratios_chart <- function(x) {
  table <- x$table
  areas <- length(unique(table$area))
  many <- areas > 30
  if (many) {
    table <- do.call(rbind, lapply(split(table, factor(table$group, unique(table$group))), extreme_areas))
  }
  rows <- data.frame(
    panel = paste0(label_of(x, table$group), if (many) sprintf(": the extremes of %d areas", areas)),
    series = table$group, label = as.character(table$area), line = 1,
    estimate = table$ratio, lower = table$ratio_lower, upper = table$ratio_upper,
    remark = ifelse(table$status == "unsurveyed", "unsurveyed", "")
  )
  rows$remark[table[["fragile"]]] <- "fragile"
  reference <- or_else(attr(x, "reference"), "the whole survey")
  new_chart("intervals", rows, coloured(rows$series, "blue"),
    xlab = with_level(paste("Prevalence over that of", reference), attr(x, "level")),
    legend = FALSE, holds_x = c(0.5, 2), free = if (many) "y"
  )
}

# The eight that are most clearly high and the eight most clearly low, from the highest ratio down.
extreme_areas <- function(rows) {
  high <- order(-rows$ratio_lower)[1:8]
  rows <- rows[c(high, setdiff(order(rows$ratio_upper), high)[1:8]), ]
  rows[order(-rows$ratio), ]
}

# Python reads the GeoJSON, matches its names, and says what colour each area gets.
map_chart <- function(x, boundaries = NULL) {
  if (is.null(boundaries)) {
    refuse('A map needs the areas\' polygons. Give a GeoJSON file, as in boundaries = "districts.geojson".')
  }
  path <- send_path(boundaries, "boundaries")
  reply <- call_python("map_of", send_result_table(x$table), path, attr(x, "reference"))
  signal_notes(unlist(reply$notes)[-1])
  map <- lapply(reply$tables, receive_table)
  titles <- paste0(label_of(x, map$fills$group), ifelse(nzchar(map$fills$wave), ", ", ""), map$fills$wave)
  rows <- lapply(unique(titles), function(title) {
    fills <- map$fills[titles == title, ]
    at <- match(map$rings$area, fills$area)
    captions <- paste0(fills$area, "\n", ifelse(is.na(fills$ratio), "", sprintf("%.2f", fills$ratio)))
    cbind(map$rings,
      panel = title, log_x = FALSE, series = ifelse(is.na(at), "no number", fills$kind[at]),
      name = ifelse(is.na(at) | nrow(fills) > 12, "", captions[at])
    )
  })
  new_chart("map", do.call(rbind, rows), stats::setNames(map$legend$colour, map$legend$kind))
}
