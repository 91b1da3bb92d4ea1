#' Plot a result
#'
#' `plot()` draws in base graphics. Where ggplot2 is installed, `autoplot(x, kind)` gives the same figure as a `ggplot`.
#'
#' @param x A result.
#' @param kind For back-estimates: `"estimates"`, against the true sizes, or `"errors"`, each known group's reporting
#'   error against its size, with the hidden groups' estimates marked on that axis. For degrees: `"respondents"`, their
#'   distribution; `"areas"`, each area's mean; or `"effects"`, the default with a formula. For a breakdown: `"ratios"`
#'   or `"map"`. For an assessment: `"estimates"` or `"calibration"`.
#' @param main,xlab,ylab The title, and the labels of the axes.
#' @param xlim,ylim The limits of the axes.
#' @param col Colours, in the order of the legend where there is one.
#' @param ... For a map, `boundaries`: the path of a GeoJSON file, or `"example"` for the regions of [nbe_example].
#'   A map needs Python. Also the arguments of [graphics::title()], such as `sub` and `cex.main`.
#' @return `x`, invisibly.
#' @examples
#' fit <- nbe_estimate(nbe_example, models = c("field", "killworth"))
#' plot(fit, main = "Hidden groups", xlim = c(1e3, 1e5), col = c("black", "grey60"))
#' @export
plot.nbe_result <- function(x, kind = NULL, ..., main = NULL, xlab = NULL, ylab = NULL, xlim = NULL, ylim = NULL,
                            col = NULL) {
  titling <- c("sub", "line", "adj", "family", outer(c("cex.", "col.", "font."), c("main", "sub", "lab"), paste0))
  chart <- chart_of(x, kind, list(...), titling)
  given <- Filter(Negate(is.null), list(xlab = xlab, ylab = ylab, xlim = xlim, ylim = ylim))
  chart[names(given)] <- given
  chart$colours[] <- rep_len(or_else(col, chart$colours), length(chart$colours))
  draw_chart(chart, main, list(...)[argument_names(...) %in% titling])
  invisible(x)
}

draw_chart <- function(chart, main, titling) {
  panels <- panels_of(chart)
  several <- any(nzchar(names(panels)))
  # One panel may be part of the user's own layout. mfrow resets cex, so it must be restored first.
  before <- graphics::par(c(if (several) c("mfrow", "cex", "mex", "oma"), "mar", "mgp"))
  on.exit(graphics::par(before))
  if (several) graphics::par(mfrow = c(ceiling(length(panels) / chart$columns), chart$columns))
  series <- length(chart$colours)
  entry_width <- max(graphics::strwidth(names(chart$colours), "inches")) + 0.6
  columns <- clamped(graphics::par(if (several) "din" else "fin")[1] %/% entry_width, c(1, min(3, series)))
  labels <- unlist(lapply(panels, function(panel) panel$y$labels))
  inner <- c(2.2, label_margin(labels), 0.5 + several * (1.2 + (chart$columns > 1)), 1.5)
  if (length(labels) == 0) inner[-3] <- 0.3
  ylab_lines <- sum(lengths(strsplit(as.character(chart$ylab), "\n")))
  below <- c(1.6 * !is.null(chart$xlab), !is.null(titling$sub), chart$legend * (0.6 + ceiling(series / columns)))
  outer <- c(sum(below), 1.2 * ylab_lines, 2 * !is.null(c(main, chart$title)), 0)
  graphics::par(if (several) list(mar = inner, oma = outer) else list(mar = inner + outer))
  graphics::par(mgp = c(2.3, 0.6, 0))

  Map(draw_panel, list(chart), panels, names(panels))
  lines <- if (several) c(0.3, 0.1) else c(2.4, inner[2] + 0.1)
  style <- c(titling[names(titling) != "sub"], outer = several)
  title <- function(...) do.call(graphics::title, utils::modifyList(style, list(...)), quote = TRUE)
  if (is.null(main) && !is.null(chart$title)) {
    size <- min(0.9, 0.95 * graphics::par("fin")[1] / graphics::strwidth(chart$title, "inches"))
    graphics::mtext(chart$title, line = 0.7, at = graphics::grconvertX(0.5, "nfc"), cex = size * graphics::par("cex"))
  }
  title(main = main)
  title(xlab = chart$xlab, line = lines[1])
  title(sub = titling$sub, line = lines[1] + 1)
  title(ylab = chart$ylab, line = lines[2])
  if (chart$legend) draw_legend(chart, columns, if (several) "ndc" else "nfc")
}

