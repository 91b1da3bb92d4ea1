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
    totals = send_totals(value),
    sources = send_side_table(value, name),
    visibility = send_by_name(value, name, "c(msm = 0.5) or list(msm = measured)", send = send_visibility),
    denominators = send_by_name(value, name, 'list(msm = list(2800000, "adult men"))'),
    top_code = if (length(value) == 1) send_plain(value, name) else send_by_name(value, name, "c(teachers = 30)"),
    if (name %in% by_position) send_value(value, name) else send_plain(value, name)
  )
}

# The names that these may carry mean nothing.
by_position <- c(
  "hidden", "population", "weights", "cluster", "strata", "missing_codes", "alike", "replicate_weights", "degree",
  "replicate_scale", "by", "reference", "level", "seed", "replicates", "title", "n", "model", "targets", "aware",
  "coupons", "respondents", "cluster_size"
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

send_side_table <- function(table, argument, columns = NULL) {
  if (!is.data.frame(table) && !is_text(table)) {
    refuse(argument, " must be a data frame or the path of a file, not ", class(table)[1], ".")
  }
  if (is_text(table)) send_path(table, argument) else send_columns(as.data.frame(table), columns)
}

send_totals <- function(totals) {
  if (inherits(totals, "nbe_consensus")) {
    return(send_table(totals$quantiles))
  }
  send_by_name(totals, "totals", "list(msm = c(18000, 11000, 29000)), or be a result of nbe_combine()")
}

# One group's visibility, or one factor of it. Three numbers are always an estimate and its limits.
send_visibility <- function(value, argument) {
  if (inherits(value, "nbe_visibility")) {
    return(list(table = send_table(value$table), notes = send_text(value$notes)))
  }
  if (is.data.frame(value) || is_text(value)) {
    return(send_side_table(value, argument))
  }
  if (!has_distinct_names(value) || (is.atomic(value) && length(value) != 2)) {
    warn_of_three_factors(value)
    return(send_in_order(value, argument))
  }
  send_by_name(value, argument, "list(transmission = 0.5, popularity = 0.7)", "factors", send_visibility)
}

warn_of_three_factors <- function(value) {
  if (length(value) == 3 && has_distinct_names(value) && !any(grepl("lo|lcl|min|%", names(value), TRUE))) {
    signal_notes(paste0(
      "Warning: in visibility, ", toString(names(value)), " are read as an estimate and its limits. ",
      "If they are three factors, give them in list()."
    ))
  }
}
