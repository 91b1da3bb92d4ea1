# The `limits`, `log`, `ticks` and `labels` of an axis that holds `values`. A narrow one gets fewer ticks.
number_axis <- function(values, log, given = NULL, narrow = FALSE) {
  values <- or_else(given, unlist(values, use.names = FALSE))
  values <- values[is.finite(values)]
  if (is.na(log)) {
    log <- length(values) > 0 && min(values) > 0 && max(values) > 10 * min(values)
  }
  limits <- if (is.null(given)) padded_range(values[!log | values > 0], log) else checked_limits(given, log)
  most <- if (narrow) 4 else 6
  ticks <- if (log) log_ticks(limits, most) else pretty(limits, min(most, 5))
  ticks <- ticks[ticks == clamped(ticks, limits)]
  labels <- format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
  list(limits = limits, log = log, ticks = ticks, labels = labels)
}

padded_range <- function(values, log) {
  ends <- range(if (length(values) > 0) values else c(1, 1000))
  if (log) ends * c(1 / 1.4, 1.4) else ends + c(-1, 1) * if (diff(ends) > 0) 0.05 * diff(ends) else 0.5
}

checked_limits <- function(given, log) {
  if (!is.numeric(given) || length(given) != 2 || !all(is.finite(given), given[1] < given[2], given > 0 | !log)) {
    refuse("An axis's limits must be two rising numbers", if (log) ", above 0 since it is logarithmic", ".")
  }
  given
}

# Round numbers: up to `most` if they can be had, and at least three.
log_ticks <- function(limits, most) {
  decades <- 10^seq(floor(log10(limits[1])), ceiling(log10(limits[2])))
  candidates <- list(decades, c(1, 3) %o% decades, c(1, 2, 5) %o% decades, pretty(limits, 4), pretty(limits, 8))
  inside <- lapply(candidates, function(ticks) ticks[ticks == clamped(ticks, limits)])
  fitting <- Filter(function(ticks) length(ticks) %in% 3:most, inside[3:1])
  ticks <- Find(function(ticks) length(ticks) >= 3, c(fitting, inside))
  ticks[seq(1, length(ticks), by = ceiling(length(ticks) / (most + 1)))]
}

# For a panel's named points, where each name covers the least: `name_x`, `name_y` and `hjust`.
# Both axes are logarithmic. `inches` are their lengths, and `width_of` and `height` measure text in inches.
placed_names <- function(panel, inches, width_of, height) {
  names(inches) <- c("x", "y")
  rows <- panel$rows[nzchar(panel$rows$name), ]
  to_inches <- function(values, side) inches[[side]] * log(values / panel[[side]]$limits[1], span(side))
  from_inches <- function(values, side) panel[[side]]$limits[1] * span(side)^(values / inches[[side]])
  span <- function(side) abs(panel[[side]]$limits[2] / panel[[side]]$limits[1])
  across <- to_inches(rows$x, "x")
  up <- to_inches(rows$y, "y")
  taken <- cbind(across - 0.04, across + 0.04, up - 0.04, up + 0.04)
  options <- expand.grid(side = c(1, -1), rise = c(0, rbind(1:7, -(1:7))))
  rows[c("name_x", "name_y", "hjust")] <- list(rows$x)
  for (at in seq_along(across)) {
    near <- across[at] + 0.07 * options$side
    far <- near + width_of(rows$name[at]) * options$side
    middle <- up[at] + height * options$rise
    boxes <- cbind(pmin(near, far), pmax(near, far), middle - height / 2, middle + height / 2)
    clashes <- apply(boxes, 1, function(box) {
      overlaps <- box[1] < taken[, 2] & box[2] > taken[, 1] & box[3] < taken[, 4] & box[4] > taken[, 3]
      sum(overlaps) + 3 * any(box[c(1, 3)] < 0, box[c(2, 4)] > inches)
    })
    best <- which.min(clashes)
    taken <- rbind(taken, boxes[best, ])
    rows$name_x[at] <- from_inches(near[best], "x")
    rows$name_y[at] <- from_inches(middle[best], "y")
    rows$hjust[at] <- (1 - options$side[best]) / 2
  }
  rows
}
