#' Plot a result
#'
#' `plot()` draws in base graphics. Where ggplot2 is installed, `autoplot(x, kind)` gives the same figure as a `ggplot`.
#'
#' @param x A result.
#' @param kind For back-estimates: `"estimates"`, against the true sizes, or `"errors"`, each known group's reporting
#'   error against its size, with the hidden groups' estimates marked on that axis. For degrees: `"respondents"`, their
#'   distribution, or `"areas"`, each area's mean. For an assessment: `"estimates"` or `"calibration"`.
#' @param main,xlab,ylab The title, and the labels of the axes.
#' @param xlim,ylim The limits of the axes.
#' @param col Colours, in the order of the legend where there is one.
#' @param ... Further arguments of [graphics::title()], such as `sub` and `cex.main`.
#' @return `x`, invisibly.
#' @examples
#' fit <- nbe_estimate(nbe_example, models = c("field", "killworth"))
#' plot(fit, main = "Hidden groups", xlim = c(1e3, 1e5), col = c("black", "grey60"))
#' @name plot.nbe_result
NULL

sizes_label <- function(x) {
  sprintf("People (log scale), with %g%% intervals", 100 * x$sizes$level[1])
}

model_labels <- function(x) {
  models <- unique(x$sizes$model)
  paste0(models, ifelse(models %in% attr(x, "reported"), " (report)", ""))
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_estimates <- function(x, main = NULL, ..., xlab = NULL, xlim = NULL, col = NULL) {
  sizes <- x$sizes
  models <- unique(sizes$model)
  groups <- unique(sizes$group)
  place <- match(sizes$model, models)
  palette <- chosen_colours(col, rep_len(colours, length(models)))
  y <- match(sizes$group, groups) + (place - (length(models) + 1) / 2) * 0.8 / length(models)
  limits <- log_limits(sizes[c("estimate", "lower", "upper")], xlim)

  before <- graphics::par(mar = c(4.5 + ceiling(length(models) / 3), label_margin(groups), 2, 3), mgp = c(2.3, 1, 0))
  on.exit(graphics::par(before))
  start_rows(groups, limits)
  widths <- 1.5 + 2 * sizes$model %in% attr(x, "reported")
  draw_intervals(y, sizes$estimate, sizes$lower, sizes$upper, limits, palette[place], widths)
  for (at in which(sizes[["widened"]] %in% TRUE)) {
    end <- min(sizes$upper[at], limits[2])
    graphics::text(end, y[at], "widened", adj = c(1, -0.6), cex = 0.7, col = palette[place[at]], xpd = NA)
  }
  graphics::title(main, ..., xlab = or_else(xlab, sizes_label(x)))
  legend_below(model_labels(x), palette, min(length(models), 3), pch = 19, lwd = 2)
  invisible(x)
}

ratio_label <- function(x) {
  sprintf(
    "Prevalence over that of %s, with %g%% intervals",
    or_else(attr(x, "reference"), "the whole survey"), 100 * attr(x, "level")
  )
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_breakdown <- function(x, main = NULL, ..., xlab = NULL, xlim = NULL, col = NULL) {
  groups <- unique(x$table$group)
  areas <- unique(x$table$area)
  palette <- chosen_colours(col, rep(colours["blue"], length(groups)))
  limits <- log_limits(c(0.5, 2, x$table[c("ratio", "ratio_lower", "ratio_upper")]), xlim)
  before <- start_panels(length(groups), c(2.2, 1, 2.5, 1), main)
  on.exit(graphics::par(before))
  graphics::par(mar = c(2.2, label_margin(areas, graphics::par("mfrow")[2]), 2.5, 1))
  for (at in seq_along(groups)) {
    rows <- x$table[x$table$group == groups[at], ]
    start_rows(areas, limits)
    graphics::abline(v = 1, col = "grey40")
    draw_intervals(match(rows$area, areas), rows$ratio, rows$ratio_lower, rows$ratio_upper, limits, palette[at])
    panel_title(groups[at])
  }
  graphics::title(xlab = or_else(xlab, ratio_label(x)), outer = TRUE, line = 0.5, cex.lab = 1.1)
  graphics::title(main, ..., outer = TRUE)
  invisible(x)
}

degree_label <- "Degree: people known (log scale)"
share_label <- "Per cent of respondents, weighted"

mean_degree_label <- function(x) {
  sprintf("Mean degree (log scale), with %g%% intervals", 100 * attr(x, "level"))
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_degrees <- function(x, kind = "respondents", ..., main = NULL, xlab = NULL, ylab = NULL, xlim = NULL,
                             col = NULL) {
  means <- x$summary
  by_area <- chosen_kind(kind, c("respondents", "areas")) == "areas"
  before <- graphics::par(mar = c(4, if (by_area) label_margin(means$area) else 4, 2.5, 2), mgp = c(2.5, 0.8, 0))
  on.exit(graphics::par(before))
  colour <- or_else(col, colours[["blue"]])
  if (by_area) {
    limits <- log_limits(means[c("mean", "lower", "upper")], xlim)
    start_rows(means$area, limits)
    draw_intervals(seq_len(nrow(means)), means$mean, means$lower, means$upper, limits, colour)
    graphics::title(main, ..., xlab = or_else(xlab, mean_degree_label(x)), ylab = ylab)
    return(invisible(x))
  }
  bins <- x$histogram
  graphics::plot.new()
  graphics::plot.window(log_limits(bins[c("lower", "upper")], xlim), c(0, 104 * max(bins$share)), log = "x", yaxs = "i")
  graphics::rect(bins$lower, 0, bins$upper, 100 * bins$share, col = colour, border = "white")
  number_axis(1)
  number_axis(2)
  graphics::title(main, ..., xlab = or_else(xlab, degree_label), ylab = or_else(ylab, share_label))
  invisible(x)
}
