# The figures of plot() as ggplots. The method is registered once ggplot2 is loaded, so nsumnet does not need it.

#' @rawNamespace S3method(ggplot2::autoplot, nbe_result, autoplot_result)
NULL

utils::globalVariables(".data")

autoplot_result <- function(object, kind = NULL, ...) {
  chkDots(...)
  of_kind <- function(...) {
    figures <- list(...)
    figures[[chosen_kind(or_else(kind, names(figures)[1]), names(figures))]](object)
  }
  switch(class(object)[1],
    nbe_estimates = of_kind(estimates = sizes_ggplot),
    nbe_back_estimates = of_kind(estimates = back_ggplot, errors = errors_ggplot),
    nbe_fit_check = of_kind(statistics = fit_ggplot),
    nbe_model_comparison = of_kind(probabilities = comparison_ggplot),
    nbe_degrees = of_kind(respondents = degrees_ggplot, areas = mean_degrees_ggplot),
    nbe_breakdown = of_kind(ratios = ratios_ggplot),
    nbe_assessment = assessment_ggplot(assessed_points(object, or_else(kind, "estimates")))
  )
}

in_order <- function(labels) {
  factor(labels, unique(labels))
}

# The first label is at the top.
downwards <- function(labels) {
  factor(labels, rev(unique(labels)))
}

log_axis <- function(scale) {
  scale(labels = number_labels)
}

colour_scale <- function(labels, palette) {
  values <- stats::setNames(rep_len(palette, length(labels)), labels)
  ggplot2::scale_colour_manual(NULL, values = values, breaks = labels)
}

# `rows` has `label`, `series`, `estimate`, `lower` and `upper`, and may have `widened`.
intervals_ggplot <- function(rows, xlab) {
  series <- unique(rows$series)
  rows$series <- downwards(rows$series)
  rows$label <- downwards(rows$label)
  limits <- log_limits(rows[c("estimate", "lower", "upper")])
  rows$remark <- replace(missing_remarks(rows$estimate), rows[["widened"]] %in% TRUE, "widened")
  rows$remark_at <- ifelse(rows$remark == "widened", pmax(rows$lower, limits[1]), limits[1])
  rows$lower <- pmax(rows$lower, limits[1])
  rows$point <- ifelse(rows$estimate > 0, rows$estimate, NA_real_)
  dodge <- ggplot2::position_dodge(0.8)
  ggplot2::ggplot(rows, ggplot2::aes(y = .data$label, colour = .data$series, group = .data$series)) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      position = dodge, orientation = "y", na.rm = TRUE
    ) +
    ggplot2::geom_point(ggplot2::aes(x = .data$point), position = dodge, na.rm = TRUE) +
    ggplot2::geom_text(
      ggplot2::aes(x = .data$remark_at, label = .data$remark),
      position = dodge, hjust = 0, vjust = -0.4, size = 2.6, show.legend = FALSE
    ) +
    log_axis(ggplot2::scale_x_log10) +
    colour_scale(series, if (length(series) > 1) colours else colours["blue"]) +
    ggplot2::guides(colour = if (length(series) > 1) "legend" else "none") +
    ggplot2::labs(x = xlab, y = NULL)
}

sizes_ggplot <- function(x) {
  series <- model_labels(x)[match(x$sizes$model, unique(x$sizes$model))]
  intervals_ggplot(cbind(x$sizes, label = x$sizes$group, series = series), sizes_label(x))
}

ratios_ggplot <- function(x) {
  table <- x$table
  rows <- data.frame(
    group = in_order(table$group), label = table$area, series = "ratio",
    estimate = table$ratio, lower = table$ratio_lower, upper = table$ratio_upper
  )
  intervals_ggplot(rows, ratio_label(x)) +
    ggplot2::geom_vline(xintercept = 1, colour = "grey40") +
    ggplot2::facet_wrap("group")
}

mean_degrees_ggplot <- function(x) {
  rows <- cbind(x$summary, label = x$summary$area, series = "mean", estimate = x$summary$mean)
  intervals_ggplot(rows, mean_degree_label(x))
}

degrees_ggplot <- function(x) {
  bars <- ggplot2::aes(xmin = .data$lower, xmax = .data$upper, ymin = 0, ymax = 100 * .data$share)
  ggplot2::ggplot(x$histogram, bars) +
    ggplot2::geom_rect(fill = colours[["blue"]], colour = "white") +
    log_axis(ggplot2::scale_x_log10) +
    ggplot2::labs(x = degree_label, y = share_label)
}

