# An analysis's options, on their way to Python.

send_options <- function(...) {
  options <- list(...)
  Map(send_value, options, names(options))
}

send_visibility <- function(visibility) {
  send_by_name(visibility, "visibility", "c(msm = 0.5) or list(msm = c(0.5, 0.3, 0.7))")
}

send_models <- function(models, argument = "models") {
  if (is.list(models)) {
    listed <- if (inherits(models, "nbe_estimator")) list(models) else models
    models <- unlist(lapply(listed, function(one) if (inherits(one, "nbe_estimator")) estimator_path(one) else one))
    models <- if (is.null(models)) character() else models
  }
  # R and Python disagree about "~" on Windows.
  send_value(if (is.character(models)) path.expand(models) else models, argument)
}

send_areas <- function(by, reference, populations, totals, visibility) {
  if (is.matrix(populations)) {
    populations <- as.data.frame(populations)
  }
  populations <- if (is.data.frame(populations)) {
    send_known(populations)
  } else if (is.character(populations) && is.null(names(populations))) {
    send_path(populations, "populations")
  } else {
    send_by_name(populations, "populations", "c(North = 1200000, South = 950000)", "areas")
  }
  c(send_options(by = by, reference = reference), list(
    populations = populations, totals = send_by_name(totals, "totals", "list(msm = c(18000, 11000, 29000))"),
    visibility = send_visibility(visibility)
  ))
}