# In lines of text, and at most 40% of the figure, so that a long name cannot leave the plot without room.
label_margin <- function(labels) {
  inches <- min(max(0, graphics::strwidth(labels, "inches")), 0.4 * graphics::par("fin")[1])
  inches / graphics::par("csi") + 1.3
}

draw_panel <- function(chart, panel, title) {
  graphics::plot.new()
  log <- paste(c("x", "y")[c(panel$x$log, panel$y$log)], collapse = "")
  has_axes <- length(panel$x$labels) > 0
  graphics::plot.window(panel$x$limits, panel$y$limits, log, if (has_axes) NA else 1, xaxs = "i", yaxs = "i")
  draw_marks(chart, panel, unname(chart$colours[match(panel$rows$series, names(chart$colours))]))
  if (has_axes) draw_axes(panel)

  lines <- strwrap(title, if (chart$columns > 1) 34 else 70)
  size <- min(1.1, (graphics::par("pin")[1] + 2 * graphics::par("mai")[4]) / graphics::strwidth(lines, "inches"))
  # A map keeps its shape, and so may not reach the top of its panel.
  spare <- graphics::grconvertY(1, "npc", "lines") - graphics::grconvertY(panel$y$limits[2], "user", "lines")
  graphics::title(paste(lines, collapse = "\n"), font.main = 1, cex.main = size, line = 0.5 - spare)
}

# R would leave out labels that collide, so they shrink instead.
draw_axes <- function(panel) {
  widths <- graphics::strwidth(panel$x$labels, "inches") + 0.12
  gaps <- diff(graphics::grconvertX(panel$x$ticks, "user", "inches"))
  size <- min(1, 2 * gaps / (widths[-1] + widths[-length(widths)]))
  graphics::axis(1, panel$x$ticks, panel$x$labels, cex.axis = size, gap.axis = -1)
  size <- min(1, diff(graphics::grconvertY(panel$y$ticks, "user", "inches")) / (0.8 * graphics::par("csi")))
  labels <- fitted_labels(panel$y$labels, (graphics::par("mai")[2] - graphics::par("csi")) / size)
  graphics::axis(2, panel$y$ticks, labels, las = 1, lwd = 0, cex.axis = size, gap.axis = -1)
}

# A name too wide for the margin takes two lines, and is then cut short.
fitted_labels <- function(labels, inches) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    room <- floor(nchar(label) * inches / max(graphics::strwidth(label, "inches"), 1e-9))
    if (room >= nchar(label)) label else wrapped(label, room)
  })
}

wrapped <- function(label, width) {
  lines <- strwrap(label, width)
  lines <- c(lines[1], if (length(lines) > 1) paste(lines[-1], collapse = " "))
  paste(ifelse(nchar(lines) > width, paste0(substr(lines, 1, width - 3), "..."), lines), collapse = "\n")
}

draw_legend <- function(chart, columns, frame) {
  series <- names(chart$colours)
  rows <- chart$rows[match(series, chart$rows$series, 1), ]
  rows[series %in% chart$line_name, c("shape", "weight")] <- list(NA, 1)
  marks <- list(col = chart$colours, pt.bg = chart$colours, pch = rows$shape, pt.lwd = 1, lwd = rows$weight)
  do.call(graphics::legend, c(
    list(graphics::grconvertX(0.5, frame), graphics::grconvertY(0, frame), paste0(series, "   ")),
    if (is.null(rows[["polygon"]])) marks else list(fill = chart$colours, border = "grey50"),
    list(xjust = 0.5, yjust = 0, ncol = columns, bty = "n", xpd = NA)
  ))
}

