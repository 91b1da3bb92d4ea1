#' Declare a survey
#'
#' Joins the answers to "how many X do you know?" with the sizes of the known groups and the sampling design, and
#' checks them. [nbe_estimate()] and the other analyses take the result, or take these same arguments directly.
#'
#' By default, a respondent who lacks an answer for a known group is dropped. One who lacks it for a hidden group is
#' dropped for that group alone. A factor is read by its levels, and a `haven` column by its stored values, with those
#' declared missing as missing.
#'
#' @section Designs from the survey package:
#' A [survey::svydesign()] or a `srvyr` design supplies the weights and the first stage's clusters and strata. Where a
#' stage's units are self-representing, the next stage is used. After `subset()`, emptied clusters are kept as rows of
#' weight zero, so the variance is that of a domain. Raked, post-stratified and calibrated weights are taken as fixed,
#' and a finite population correction is not applied; a note says so. A [survey::svrepdesign()] supplies its weights,
#' replicate weights and their scales. Two-phase, PPS and database designs are refused.
#'
#' @param x A data frame or a matrix with one row per respondent and one named column of counts per group; a design
#'   from the survey package; a declared survey such as [esphs]; or the path of a `study.toml`. The other arguments
#'   replace parts of the last two's declarations.
#' @param known Each known group's size in people: a vector named by column, or a data frame of names and sizes.
#'   It may be left out if `degree` is given.
#' @param hidden The names of the columns of the groups to estimate, or a formula such as `~ msm + idu`.
#' @param population The number of people in the whole population.
#' @param weights,cluster,strata Each a column's name, a formula such as `~w` or `~1/p`, or a vector with a value for
#'   each row. Clusters are nested in strata. `NULL` means none, and removes one from a declared survey.
#' @param top_code Counts above it are lowered to it: one number, or a vector named by column.
#' @param missing_codes Numbers or words that stand for no answer in a count, such as `c(98, 99)`.
#' @param alike `TRUE`, or the names of hidden groups, to state that they are reported like the known groups. `field`
#'   then never widens their intervals.
#' @param bands For answers that are bands of counts: the least and most of each code, as in
#'   `list("1" = 0, "2" = 1, "3" = c(2, 4), "4" = c(5, Inf))`; a list of those by column; or `"labels"`, to read them
#'   from text, factor levels or `haven` labels such as `2-5` and `11+`.
#' @param blank_is_zero Whether a blank count is 0, unless the respondent left every count blank. A value that `haven`
#'   declares missing, or a tagged `NA`, is no blank.
#' @param incomplete `"drop"`, or `"keep"` to use respondents who answered about at least half of the known groups.
#' @param replicate_weights Full weights, not multipliers: the names of their columns, a prefix that they share, or a
#'   matrix with a row for each respondent. They take the place of `cluster` and `strata`.
#' @param replicate_scale The variance is the sum of `replicate_scale * (replicate - estimate)^2`. One number, or one
#'   for each replicate; by default, one over their number.
#' @param labels What people call each group, hidden or known: `c(msm = "men who have sex with men")`. Or `"file"`, to
#'   take the variable labels that `haven` or `foreign` read. Printed tables, plots and the report use them.
#' @param denominators By hidden group, the people of whom it is a part: `list(msm = list(2800000, "adult men"))`, or
#'   the number alone. Sizes are then given as proportions too. A declared survey's lapse with a new `population`.
#' @param degree The column in which respondents state how many people they know, or columns to add up:
#'   `~ relatives + friends`. Where there are known groups too, those set the scale.
#' @return An `nbe_survey`, whose elements are `data`, the other arguments, and `notes` on where the data came from.
#'   `print()` shows what will be dropped, capped or assumed. It has the [methods][subset.nbe_survey] of a data frame.
#' @examples
#' answers <- as.data.frame(nbe_example)
#' survey <- nbe_survey(
#'   answers,
#'   known = c(teachers = 38600, nurses = 17900, new_mothers = 71500, twins = 54200),
#'   hidden = "msm", population = 4200000,
#'   weights = ~weight, cluster = ~village, strata = ~region
#' )
#' nbe_survey(survey, top_code = 10)
#' @export
nbe_survey <- function(x, known, hidden, population, weights = NULL, cluster = NULL, strata = NULL, top_code = NULL,
                       missing_codes = NULL, alike = FALSE, bands = NULL, blank_is_zero = FALSE, incomplete = "drop",
                       replicate_weights = NULL, replicate_scale = NULL, labels = NULL, denominators = NULL,
                       degree = NULL) {
  frame <- environment()
  given <- Filter(function(name) !eval(call("missing", as.name(name)), frame), declaration)
  values <- mget(given)
  for (argument in setdiff(given, design_arguments)) {
    values[argument] <- list(names_in(values[[argument]], argument))
  }
  if (is_study(x)) {
    # Python reads the file by what it can be told. Formulas, vectors and NULL are applied afterwards.
    told <- vapply(given, function(name) !name %in% design_arguments || is_text(values[[name]]), TRUE)
    told <- told & lengths(values) > 0
    x <- receive_survey(call_python("study", send_path(x, "x"), do.call(send_options, values[told])))
    values <- values[!told]
  }
  survey <- as_undeclared(x, given)
  if (!is.null(values[["population"]]) && !isTRUE(all.equal(as.vector(values$population), survey$population))) {
    survey["denominators"] <- list(NULL)
  }
  survey[names(values)] <- values
  check_complete(unclass(survey))
  for (argument in intersect(names(values), design_arguments)) {
    named <- as_columns(survey$data, survey[[argument]], argument)
    survey[c("data", argument)] <- named[c("data", "columns")]
  }
  survey <- without_absent_groups(survey, setdiff(c("labels", "denominators"), given))
  call_python("describe", send_survey(survey))
  survey
}

