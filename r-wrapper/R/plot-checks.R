coverage_labels <- c("covers the true size", "misses it")

coverage_titles <- function(x) {
  scores <- x$summary
  stats::setNames(sprintf("%s: %d of %d covered", scores$model, scores$covered, scores$groups), scores$model)
}

interval_label <- function(level) {
  sprintf("Estimate, with %g%% interval", 100 * level)
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_back_estimates <- function(x, kind = "estimates", ..., main = NULL, xlab = NULL, ylab = NULL, xlim = NULL,
                                    ylim = NULL, col = NULL) {
  palette <- chosen_colours(col, colours[c("blue", "red")])
  draw <- if (chosen_kind(kind, c("estimates", "errors")) == "errors") draw_errors else draw_back_estimates
  draw(x, main, xlab, ylab, xlim, ylim, palette, ...)
  invisible(x)
}

draw_back_estimates <- function(x, main, xlab, ylab, xlim, ylim, palette, ...) {
  titles <- coverage_titles(x)
  across <- log_limits(x$table$size, xlim)
  up <- log_limits(x$table[c("size", "estimate", "lower", "upper")], ylim)
  before <- start_panels(length(titles), c(3.5, 6, 2, 1), main)
  on.exit(graphics::par(before))
  for (model in names(titles)) {
    rows <- x$table[x$table$model == model, ]
    colour <- palette[2 - rows$covered]
    graphics::plot.new()
    graphics::plot.window(across, up, log = "xy")
    graphics::lines(across, across, col = "grey40")
    graphics::segments(rows$size, pmax(rows$lower, up[1]), rows$size, rows$upper, grDevices::adjustcolor(colour, 0.6))
    graphics::points(rows$size, pmax(rows$estimate, up[1]), pch = ifelse(rows$estimate >= up[1], 19, 6), col = colour)
    number_axis(1)
    number_axis(2)
    graphics::box(bty = "l")
    graphics::title(titles[[model]], xlab = or_else(xlab, "True size"), font.main = 1, cex.main = 1.1)
    graphics::title(ylab = or_else(ylab, interval_label(attr(x, "level"))), line = 4.7)
  }
  graphics::title(main, ..., outer = TRUE)
  legend_below(coverage_labels, palette, pch = 19)
}

fit_labels <- c("observed", "95% of simulations", "the same, p < 0.05")

#' @rdname plot.nbe_result
#' @export
plot.nbe_fit_check <- function(x, ..., main = NULL, xlab = NULL, xlim = NULL, col = NULL) {
  statistics <- unique(x$table$statistic)
  palette <- chosen_colours(col, colours[c("black", "blue", "red")])
  before <- start_panels(length(statistics), c(2.5 + !is.null(xlab), label_margin(x$table$model), 3, 1), main)
  on.exit(graphics::par(before))
  for (statistic in statistics) {
    rows <- x$table[x$table$statistic == statistic, ]
    y <- seq_len(nrow(rows))
    limits <- or_else(xlim, range(rows[c("observed", "lower", "upper")], finite = TRUE))
    wide <- limits[1] > 0 && limits[2] > 10 * limits[1]
    graphics::plot.new()
    graphics::plot.window(limits, c(nrow(rows) + 0.5, 0.5), log = if (wide) "x" else "")
    graphics::segments(rows$lower, y, rows$upper, y, palette[2 + (rows$p_value < 0.05)], lwd = 5)
    graphics::abline(v = rows$observed[1], col = palette[1])
    number_axis(1)
    graphics::axis(2, y, rows$model, las = 1, tick = FALSE)
    panel_title(attr(x, "titles")[[statistic]])
    graphics::title(xlab = xlab)
  }
  graphics::title(main, ..., outer = TRUE)
  legend_below(fit_labels, palette, lwd = c(1, 5, 5))
  invisible(x)
}

probability_labels <- function(probability) {
  ifelse(is.na(probability), "no number", sprintf("%.3f", probability))
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_model_comparison <- function(x, main = NULL, ..., xlab = NULL, xlim = NULL, col = NULL) {
  rows <- x$table[rev(seq_len(nrow(x$table))), ]
  heights <- ifelse(is.na(rows$probability), 0, rows$probability)
  limits <- or_else(xlim, c(0, 1))
  before <- graphics::par(mar = c(4.5, label_margin(rows$model), 2.5, 4))
  on.exit(graphics::par(before))
  y <- graphics::barplot(
    heights,
    names.arg = rows$model, horiz = TRUE, las = 1, xlim = limits, xpd = FALSE, border = NA,
    col = rev(chosen_colours(col, rep(colours["blue"], nrow(rows))))
  )
  graphics::text(pmax(pmin(heights, limits[2]), limits[1]), y, probability_labels(rows$probability), pos = 4, xpd = NA)
  graphics::title(main, ..., xlab = or_else(xlab, "Posterior probability"))
  invisible(x)
}

# For each true value in an assessment, the median and the widest interval, picked from its quantiles.
assessed_intervals <- function(x) {
  at <- function(probability) x$table[abs(x$table$probability - probability) < 1e-9, ]
  level <- max(x$summary$level)
  rows <- at(0.5)
  data.frame(
    parameter = rows$parameter, truth = rows$truth, estimate = rows$quantile,
    lower = at((1 - level) / 2)$quantile, upper = at((1 + level) / 2)$quantile
  )
}

# What an assessment's plot draws, in one form for both kinds, with the labels of its axes and colours.
assessed_points <- function(x, kind) {
  if (chosen_kind(kind, c("estimates", "calibration")) == "estimates") {
    rows <- stats::na.omit(assessed_intervals(x))
    labels <- c("Truth", interval_label(max(x$summary$level)), "covers the truth", "misses it")
  } else {
    rows <- x$summary[c("parameter", "level", "coverage", "coverage_lower", "coverage_upper")]
    names(rows) <- c("parameter", "truth", "estimate", "lower", "upper")
    labels <- c("Level", "Coverage, with its 95% interval", "consistent with the level", "not so")
  }
  list(rows = cbind(rows, covered = rows$lower <= rows$truth & rows$truth <= rows$upper), labels = labels)
}

#' @rdname plot.nbe_result
#' @export
plot.nbe_assessment <- function(x, kind = "estimates", ..., main = NULL, xlab = NULL, ylab = NULL, xlim = NULL,
                                ylim = NULL, col = NULL) {
  points <- assessed_points(x, kind)
  if (nrow(points$rows) == 0) {
    refuse("The estimator gave no number for any of these surveys, so there is nothing to plot.")
  }
  parameters <- unique(points$rows$parameter)
  palette <- chosen_colours(col, colours[c("blue", "red")])
  before <- start_panels(length(parameters), c(3.5, 4, 2, 1), main)
  on.exit(graphics::par(before))
  for (parameter in parameters) {
    rows <- points$rows[points$rows$parameter == parameter, ]
    colour <- palette[2 - rows$covered]
    graphics::plot(
      rows$truth, rows$estimate,
      xlim = xlim, ylim = or_else(ylim, range(rows[c("truth", "lower", "upper")], finite = TRUE)), col = colour,
      xlab = or_else(xlab, points$labels[1]), ylab = or_else(ylab, points$labels[2]), pch = 20, bty = "l"
    )
    graphics::segments(rows$truth, rows$lower, rows$truth, rows$upper, grDevices::adjustcolor(colour, 0.4))
    graphics::abline(0, 1, col = "grey40")
    panel_title(parameter)
  }
  graphics::title(main, ..., outer = TRUE)
  legend_below(points$labels[3:4], palette, pch = 19)
  invisible(x)
}
