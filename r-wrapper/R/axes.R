# Okabe and Ito's palette, which colour-blind readers can tell apart.
colours <- c(
  red = "#D55E00", blue = "#0072B2", green = "#009E73", purple = "#CC79A7", orange = "#E69F00", black = "#000000",
  sky = "#56B4E9", grey = "#999999"
)

log_limits <- function(values) {
  positive <- Filter(function(value) isTRUE(value > 0), unlist(values))
  if (length(positive) > 0) range(positive) * c(1 / 1.4, 1.4) else c(1, 1000)
}

axis_ticks <- function(side) {
  ends <- graphics::par("usr")[2 * side - 1:0]
  many_decades <- graphics::par(c("xlog", "ylog")[side]) && diff(ends) > 2
  if (many_decades) 10^seq(ceiling(ends[1]), floor(ends[2])) else graphics::axTicks(side)
}

number_axis <- function(side) {
  ticks <- axis_ticks(side)
  labels <- format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
  graphics::axis(side, ticks, labels, las = 1)
}

# In lines of text, and at most 40% of the device, so that a long name cannot leave the plot without room.
label_margin <- function(labels) {
  inches <- min(max(graphics::strwidth(labels, "inches")), 0.4 * graphics::par("din")[1])
  inches / graphics::par("csi") + 1.5
}

# Returns the settings to restore. mfrow resets cex, so it must be restored first.
start_panels <- function(count, margins) {
  before <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma", "mgp"))
  columns <- if (count == 4) 2 else min(count, 3)
  graphics::par(mfrow = c(ceiling(count / columns), columns), mar = margins, oma = c(2, 0, 0, 0), mgp = c(2.2, 0.7, 0))
  before
}

legend_below <- function(labels, colours, columns = length(labels), ...) {
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), paste0(labels, "   "),
    col = colours, xjust = 0.5, yjust = 0, ncol = columns, bty = "n", xpd = NA, ...
  )
}
