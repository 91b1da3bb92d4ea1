# The charts of plot() as ggplots. The method is registered once ggplot2 is loaded, so nsumnet does not need it.

utils::globalVariables(".data")

#' @exportS3Method ggplot2::autoplot
autoplot.nbe_result <- function(object, kind = NULL, ...) {
  chart <- chart_of(object, kind, list(...))
  panels <- panels_of(chart)
  rows <- do.call(rbind, unname(lapply(panels, on_own_scales, chart$free)))
  rows$panel <- factor(rows$panel, names(panels))
  columns <- clamped(72 %/% max(nchar(names(chart$colours)), 1), c(1, 3))
  slanted <- chart$columns > 2 && any(nchar(panels[[1]]$x$labels) > 5)
  ggplot2::ggplot(rows, ggplot2::aes(colour = .data$series)) +
    ggplot_marks(chart, rows, panels[[1]]) +
    lapply(setdiff(c("x", "y"), chart$free), function(side) ggplot_scale(panels[[1]], side)) +
    ggplot_facets(panels, chart$free, chart$columns) +
    ggplot2::scale_colour_manual(
      NULL,
      values = chart$colours, limits = names(chart$colours), aesthetics = c("colour", "fill"),
      guide = if (chart$legend) ggplot2::guide_legend(ncol = columns) else "none"
    ) +
    ggplot2::scale_shape_identity() +
    ggplot2::scale_linewidth_identity() +
    ggplot2::labs(x = chart$xlab, y = chart$ylab, subtitle = chart$title) +
    ggplot2::theme(legend.position = "bottom", plot.title.position = "plot") +
    ggplot2::theme(panel.spacing = ggplot2::unit(1, "lines")) +
    if (slanted) ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 45, hjust = 1))
}

ggplot_scale <- function(panel, side) {
  axis <- panel[[side]]
  scale <- getExportedValue("ggplot2", paste("scale", side, if (axis$log) "log10" else "continuous", sep = "_"))
  labels <- if (length(axis$labels) > 0) vapply(axis$labels, wrapped, "", 26, USE.NAMES = FALSE)
  kept <- function(values, ...) values
  scale(limits = axis$limits, breaks = axis$ticks, minor_breaks = NULL, labels = labels, expand = c(0, 0), oob = kept)
}

# ggplot2 transforms the data by one scale for all panels. Where each panel has its own, that is done here.
on_own_scales <- function(panel, free) {
  rows <- panel$rows
  for (side in Filter(function(side) panel[[side]]$log, free)) {
    rows[panel[[side]]$columns] <- log10(rows[panel[[side]]$columns])
  }
  rows
}

ggplot_facets <- function(panels, free, columns) {
  if (!any(nzchar(names(panels)))) {
    return(NULL)
  }
  scales <- if (length(free) == 0) "fixed" else if (length(free) == 1) paste0("free_", free) else "free"
  titles <- ggplot2::label_wrap_gen(72 / columns)
  wrap <- ggplot2::facet_wrap("panel", ncol = columns, scales = scales, labeller = titles)
  ggplot2::ggproto(NULL, wrap, init_scales = function(self, layout, ...) {
    made <- ggplot2::ggproto_parent(wrap, self)$init_scales(layout, ...)
    for (side in intersect(free, names(made))) {
      made[[side]] <- unname(lapply(panels[as.character(layout$panel)], ggplot_scale, side))
    }
    made
  })
}

ggplot_marks <- function(chart, rows, panel) UseMethod("ggplot_marks")

ggplot_marks.nbe_intervals <- function(chart, rows, panel) {
  lines <- rows[!duplicated(rows$panel) & !is.na(rows$line), ]
  lines$series <- rep(chart$line_name, nrow(lines))
  list(
    ggplot2::geom_linerange(
      ggplot2::aes(y = .data$y, xmin = .data$lower, xmax = .data$upper, linewidth = .data$weight / 3),
      orientation = "y", na.rm = TRUE, key_glyph = "path"
    ),
    ggplot2::geom_point(ggplot2::aes(.data$x, .data$y, shape = .data$shape), na.rm = TRUE, show.legend = FALSE),
    ggplot2::geom_text(
      ggplot2::aes(.data$remark_x, .data$y, label = .data$remark, hjust = .data$hjust, vjust = .data$vjust),
      size = 2.6, show.legend = FALSE
    ),
    if (is.null(chart$line_name)) {
      ggplot2::geom_vline(ggplot2::aes(xintercept = .data$line), lines, colour = "grey40")
    } else {
      ggplot2::geom_vline(ggplot2::aes(xintercept = .data$line, colour = .data$series), lines, key_glyph = "path")
    }
  )
}

ggplot_marks.nbe_points <- function(chart, rows, panel) {
  # A ggplot has no size until it is drawn, so the names are placed for a panel of 6.3 by 4 inches.
  named <- placed_names(panel, c(6.3, 4), function(name) 0.06 * nchar(name, "width"), 0.12)
  leaders <- ggplot2::aes(.data$x, .data$y, xend = .data$name_x, yend = .data$name_y)
  names <- ggplot2::aes(.data$name_x, .data$name_y, label = .data$name, hjust = .data$hjust)
  across <- panel$x$limits
  strip <- panel$y$strip
  list(
    if (!is.null(strip)) {
      ggplot2::annotate("rect", xmin = across[1], xmax = across[2], ymin = strip[1], ymax = strip[2], fill = "grey85")
    },
    if (chart$diagonal) ggplot2::geom_abline(colour = "grey40"),
    if (!all(is.na(rows$line))) ggplot2::geom_hline(ggplot2::aes(yintercept = .data$line), colour = "grey40"),
    ggplot2::geom_linerange(ggplot2::aes(.data$x, ymin = .data$lower, ymax = .data$upper), alpha = 0.6, na.rm = TRUE),
    ggplot2::geom_point(ggplot2::aes(.data$x, .data$y, shape = .data$shape, fill = .data$series), na.rm = TRUE),
    if (chart$joined) ggplot2::geom_line(ggplot2::aes(.data$x, .data$y), na.rm = TRUE),
    if (nrow(named) > 0) ggplot2::geom_segment(leaders, named, colour = "grey70"),
    if (nrow(named) > 0) ggplot2::geom_text(names, named, colour = "black", size = 2.6)
  )
}

ggplot_marks.nbe_histogram <- function(chart, rows, panel) {
  bars <- ggplot2::aes(xmin = .data$lower, xmax = .data$upper, ymax = .data$y, fill = .data$series)
  ggplot2::geom_rect(bars, ymin = 0, colour = "white")
}

ggplot_marks.nbe_map <- function(chart, rows, panel) {
  named <- rows[!is.na(rows$name_x), ]
  areas <- ggplot2::aes(.data$x, .data$y, group = .data$polygon, subgroup = .data$ring, fill = .data$series)
  names <- ggplot2::aes(.data$name_x, .data$name_y, label = .data$name)
  list(
    ggplot2::geom_polygon(areas, colour = "grey55", linewidth = 0.2),
    if (nrow(named) > 0) ggplot2::geom_text(names, named, colour = ink_on(chart$colours[named$series]), size = 2.6),
    ggplot2::coord_fixed(),
    ggplot2::theme(panel.background = ggplot2::element_blank())
  )
}
