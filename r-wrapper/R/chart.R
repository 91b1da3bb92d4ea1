# A result describes its chart from its tables. Here it is laid out, and draw-base.R and draw-ggplot.R draw it.
#
# Every kind's `rows` have a `series`, which is a name in `colours`, and may have any of `row_defaults`.
#   intervals   `label`, `estimate`, `lower`, `upper`; one with no estimate is a bar, and `line` is vertical
#   points      `x`, `y`; `lower` and `upper` are of y, `line` is horizontal, and `name` stands beside the point
#   histogram   `lower`, `upper`, `y`
# A log of NA means logarithmic if the axis spans more than a factor of ten.
row_defaults <- list(
  panel = "", log_x = TRUE, log_y = FALSE, estimate = NA_real_, lower = NA_real_, upper = NA_real_, line = NA_real_,
  weight = 2, shape = 19, remark = "", name = ""
)

# `free` names the axes that differ between panels. The axes reach `holds_x` and `holds_y`. The rest are for one kind:
# `line_name` for intervals; `diagonal` and `strip`, a series that has only x, for points.
new_chart <- function(kind, rows, colours, xlab = NULL, ylab = NULL, legend = TRUE, free = NULL, holds_x = NULL,
                      holds_y = NULL, line_name = NULL, diagonal = FALSE, strip = NULL) {
  absent <- setdiff(names(row_defaults), names(rows))
  rows[absent] <- row_defaults[absent]
  structure(mget(names(formals())), class = paste0("nbe_", kind))
}

# Okabe and Ito's palette, which colour-blind readers can tell apart.
okabe_ito <- c(
  red = "#D55E00", blue = "#0072B2", green = "#009E73", purple = "#CC79A7", orange = "#E69F00", black = "#000000",
  sky = "#56B4E9", grey = "#999999"
)

coloured <- function(series, colours = names(okabe_ito)) {
  series <- unique(as.character(series))
  stats::setNames(okabe_ito[rep_len(colours, length(series))], series)
}

chart_of <- function(x, kind) {
  charts <- charts_of(x)
  kind <- or_else(kind, names(charts)[1])
  if (length(kind) != 1 || !kind %in% names(charts)) {
    refuse("There is no plot of that kind. Use ", paste0('"', names(charts), '"', collapse = " or "), ".")
  }
  charts[[kind]](x)
}

# For each panel, its `rows` as they are to be drawn, and its axes `x` and `y`, with the `columns` that lie along each.
panels_of <- function(chart) {
  lapply(split(chart$rows, factor(chart$rows$panel, unique(chart$rows$panel))), function(rows) {
    axis_of <- function(side, columns) {
      values <- c(chart[[paste0("holds_", side)]], (if (side %in% chart$free) rows else chart$rows)[columns])
      number_axis(values, rows[[paste0("log_", side)]][1], chart[[paste0(side, "lim")]], any(nzchar(rows$panel)))
    }
    lay_out(chart, rows, axis_of)
  })
}

lay_out <- function(chart, rows, axis_of) UseMethod("lay_out")

lay_out.nbe_intervals <- function(chart, rows, axis_of) {
  x <- axis_of("x", c("estimate", "lower", "upper", "line"))
  labels <- rev(unique(as.character(if ("y" %in% chart$free) rows$label else chart$rows$label)))
  place <- match(rows$label, labels)
  dodge <- function(same) 0.8 * ((seq_along(same) - 0.5) / length(same) - 0.5)
  rows$y <- place - stats::ave(place + 0, place, FUN = dodge)

  bar <- is.na(rows$estimate) & !is.na(rows$upper)
  blank <- !bar & (is.na(rows$estimate) | (x$log & rows$estimate <= 0))
  rows$remark[blank] <- ifelse(is.na(rows$estimate[blank]), "no number", "0 (no ties)")
  rows$x <- replace(rows$estimate, blank, NA)
  rows[c("lower", "upper")] <- lapply(rows[c("lower", "upper")], clamped, x$limits)
  rows$remark_x <- ifelse(blank | is.na(rows$upper), x$limits[1], rows$upper)
  rows$hjust <- ifelse(blank | is.na(rows$upper) | bar, -0.15, 1)
  rows$vjust <- ifelse(bar | !(rows$upper > rows$lower) %in% TRUE, 0.5, -0.6)
  x$columns <- c("x", "lower", "upper", "line", "remark_x")
  y <- list(limits = c(0.5, length(labels) + 0.5), log = FALSE, ticks = seq_along(labels), labels = labels)
  list(rows = rows, x = x, y = y)
}

lay_out.nbe_points <- function(chart, rows, axis_of) {
  x <- axis_of("x", "x")
  y <- axis_of("y", c("y", "lower", "upper", "line", if (chart$diagonal) "x"))
  rows$shape[which(rows$y < y$limits[1])] <- 6
  rows$y <- pmax(rows$y, y$limits[1])
  rows[c("lower", "upper")] <- lapply(rows[c("lower", "upper")], clamped, y$limits)
  rows <- rows[which(rows$x == clamped(rows$x, x$limits) & !(rows$y > y$limits[2]) %in% TRUE), ]

  # The strip lies below the axis. Its points step up it, so that neighbours' names do not collide.
  below <- intersect(order(rows$x), which(rows$series %in% chart$strip))
  if (length(below) > 0) {
    steps <- min(length(below), 12)
    step <- (y$limits[2] / y$limits[1])^0.045
    y$strip <- y$limits[1] / step^c(steps + 1, 0)
    y$limits[1] <- y$strip[1]
    rows$y[below] <- y$strip[1] * step^rep_len(seq_len(steps), length(below))
    rows[below, c("lower", "upper")] <- list(y$strip[1], rows$y[below])
  }
  list(rows = rows, x = c(x, columns = "x"), y = c(y, list(columns = c("y", "lower", "upper", "line"))))
}

lay_out.nbe_histogram <- function(chart, rows, axis_of) {
  y <- axis_of("y", "y")
  y$limits[1] <- max(y$limits[1], 0)
  list(rows = rows, x = axis_of("x", c("lower", "upper")), y = y)
}

clamped <- function(values, limits) {
  pmin(pmax(values, limits[1]), limits[2])
}
