#' @rdname nbe_estimates
#' @export
plot.nbe_estimates <- function(x, ...) {
  sizes <- x$sizes
  models <- unique(sizes$model)
  groups <- unique(sizes$group)
  place <- match(sizes$model, models)
  palette <- rep_len(colours, length(models))
  reported <- models %in% attr(x, "reported")
  y <- match(sizes$group, groups) + (place - (length(models) + 1) / 2) * 0.8 / length(models)
  limits <- log_limits(sizes[c("estimate", "lower", "upper")])

  before <- graphics::par(mar = c(4.5 + ceiling(length(models) / 3), label_margin(groups), 2, 1.5))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(limits, c(length(groups) + 0.5, 0.5), log = "x", xaxs = "i", yaxs = "i")
  shaded <- seq(1, length(groups), by = 2)
  graphics::rect(limits[1], shaded - 0.5, limits[2], shaded + 0.5, col = "grey95", border = NA)
  graphics::abline(v = axis_ticks(1), col = "grey85")
  graphics::segments(pmax(sizes$lower, limits[1]), y, sizes$upper, y, palette[place], lwd = 1.5 + 2 * reported[place])
  drawn <- !is.na(sizes$estimate) & sizes$estimate > 0
  graphics::points(sizes$estimate[drawn], y[drawn], pch = 19, col = palette[place[drawn]])
  remarks <- ifelse(drawn, "", ifelse(is.na(sizes$estimate), "no number", "0 (no ties)"))
  graphics::text(limits[1], y, remarks, pos = 4, cex = 0.7, col = palette[place])
  number_axis(1)
  graphics::axis(2, seq_along(groups), groups, las = 1, tick = FALSE)
  graphics::mtext(sprintf("People (log scale), with %g%% intervals", 100 * sizes$level[1]), 1, 2.3)
  graphics::title(...)
  legend_below(paste0(models, ifelse(reported, " (report)", "")), palette, min(length(models), 3), pch = 19, lwd = 2)
  invisible(x)
}

#' @export
plot.nbe_back_estimates <- function(x, ...) {
  models <- unique(x$table$model)
  across <- log_limits(x$table$size)
  up <- log_limits(x$table[c("size", "estimate", "lower", "upper")])
  before <- start_panels(length(models), c(3.5, 6, 2, 1))
  on.exit(graphics::par(before))
  for (model in models) {
    rows <- x$table[x$table$model == model, ]
    colour <- colours[ifelse(rows$covered, "blue", "red")]
    graphics::plot.new()
    graphics::plot.window(across, up, log = "xy")
    graphics::lines(across, across, col = "grey40")
    graphics::segments(rows$size, pmax(rows$lower, up[1]), rows$size, rows$upper, grDevices::adjustcolor(colour, 0.6))
    graphics::points(rows$size, pmax(rows$estimate, up[1]), pch = ifelse(rows$estimate > 0, 19, 6), col = colour)
    number_axis(1)
    number_axis(2)
    graphics::box(bty = "l")
    title <- sprintf("%s: %d of %d covered", model, sum(rows$covered), nrow(rows))
    graphics::title(title, xlab = "True size", font.main = 1, cex.main = 1.1)
    graphics::title(ylab = sprintf("Estimate, with %g%% interval", 100 * attr(x, "level")), line = 4.7)
  }
  legend_below(c("covers the true size", "misses it"), colours[c("blue", "red")], pch = 19)
  invisible(x)
}

#' @export
plot.nbe_fit_check <- function(x, ...) {
  statistics <- unique(x$table$statistic)
  before <- start_panels(length(statistics), c(2.5, label_margin(x$table$model), 3, 1))
  on.exit(graphics::par(before))
  for (statistic in statistics) {
    rows <- x$table[x$table$statistic == statistic, ]
    y <- seq_len(nrow(rows))
    limits <- range(rows[c("observed", "lower", "upper")])
    wide <- limits[1] > 0 && limits[2] > 10 * limits[1]
    graphics::plot.new()
    graphics::plot.window(limits, c(nrow(rows) + 0.5, 0.5), log = if (wide) "x" else "")
    graphics::segments(rows$lower, y, rows$upper, y, colours[ifelse(rows$p_value < 0.05, "red", "blue")], lwd = 5)
    graphics::abline(v = rows$observed[1])
    number_axis(1)
    graphics::axis(2, y, rows$model, las = 1, tick = FALSE)
    graphics::title(paste(strwrap(attr(x, "titles")[[statistic]], 24), collapse = "\n"), font.main = 1, cex.main = 1.1)
  }
  legend_below(
    c("observed", "95% of simulations", "the same, p < 0.05"), colours[c("black", "blue", "red")],
    lwd = c(1, 5, 5)
  )
  invisible(x)
}

#' @export
plot.nbe_model_comparison <- function(x, ...) {
  rows <- x$table[rev(seq_len(nrow(x$table))), ]
  heights <- ifelse(is.na(rows$probability), 0, rows$probability)
  before <- graphics::par(mar = c(4.5, label_margin(rows$model), 2, 4))
  on.exit(graphics::par(before))
  y <- graphics::barplot(
    heights,
    names.arg = rows$model, horiz = TRUE, las = 1, xlim = c(0, 1), col = colours[["blue"]], border = NA,
    xlab = "Posterior probability"
  )
  labels <- ifelse(is.na(rows$probability), "no number", sprintf("%.3f", rows$probability))
  graphics::text(heights, y, labels, pos = 4, xpd = NA)
  graphics::title(...)
  invisible(x)
}
