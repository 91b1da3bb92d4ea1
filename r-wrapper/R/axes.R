# Okabe and Ito's palette, which colour-blind readers can tell apart.
colours <- c(
  red = "#D55E00", blue = "#0072B2", green = "#009E73", purple = "#CC79A7", orange = "#E69F00", black = "#000000",
  sky = "#56B4E9", grey = "#999999"
)

or_else <- function(given, otherwise) {
  if (is.null(given)) otherwise else given
}

# The user's colours, recycled, or else these of the palette.
chosen_colours <- function(col, default) {
  unname(rep_len(or_else(col, default), length(default)))
}

chosen_kind <- function(kind, kinds) {
  if (length(kind) != 1 || !kind %in% kinds) {
    refuse("There is no plot of that kind. Use ", paste0('"', kinds, '"', collapse = " or "), ".")
  }
  kind
}

log_limits <- function(values, given = NULL) {
  if (!is.null(given)) {
    if (!is.numeric(given) || length(given) != 2 || !all(is.finite(given) & given > 0) || given[1] >= given[2]) {
      refuse("This axis is logarithmic, so its limits must be two rising numbers above 0, such as c(100, 1e5).")
    }
    return(given)
  }
  values <- unlist(values, use.names = FALSE)
  positive <- values[is.finite(values) & values > 0]
  if (length(positive) > 0) range(positive) * c(1 / 1.4, 1.4) else c(1, 1000)
}

axis_ticks <- function(side) {
  ends <- graphics::par("usr")[2 * side - 1:0]
  many_decades <- graphics::par(c("xlog", "ylog")[side]) && diff(ends) > 2
  if (many_decades) 10^seq(ceiling(ends[1]), floor(ends[2])) else graphics::axTicks(side)
}

number_labels <- function(ticks) {
  format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
}

number_axis <- function(side, ticks = axis_ticks(side)) {
  graphics::axis(side, ticks, number_labels(ticks), las = 1)
}

# In lines of text, and at most 40% of the device, so that a long name cannot leave the plot without room.
label_margin <- function(labels, columns = 1) {
  inches <- min(max(graphics::strwidth(labels, "inches")), 0.4 * graphics::par("din")[1] / columns)
  inches / graphics::par("csi") + 1.5
}

# Names are cut short to fit the margin.
name_axis <- function(labels) {
  labels <- as.character(labels)
  room <- graphics::par("mai")[2] - 1.2 * graphics::par("csi")
  shares <- room / pmax(graphics::strwidth(labels, "inches"), 1e-9)
  shown <- ifelse(shares < 1, paste0(substr(labels, 1, floor(shares * nchar(labels)) - 3), "..."), labels)
  graphics::axis(2, seq_along(labels), shown, las = 1, tick = FALSE, gap.axis = -1)
}

# Returns the settings to restore. mfrow resets cex, so it must be restored first.
start_panels <- function(count, margins, main = NULL) {
  before <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma", "mgp"))
  columns <- if (count <= 3) count else ceiling(sqrt(count))
  outer <- c(2, 0, 2 * !is.null(main), 0)
  graphics::par(mfrow = c(ceiling(count / columns), columns), mar = margins, oma = outer, mgp = c(2.2, 0.7, 0))
  before
}

legend_below <- function(labels, colours, columns = length(labels), ...) {
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), paste0(labels, "   "),
    col = colours, xjust = 0.5, yjust = 0, ncol = columns, bty = "n", xpd = NA, ...
  )
}

panel_title <- function(text) {
  lines <- strwrap(text, 28)
  room <- graphics::par("pin")[1] + 2 * min(graphics::par("mai")[c(2, 4)])
  size <- min(1.1, room / max(graphics::strwidth(lines, "inches")))
  graphics::title(paste(lines, collapse = "\n"), font.main = 1, cex.main = size)
}

# A frame with a log scale across, and a shaded row for each label.
start_rows <- function(labels, limits) {
  graphics::plot.new()
  graphics::plot.window(limits, c(length(labels) + 0.5, 0.5), log = "x", xaxs = "i", yaxs = "i")
  shaded <- seq(1, length(labels), by = 2)
  graphics::rect(limits[1], shaded - 0.5, limits[2], shaded + 0.5, col = "grey95", border = NA)
  graphics::abline(v = axis_ticks(1), col = "grey85")
  number_axis(1)
  name_axis(labels)
}

# What stands in place of a point that a log scale cannot show.
missing_remarks <- function(estimate) {
  ifelse(is.na(estimate), "no number", ifelse(estimate > 0, "", "0 (no ties)"))
}

draw_intervals <- function(y, estimate, lower, upper, limits, colour, width = 2) {
  colour <- rep_len(colour, length(y))
  graphics::segments(pmax(lower, limits[1]), y, pmin(upper, limits[2]), y, colour, lwd = width)
  drawn <- !is.na(estimate) & estimate > 0
  graphics::points(estimate[drawn], y[drawn], pch = 19, col = colour[drawn])
  lifted <- !is.na(upper) & upper > 0
  for (at in which(!drawn)) {
    remark <- missing_remarks(estimate[at])
    graphics::text(limits[1], y[at], remark, adj = c(-0.1, if (lifted[at]) -0.5 else 0.5), cex = 0.7, col = colour[at])
  }
}
