#' Simulate a survey
#'
#' Draws one survey from a built-in model, with the truth behind it.
#'
#' @param model A built-in model: `"field"`, `"standard"`, `"sbm"`, `"latent"`, `"recall"`, `"combined"` or `"uneven"`.
#'   Models of your own are written in Python.
#' @param prior A named list of entries that replace those of the model's prior. Each is a number, which fixes the
#'   parameter, or one of `~uniform(lower, upper)`, `~loguniform(lower, upper)`, `~beta(a, b)` and `~normal(mean, sd)`.
#'   Every model has `prevalence`, and `mu` and `sigma` of log degree. `prevalence` may have an entry per hidden group.
#' @param design A named list that describes the surveys. The default is the range of the shipped networks.
#'
#'   * `respondents`: effective respondents, as one number or `c(least, most)`.
#'   * `known`: the known groups' prevalences. Or else `known_groups` and `known_prevalence`, the ranges of their
#'     number and of their total prevalence.
#'   * `hidden`: the number of hidden groups.
#'   * `complex_share`: the share of surveys with strata, clusters or weights. It is 0.5, or 0 for one size of survey.
#'   * `degrees_of_freedom`: the fewest design degrees of freedom.
#' @param population The number of people in the population, by default ten million.
#' @inheritParams nbe_estimate
#' @return A list of `survey`, an [nbe_survey()], and `truth`, the true parameters with the hidden groups' `sizes`.
#'   The analyses take the list as they take its survey.
#' @examples
#' simulated <- nbe_simulate("standard", prior = list(prevalence = 0.01, mu = ~ uniform(4, 6)),
#'   design = list(respondents = 300, known = c(0.02, 0.01, 0.005), hidden = 1)
#' )
#' simulated$truth$sizes
#' nbe_estimate(simulated$survey, models = "standard")
#' @export
nbe_simulate <- function(model, prior = NULL, design = NULL, population = NULL, seed = 0) {
  reply <- call_python("simulate", send_scenario(prior, design, model = model, population = population, seed = seed))
  survey <- receive_survey(reply$survey)
  truth <- lapply(reply$truth, unlist)
  names(truth$sizes) <- survey$hidden
  structure(list(survey = survey, truth = truth), class = c("nbe_simulation", "list"))
}

#' @export
print.nbe_simulation <- function(x, ...) {
  warn_unused(..., .passed = printing)
  do.call(print, c(list(unclass(x)), list(...)[argument_names(...) %in% printing]))
  invisible(x)
}

#' Train an estimator
#'
#' Trains a network on simulations from a built-in model: for a survey outside the range of the shipped networks, or
#' with a better prior. It takes some minutes, and needs `nbe_install(train = TRUE)`. Using the result does not.
#'
#' @inheritParams nbe_simulate
#' @param simulations The number of simulated surveys, by default 25,000.
#' @param name What results call the estimator, by default the model's name.
#' @param summary How the network reads a survey: `"pairs"`, `"groups"` or `"rows"`. The default suits the model.
#' @param targets The parameters to estimate. Any but sizes and degree need `summary = "rows"`.
#' @param depth The hidden layers of the inner network.
#' @param epochs The most passes over the simulations, by default 24.
#' @param workers The processes that simulate, or -1 for one on each core.
#' @param device torch's name for where to train.
#' @param checkpoints A folder. The same call then resumes an interrupted run.
#' @param path A file to write the estimator to as well, which Python and the command line can open.
#' @param protocol `"paper"` trains `summary = "rows"` as the paper did, which is slower than the default.
#' @return An `nbe_estimator`, to give in `models` or to [nbe_assess()]. It survives [saveRDS()]. It is a list of
#'   `name`, `targets`, `coverage` (measured on held-out simulations) and `bytes`, those of its file.
#' @examples
#' \dontrun{
#' small <- nbe_train("field", design = list(respondents = c(15, 100)), name = "small surveys")
#' nbe_assess(small)
#' nbe_estimate(nbe_example[1:25, ], models = list(small, "killworth"))
#' }
#' @export
nbe_train <- function(model, prior = NULL, design = NULL, simulations = NULL, seed = 0, name = NULL, summary = NULL,
                      targets = NULL, depth = 2, epochs = NULL, workers = 1, device = "cpu", checkpoints = NULL,
                      path = NULL, protocol = NULL) {
  options <- send_scenario(prior, design,
    model = model, simulations = simulations, seed = seed, name = name, summary = summary, targets = targets,
    depth = depth, epochs = epochs, workers = workers, device = device, protocol = protocol,
    checkpoints = if (!is.null(checkpoints)) send_path(checkpoints, "checkpoints")
  )
  if (!is.null(path)) {
    check_writable(send_path(path, "path"))
  }
  written <- tempfile(fileext = ".safetensors")
  on.exit(unlink(written), add = TRUE)
  reply <- call_python("train", options, as_utf8(written))
  estimator <- list(
    name = reply$name, targets = unlist(reply$targets), coverage = do.call(rbind, lapply(reply$coverage, list2DF)),
    bytes = readBin(written, "raw", file.size(written))
  )
  if (!is.null(path) && !suppressWarnings(file.copy(written, path, overwrite = TRUE, copy.mode = FALSE))) {
    signal_notes(paste0("Warning: ", path, " could not be written. Keep the estimator with saveRDS()."))
  }
  structure(estimator, class = "nbe_estimator")
}

