# A result describes its chart from its tables. Here it is laid out, and draw-base.R and draw-ggplot.R draw it.
#
# Every kind's `rows` have a `series`, which is a name in `colours`, and may have any of `row_defaults`.
#   intervals   `label`, `estimate`, `lower`, `upper`; one with no estimate is a bar, and `line` is vertical
#   points      `x`, `y`; `lower` and `upper` are of y, `line` is horizontal, and `name` stands beside the point
#   histogram   `lower`, `upper`, `y`
#   map         `x` and `y` of each vertex, in its `ring` of a `polygon`; rings after 0 are holes; `name` is a caption
# A log of NA means logarithmic if the axis spans more than a factor of ten.
row_defaults <- list(
  panel = "", log_x = TRUE, log_y = FALSE, estimate = NA_real_, lower = NA_real_, upper = NA_real_, line = NA_real_,
  weight = 2, shape = 19, remark = "", name = ""
)

# Panels stand in `columns`, and `free` names the axes that differ between them. The axes reach `holds_x` and `holds_y`.
# Some are for one kind: `line_name` for intervals; `diagonal`, `joined` and `strip` (a series of x alone) for points.
new_chart <- function(kind, rows, colours, xlab = NULL, ylab = NULL, legend = TRUE, free = NULL, holds_x = NULL,
                      holds_y = NULL, line_name = NULL, diagonal = FALSE, joined = FALSE, strip = NULL, title = NULL,
                      columns = NULL) {
  absent <- setdiff(names(row_defaults), names(rows))
  rows[absent] <- row_defaults[absent]
  count <- length(unique(rows$panel))
  columns <- or_else(columns, if (count <= 3) count else ceiling(sqrt(count)))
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

# Of the `given` arguments, a chart takes its own, such as a map's boundaries. Any other that is not `passed` is named.
chart_of <- function(x, kind, given, passed = NULL) {
  charts <- charts_of(x)
  kind <- or_else(kind, names(charts)[1])
  if (length(kind) != 1 || !kind %in% names(charts)) {
    refuse("There is no plot of that kind. Use ", paste0('"', names(charts), '"', collapse = " or "), ".")
  }
  names <- do.call(argument_names, given)
  own <- names %in% names(formals(charts[[kind]]))
  warn_of(setdiff(names[!own], passed))
  do.call(charts[[kind]], c(list(x), given[own]))
}

# For each panel, its `rows` as they are to be drawn, and its axes `x` and `y`, with the `columns` that lie along each.
panels_of <- function(chart) {
  lapply(split(chart$rows, factor(chart$rows$panel, unique(chart$rows$panel))), function(rows) {
    axis_of <- function(side, columns) {
      values <- c(chart[[paste0("holds_", side)]], (if (side %in% chart$free) rows else chart$rows)[columns])
      number_axis(values, rows[[paste0("log_", side)]][1], chart[[paste0(side, "lim")]], chart$columns > 1)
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
  unexplained <- blank & !nzchar(rows$remark)
  rows$remark[unexplained] <- ifelse(is.na(rows$estimate[unexplained]), "no number", "0 (no ties)")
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

lay_out.nbe_map <- function(chart, rows, axis_of) {
  # Large polygons go first, so that one which surrounds a town without a hole for it does not hide it.
  extent <- function(values) stats::ave(values, rows$polygon, FUN = function(one) diff(range(one)))
  rows$extent <- extent(rows$x) * extent(rows$y)
  rows <- rows[order(-rows$extent), ]
  rows$polygon <- match(rows$polygon, unique(rows$polygon))
  rows[c("name_x", "name_y")] <- NA_real_
  for (first in which(nzchar(rows$name) & !duplicated(rows$area))) {
    rows[first, c("name_x", "name_y")] <- inner_point(rows[rows$polygon == rows$polygon[first], ])
  }
  bare <- function(side) list(limits = axis_of(side, side)$limits, log = FALSE, ticks = NULL, labels = character())
  list(rows = rows, x = bare("x"), y = bare("y"))
}

# The middle of the longest level stretch inside a polygon, at half its height.
inner_point <- function(rows) {
  level <- mean(range(rows$y))
  from <- which(diff(rows$y > level) != 0 & diff(rows$ring) == 0)
  crossings <- rows$x[from] + (level - rows$y[from]) * diff(rows$x)[from] / diff(rows$y)[from]
  stretches <- matrix(sort(crossings), 2)
  c(mean(stretches[, which.max(stretches[2, ] - stretches[1, ])]), level)
}

clamped <- function(values, limits) {
  pmin(pmax(values, limits[1]), limits[2])
}

ink_on <- function(colours) {
  ifelse(colMeans(grDevices::col2rgb(colours)) < 125, "white", "black")
}