# `rows` has `panel`, `truth`, `estimate`, `lower`, `upper` and `covered`. `labels` are of x, y and the two colours.
recovery_ggplot <- function(rows, labels, scales = "fixed") {
  rows$verdict <- labels[4 - rows$covered]
  ggplot2::ggplot(rows, ggplot2::aes(.data$truth, .data$estimate, colour = .data$verdict)) +
    ggplot2::geom_abline(colour = "grey40") +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), alpha = 0.6, na.rm = TRUE) +
    ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::facet_wrap("panel", scales = scales) +
    colour_scale(labels[3:4], colours[c("blue", "red")]) +
    ggplot2::labs(x = labels[1], y = labels[2])
}

back_ggplot <- function(x) {
  rows <- cbind(x$table, truth = x$table$size, panel = in_order(unname(coverage_titles(x)[x$table$model])))
  numbers <- c("estimate", "lower", "upper")
  rows[numbers] <- lapply(rows[numbers], pmax, log_limits(rows[c("size", numbers)])[1])
  recovery_ggplot(rows, c("True size", interval_label(attr(x, "level")), coverage_labels)) +
    log_axis(ggplot2::scale_x_log10) +
    log_axis(ggplot2::scale_y_log10)
}

assessment_ggplot <- function(points) {
  recovery_ggplot(cbind(points$rows, panel = in_order(points$rows$parameter)), points$labels, "free")
}

errors_ggplot <- function(x) {
  layout <- error_layout(x)
  points <- layout$points
  # A ggplot has no size until it is drawn, so the names are placed for a panel of 6.5 by 4.2 inches.
  limits <- list(x = layout$across, y = c(layout$floor, layout$up[2]))
  inches <- c(x = 6.5, y = 4.2)
  to_inches <- function(values, side) inches[[side]] * log(values / limits[[side]][1]) / diff(log(limits[[side]]))
  from_inches <- function(values, side) limits[[side]][1] * exp(values / inches[[side]] * diff(log(limits[[side]])))
  widths <- 0.06 * nchar(points$group, "width")
  places <- place_names(to_inches(points$x, "x"), to_inches(points$y, "y"), widths, 0.12, c(0, inches[["x"]]))
  points <- cbind(points, name_x = from_inches(places$x, "x"), name_y = from_inches(places$y, "y"), side = places$side)
  ticks <- grDevices::axisTicks(log10(layout$up), log = TRUE)
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::annotate(
      "rect",
      xmin = limits$x[1], xmax = limits$x[2], ymin = layout$floor, ymax = layout$up[1], fill = "grey85"
    ) +
    ggplot2::geom_hline(yintercept = 1, colour = "grey60") +
    ggplot2::geom_segment(ggplot2::aes(xend = .data$name_x, yend = .data$name_y), colour = "grey70") +
    ggplot2::geom_point(ggplot2::aes(colour = error_labels[.data$part])) +
    ggplot2::geom_text(
      ggplot2::aes(.data$name_x, .data$name_y, label = .data$group, hjust = (1 - .data$side) / 2),
      size = 2.6
    ) +
    ggplot2::scale_x_log10(labels = number_labels) +
    ggplot2::scale_y_log10(breaks = ticks, labels = number_labels, minor_breaks = NULL) +
    ggplot2::coord_cartesian(limits$x, limits$y, expand = FALSE, clip = "off") +
    colour_scale(error_labels, colours[c("blue", "red")]) +
    ggplot2::labs(x = size_label, y = error_label) +
    ggplot2::theme(legend.position = "bottom", plot.margin = ggplot2::margin(6, 24, 6, 6))
}

fit_ggplot <- function(x) {
  rows <- x$table
  rows$panel <- in_order(unlist(attr(x, "titles"))[rows$statistic])
  rows$verdict <- fit_labels[2 + (rows$p_value < 0.05)]
  ggplot2::ggplot(rows, ggplot2::aes(y = downwards(.data$model), xmin = .data$lower, xmax = .data$upper)) +
    ggplot2::geom_linerange(ggplot2::aes(colour = .data$verdict), linewidth = 2) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$observed)) +
    ggplot2::facet_wrap("panel", scales = "free_x", labeller = ggplot2::label_wrap_gen(24)) +
    colour_scale(fit_labels[2:3], colours[c("blue", "red")]) +
    ggplot2::labs(x = "The line is the observed value", y = NULL)
}

comparison_ggplot <- function(x) {
  rows <- cbind(x$table, length = replace(x$table$probability, is.na(x$table$probability), 0))
  ggplot2::ggplot(rows, ggplot2::aes(.data$length, downwards(.data$model))) +
    ggplot2::geom_col(fill = colours[["blue"]]) +
    ggplot2::geom_text(ggplot2::aes(label = probability_labels(.data$probability)), hjust = -0.2) +
    ggplot2::scale_x_continuous(limits = c(0, 1.1), breaks = 0:4 / 4) +
    ggplot2::labs(x = "Posterior probability", y = NULL)
}
