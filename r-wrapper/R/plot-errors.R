# Each known group's reporting error against its size, with the hidden groups' estimates on the size axis.

error_label <- "Known groups: estimate over true size\n(above 1: over-reported)"
size_label <- "Size, in people (log scale)"
error_labels <- c("known group", "hidden group's estimate")

# The `points` to draw, of `part` 1 (known) or 2 (hidden), and the limits `across` and `up` of the known ones.
# The hidden ones have a strip below, down to `floor`, and step up it so that neighbours' names do not collide.
error_layout <- function(x, xlim = NULL, ylim = NULL) {
  if (is.null(x[["errors"]])) {
    refuse("This result was saved by an earlier nsumnet, and has no table of errors. Run nbe_back_estimate() again.")
  }
  across <- log_limits(c(x$errors$size, x$hidden$estimate), xlim)
  up <- log_limits(c(0.5, 2, x$errors$factor), ylim)
  inside <- function(values, limits) values >= limits[1] & values <= limits[2]
  known <- x$errors[which(inside(x$errors$size, across) & inside(x$errors$factor, up)), ]
  hidden <- x$hidden[which(inside(x$hidden$estimate, across)), ]
  hidden <- hidden[order(hidden$estimate), ]

  steps <- min(nrow(hidden), 12)
  step <- (up[2] / up[1])^0.045
  floor <- up[1] / step^(steps + (steps > 0))
  points <- data.frame(
    group = c(known$group, hidden$group), part = rep(1:2, c(nrow(known), nrow(hidden))),
    x = c(known$size, hidden$estimate), y = c(known$factor, floor * step^(1 + (seq_len(nrow(hidden)) - 1) %% steps))
  )
  list(points = points, across = across, up = up, floor = floor)
}

# Where each name covers the least: the `x` and `y` of its end nearest its point, and its `side`. All are in inches.
place_names <- function(across, up, widths, height, frame) {
  taken <- cbind(across - 0.04, across + 0.04, up - 0.04, up + 0.04)
  options <- expand.grid(side = c(1, -1), rise = c(0, 1, -1, 2, -2, 3, -3, 4, -4))
  places <- data.frame(x = across, y = up, side = numeric(length(up)))
  for (at in seq_along(across)) {
    near <- across[at] + 0.07 * options$side
    far <- near + widths[at] * options$side
    middle <- up[at] + height * options$rise
    boxes <- cbind(pmin(near, far), pmax(near, far), middle - height / 2, middle + height / 2)
    clashes <- apply(boxes, 1, function(box) {
      overlaps <- box[1] < taken[, 2] & box[2] > taken[, 1] & box[3] < taken[, 4] & box[4] > taken[, 3]
      sum(overlaps) + 3 * (box[1] < frame[1] || box[2] > frame[2])
    })
    best <- which.min(clashes)
    taken <- rbind(taken, boxes[best, ])
    places[at, ] <- c(near[best], middle[best], options$side[best])
  }
  places
}

name_points <- function(x, y, names, size = 0.7) {
  places <- place_names(
    graphics::grconvertX(x, "user", "inches"), graphics::grconvertY(y, "user", "inches"),
    graphics::strwidth(names, "inches", size), 1.45 * graphics::strheight("M", "inches", size),
    graphics::grconvertX(0:1, "npc", "inches")
  )
  across <- graphics::grconvertX(places$x, "inches")
  up <- graphics::grconvertY(places$y, "inches")
  graphics::segments(x, y, across, up, col = "grey75")
  for (at in seq_along(names)) {
    graphics::text(across[at], up[at], names[at], adj = c((1 - places$side[at]) / 2, 0.5), cex = size, xpd = NA)
  }
}

draw_errors <- function(x, main, xlab, ylab, xlim, ylim, palette, ...) {
  layout <- error_layout(x, xlim, ylim)
  points <- layout$points
  hidden <- points[points$part == 2, ]
  before <- graphics::par(mar = c(5.5, 6, 2.5, 2.5), mgp = c(2.3, 0.8, 0))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(layout$across, c(layout$floor, layout$up[2]), log = "xy", xaxs = "i", yaxs = "i")
  graphics::rect(layout$across[1], layout$floor, layout$across[2], layout$up[1], col = "grey95", border = NA)
  graphics::abline(h = 1, col = "grey70")
  number_axis(1)
  number_axis(2, grDevices::axisTicks(log10(layout$up), log = TRUE))
  graphics::box(bty = "l")
  graphics::segments(hidden$x, rep(layout$floor, nrow(hidden)), hidden$x, hidden$y, col = palette[2], lty = 3)
  name_points(points$x, points$y, points$group)
  colour <- palette[points$part]
  graphics::points(points$x, points$y, pch = c(19, 25)[points$part], col = colour, bg = colour)
  graphics::title(main, ..., xlab = or_else(xlab, size_label))
  graphics::title(ylab = or_else(ylab, error_label), line = 3.2)
  legend_below(error_labels[seq_len(1 + (nrow(hidden) > 0))], palette, pch = c(19, 25), pt.bg = palette)
}
