#' Combine estimates from several methods
#'
#' Gives a consensus for each group from sources such as capture-recapture, multipliers and mapping. Each source carries
#' an error of method beyond its own interval, whose prior comes from published comparisons. The consensus cannot show a
#' bias that the methods share.
#'
#' @param sources A data frame or the path of a file, with the columns `group`, `source` and `estimate`, in people. It
#'   may have `lower` and `upper`, the source's own 95% limits; `floor`, a count of members known to exist, which may
#'   stand alone in a row; and `method_error`, a standard deviation of log size. A cell may be text such as
#'   `"18,100 (11,300-29,700)"`.
#' @param scale_up A result of [nbe_estimate()]. `field` joins a group's sources if it has a visibility or is `alike`.
#'   Otherwise it stands beside them, with the visibility that they imply.
#' @param level The level of the intervals.
#' @param seed It changes nothing, since no random numbers are used.
#' @return A plain list with the [methods][nbe_result] of a result. It serves as `totals` in [nbe_break_down()].
#'
#'   * `table`: `group`, `estimate`, `lower`, `upper`, `sources`, `floor` and `implied_visibility`.
#'   * `sources`: `group`, `source`, `estimate`, `lower`, `upper`, `weight` and `conflicts`.
#'   * `quantiles`: `group`, `probability`, `size` and `floor`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' sources <- data.frame(
#'   group = "msm", source = c("capture-recapture", "multiplier", "clients"),
#'   estimate = c(21000, 34000, NA), lower = c(15000, NA, NA), upper = c(30000, NA, NA),
#'   floor = c(NA, NA, 6000)
#' )
#' consensus <- nbe_combine(sources, scale_up = nbe_estimate(nbe_example, models = "field"))
#' consensus
#' plot(consensus)
#' @export
nbe_combine <- function(sources, scale_up = NULL, level = 0.95, seed = 0) {
  options <- c(list(sources = send_side_table(sources, "sources")), send_options(level = level, seed = seed))
  options$scale_up <- if (!is.null(scale_up)) send_scale_up(scale_up)
  analyse("combine", "nbe_consensus", c("table", "sources", "quantiles", "labels"), options)
}

send_scale_up <- function(fit) {
  if (!inherits(fit, "nbe_estimates")) {
    refuse("scale_up must be a result of nbe_estimate(), not ", class(fit)[1], ".")
  }
  tables <- unclass(fit)[intersect(c("sizes", "quantiles", "groups"), names(fit))]
  list(names = as.list(names(tables)), values = lapply(unname(tables), send_result_table))
}

tidied.nbe_consensus <- function(x, level) {
  with_limits(x$table, x$table$group)
}

glanced.nbe_consensus <- function(x, model) {
  data.frame(
    groups = nrow(x$table), sources = sum(x$table$sources), conflicts = sum(x$sources$conflicts),
    level = attr(x, "level")
  )
}

charts_of.nbe_consensus <- function(x) list(sources = sources_chart)

sources_chart <- function(x) {
  sources <- x$sources
  agreed <- sprintf("consensus, with %g%% interval", 100 * attr(x, "level"))
  series <- c("source, with its own 95% limits", "conflicts with the rest", "not combined", agreed, "floor")
  colours <- coloured(series, c("blue", "red", "grey", "black", "green"))
  numbers <- c("group", "estimate", "lower", "upper")
  rows <- cbind(
    rbind(sources[numbers], x$table[numbers]),
    label = c(sources$source, rep("Consensus", nrow(x$table))),
    series = series[c(ifelse(sources$conflicts, 2, ifelse(sources$weight > 0, 1, 3)), rep(4, nrow(x$table)))]
  )
  rows <- rows[order(match(rows$group, x$table$group)), ]
  # A source may have one limit, or none.
  rows$lower <- pmin(rows$lower, rows$estimate, na.rm = TRUE)
  rows$upper <- pmax(rows$upper, rows$estimate, na.rm = TRUE)
  rows <- cbind(rows,
    panel = label_of(x, rows$group), weight = 2 + 2 * (rows$series == agreed),
    line = x$table$floor[match(rows$group, x$table$group)]
  )
  rows$line[rows$line %in% 0] <- NA
  shown <- series %in% c(rows$series, if (!all(is.na(rows$line))) "floor")
  columns <- ceiling(sqrt(nrow(x$table) / 3))
  new_chart("intervals", rows, colours[shown], "People (log scale)", free = "y", line_name = "floor", columns = columns)
}