is_text <- function(value) {
  is.character(value) && length(value) == 1
}

is_study <- function(x) {
  is_text(x) && grepl("[.]toml([.]txt)?$", x, ignore.case = TRUE)
}

check_complete <- function(fields) {
  meanings <- c(
    known = if (is.null(fields$degree)) "known (the known groups' sizes, by column name; or else degree)",
    hidden = "hidden (the columns of the groups to estimate, if any)",
    population = "population (the number of people in it)"
  )
  lacking <- Filter(function(name) is.null(fields[[name]]), names(meanings))
  if (any(lacking != "hidden")) {
    refuse("The survey's declaration is incomplete. Give ", paste(meanings[lacking], collapse = " and "), ".")
  }
}

# What an earlier declaration said of a group leaves with that group.
without_absent_groups <- function(survey, fields) {
  for (field in fields) {
    said <- .subset2(survey, field)
    if (!is.null(names(said))) {
      kept <- find_columns(said, c(survey$hidden, if (field == "labels") known_names(survey$known)))
      survey[field] <- list(if (length(kept) > 0) said[kept])
    }
  }
  survey
}

declaration <- names(formals(nbe_survey))[-1]
later_fields <- declaration[-seq_len(match("replicate_scale", declaration))]
design_arguments <- c("weights", "cluster", "strata", "replicate_weights")

# `outside` holds the rows that subset() left out. The notes stand where the first release put them.
survey_fields <- c("data", append(declaration, "notes", match("missing_codes", declaration)), "outside")

# A field that is absent, as in a survey that an earlier release saved, is NULL and takes its default.
new_survey <- function(fields) {
  if (is.environment(fields)) {
    fields <- read_built_in(fields)
  }
  structure(sapply(survey_fields, function(name) .subset2(fields, name), simplify = FALSE), class = "nbe_survey")
}

as_undeclared <- function(x, given) {
  if (inherits(x, "nbe_simulation")) {
    x <- x$survey
  }
  if (inherits(x, "nbe_survey")) {
    return(new_survey(x))
  }
  if (is.matrix(x) && is.null(colnames(x))) {
    refuse("The matrix has no column names. Set colnames() to the groups' names, as known and hidden give them.")
  }
  if (!is_design(x) && !is.matrix(x) && !is.data.frame(x)) {
    refuse(
      "The survey must be a data frame, a matrix or a survey::svydesign(), not ", class(x)[1], ". ",
      "Read a file first, with read.csv() or the haven package, or give a study.toml."
    )
  }
  fields <- if (is_design(x)) read_design(x, given) else list(data = as.data.frame(if (is.matrix(x)) unclass(x) else x))
  fields$data <- with_own_labels(fields$data)
  fields$notes <- c(fields$notes, grouping_note(x))
  new_survey(fields)
}

# The columns of dplyr's or srvyr's group_by().
grouping_columns <- function(x) {
  data <- if (is_design(x)) unclass(x)[["variables"]] else x
  if (inherits(data, "grouped_df")) setdiff(names(attr(data, "groups")), ".rows")
}

grouping_note <- function(x) {
  columns <- grouping_columns(x)
  if (length(columns) > 0) {
    paste0(
      "Warning: the grouping by ", toString(sQuote(columns, FALSE)), " is not used. ",
      "To compare the groups, give the grouped data to nbe_break_down(), or to nbe_degrees() for their degrees."
    )
  }
}
