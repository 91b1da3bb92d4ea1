# An analysis's options and a survey's keywords, on their way to Python. What is NULL takes Python's default.

send_options <- function(...) {
  options <- Filter(Negate(is.null), list(...))
  Map(send_option, options, names(options))
}

# An option needs no line here if it holds plain values, or values by name.
send_option <- function(value, name) {
  switch(name,
    known = send_known(value),
    bands = send_bands(value),
    models = send_models(value),
    populations = send_populations(value),
    totals = send_by_name(value, name, "list(msm = c(18000, 11000, 29000))"),
    visibility = send_by_name(value, name, "c(msm = 0.5) or list(msm = c(0.5, 0.3, 0.7))"),
    top_code = if (length(value) == 1) send_nested(value, name) else send_by_name(value, name, "c(teachers = 30)"),
    if (name %in% by_position) send_value(value, name) else send_nested(value, name)
  )
}

# The names that these may carry mean nothing.
by_position <- c(
  "hidden", "population", "weights", "cluster", "strata", "missing_codes", "alike", "replicate_weights",
  "replicate_scale", "by", "reference", "level", "seed", "replicates", "title", "n", "model", "targets"
)

send_models <- function(models, argument = "models") {
  if (is.list(models)) {
    listed <- if (inherits(models, "nbe_estimator")) list(models) else models
    paths <- lapply(listed, function(one) if (inherits(one, "nbe_estimator")) estimator_path(one) else one)
    models <- or_else(unlist(paths), character())
  }
  # R and Python disagree about "~" on Windows.
  send_value(if (is.character(models)) path.expand(models) else models, argument)
}

send_populations <- function(populations) {
  if (is.matrix(populations) || is.data.frame(populations)) {
    return(send_known(populations))
  }
  if (is.character(populations) && is.null(names(populations))) {
    return(send_path(populations, "populations"))
  }
  send_by_name(populations, "populations", "c(North = 1200000, South = 950000)", "areas")
}