draw_text <- function(x, y, text, hjust, vjust = 0.5, colour = "black") {
  write <- function(x, y, text, hjust, vjust, colour) {
    if (nzchar(text)) graphics::text(x, y, text, adj = c(hjust, vjust), cex = 0.7, col = colour, xpd = NA)
  }
  if (length(text) > 0) Map(write, x, y, text, hjust, vjust, colour)
}

draw_marks <- function(chart, panel, colour) UseMethod("draw_marks")

draw_marks.nbe_intervals <- function(chart, panel, colour) {
  rows <- panel$rows
  shaded <- rev(panel$y$ticks)[c(TRUE, FALSE)]
  graphics::rect(panel$x$limits[1], shaded - 0.5, panel$x$limits[2], shaded + 0.5, col = "grey95", border = NA)
  graphics::abline(v = panel$x$ticks, col = "grey85")
  graphics::segments(rows$lower, rows$y, rows$upper, rows$y, colour, lwd = rows$weight, lend = "butt")
  graphics::abline(v = rows$line[1], col = c(chart$colours[chart$line_name], "grey40")[1])
  graphics::points(rows$x, rows$y, pch = rows$shape, col = colour)
  draw_text(rows$remark_x, rows$y, rows$remark, rows$hjust, rows$vjust, colour)
}

draw_marks.nbe_points <- function(chart, panel, colour) {
  rows <- panel$rows
  strip <- panel$y$strip
  if (!is.null(strip)) {
    graphics::rect(panel$x$limits[1], strip[1], panel$x$limits[2], strip[2], col = "grey95", border = NA)
  }
  graphics::abline(h = panel$y$ticks, col = "grey92")
  graphics::abline(if (chart$diagonal) c(0, 1), h = rows$line[1], col = "grey40")
  graphics::box(bty = "l")
  faint <- stats::setNames(grDevices::adjustcolor(chart$colours, 0.6), names(chart$colours))
  graphics::segments(rows$x, rows$lower, rows$x, rows$upper, faint[rows$series])
  for (series in if (chart$joined) unique(rows$series)) {
    graphics::lines(rows[rows$series == series, c("x", "y")], col = chart$colours[series], lwd = 1.5)
  }
  width_of <- function(name) graphics::strwidth(name, "inches", 0.7)
  named <- placed_names(panel, graphics::par("pin"), width_of, 1.45 * graphics::strheight("M", "inches", 0.7))
  graphics::segments(named$x, named$y, named$name_x, named$name_y, col = "grey75")
  draw_text(named$name_x, named$name_y, named$name, named$hjust)
  graphics::points(rows$x, rows$y, pch = rows$shape, col = colour, bg = colour)
}

draw_marks.nbe_histogram <- function(chart, panel, colour) {
  graphics::abline(h = panel$y$ticks, col = "grey92")
  graphics::rect(panel$rows$lower, 0, panel$rows$upper, panel$rows$y, col = colour, border = "white")
}

draw_marks.nbe_map <- function(chart, panel, colour) {
  rows <- panel$rows
  for (at in split(seq_along(colour), rows$polygon)) {
    # An NA parts the rings.
    path <- utils::head(unlist(lapply(split(at, rows$ring[at]), c, NA)), -1)
    graphics::polypath(rows$x[path], rows$y[path], col = colour[at[1]], border = "grey55", lwd = 0.5, rule = "evenodd")
  }
  named <- rows[!is.na(rows$name_x), ]
  draw_text(named$name_x, named$name_y, named$name, 0.5, colour = ink_on(colour[!is.na(rows$name_x)]))
}
