#' Rwanda's 2011 network scale-up survey
#'
#' *Estimating the Size of Populations through a Household Survey* (ESPHS), run by the Rwanda Biomedical Center and the
#' National Institute of Statistics of Rwanda: 2,406 respondents, 22 known groups and 4 hidden ones, with weights,
#' clusters and strata declared.
#'
#' The data are not in this package. They are published in Dennis Feehan's package networkreporting, and are read at
#' first use by the first of these ways that applies:
#'
#' 1. The folder in the environment variable `NSUMNET_ESPHS`, which must hold `example.survey.rda` and
#'    `example.knownpop.dat.rda`.
#' 2. An installed networkreporting.
#' 3. A download of those two files, checked by SHA-256, and kept in your system's cache folder or in `NSUMNET_CACHE`.
#'
#' @format A read-only [nbe_survey()]. `esphs$data` holds the answers, and `esphs$known` the known groups' sizes.
#' @examplesIf nzchar(Sys.getenv("NSUMNET_ESPHS"))
#' esphs
#' nbe_estimate(esphs, models = c("field", "killworth"))
#' @export
esphs <- structure(new.env(parent = emptyenv()), class = "nbe_survey")

#' A simulated survey
#'
#' 1,200 respondents in 60 villages of 4 regions, with 12 known groups and 3 hidden ones. It describes no real place,
#' and needs no download. Its note gives the true sizes. It declares `alike`, which is true of it.
#'
#' @format A read-only [nbe_survey()].
#' @examples
#' nbe_example
#' head(nbe_example)
#' @export
nbe_example <- structure(new.env(parent = emptyenv()), class = "nbe_survey")

# The fields are lazy, not the survey: R CMD check and code completion fetch every exported object.
bind_lazily <- function(survey, read) {
  lapply(survey_fields, function(name) {
    makeActiveBinding(name, env = survey, function(value) {
      if (!missing(value)) {
        refuse("A built-in survey cannot be changed. Make a copy that can, such as: mine <- nbe_survey(esphs)")
      }
      read()[[name]]
    })
  })
  lockEnvironment(survey)
}

# saveRDS() keeps a built-in survey's bindings and their code, not its data. So a copy saved by an earlier release lacks
# later fields, and calls this package's inner functions by their names: keep those that its load_*() used.
read_built_in <- function(survey) {
  get("read", environment(activeBindingFunction("data", survey)))()
}

load_example <- function() {
  if (is.null(session$example)) {
    session$example <- receive_survey(call_python("example"))
  }
  session$example
}