check_writable <- function(path) {
  if (dir.exists(path) || file.access(if (file.exists(path)) path else dirname(path), 2) != 0) {
    refuse(path, " cannot be written. In path, name a file in a folder that exists and that you may write to.")
  }
}

#' @export
print.nbe_estimator <- function(x, ...) {
  warn_unused(..., .passed = printing)
  widest <- x$coverage[x$coverage$level == max(x$coverage$level), ]
  writeLines(c(
    sprintf("<Estimator '%s'>", x$name),
    sprintf(
      "Its %g%% intervals cover, on held-out simulations: %s", 100 * widest$level[1],
      toString(sprintf("%s %.2f", widest$target, widest$coverage))
    )
  ))
  invisible(x)
}

# Python opens estimators from files. This one is in R's temporary folder, under a name that its contents decide.
estimator_path <- function(estimator) {
  written <- tempfile()
  writeBin(estimator$bytes, written)
  path <- file.path(tempdir(), paste0(tools::md5sum(written), ".safetensors"))
  file.copy(written, path)
  unlink(written)
  path
}

send_scenario <- function(prior, design, ...) {
  if (length(prior) > 0 && !has_distinct_names(prior)) {
    refuse("prior must name each of its parameters once, such as list(mu = ~uniform(4, 9), sigma = 1).")
  }
  prior <- if (length(prior) > 0) {
    list(names = send_text(names(prior)), values = unname(Map(send_entry, prior, names(prior))))
  }
  if (is_design(design) || inherits(design, "nbe_survey")) {
    refuse("design describes the surveys to simulate, such as list(respondents = c(15, 100)). It is not a survey.")
  }
  design <- send_by_name(design, "design", "list(respondents = c(15, 100), known_groups = 8)", "parts")
  c(send_options(...), Filter(Negate(is.null), list(prior = prior, design = design)))
}

send_entry <- function(entry, name) {
  if (is_number(entry)) {
    return(as.double(entry))
  }
  if (name == "prevalence" && is.vector(entry) && length(entry) > 1) {
    return(lapply(unname(entry), send_entry, name))
  }
  send_distribution(entry, name)
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && !is.na(value)
}

send_distribution <- function(entry, name) {
  call <- if (inherits(entry, "formula")) entry[[length(entry)]]
  numbers <- if (is.call(call)) lapply(as.list(call)[-1], eval, environment(entry))
  if (length(numbers) != 2 || !all(vapply(numbers, is_number, TRUE))) {
    refuse("The prior of '", name, "' must be one number, or a distribution with two, such as ~uniform(4, 9).")
  }
  keys <- if (is.null(names(numbers))) c("", "") else names(numbers)
  list(distribution = deparse1(call[[1]]), numbers = lapply(unname(numbers), as.double), keys = send_text(keys))
}
