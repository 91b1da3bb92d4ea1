#' Write the analyst's report
#'
#' Writes the whole analysis as one HTML file, which opens offline and prints well: the answer, why it is uncertain,
#' the areas and degrees, the evidence, sensitivity, the data and a paragraph on methods. It holds no respondent's row.
#'
#' @inheritParams nbe_break_down
#' @param path The file to write.
#' @param title The report's heading.
#' @param sources Other estimates of the hidden groups, as in [nbe_combine()]. The report then leads with the consensus.
#' @param pool Whether to pool the areas. By default they are pooled where some would otherwise get no number.
#' @param boundaries The path of a GeoJSON file of the areas, for a map.
#' @return `path`, invisibly. The report's warnings are also signalled.
#' @examples
#' \dontrun{
#' browseURL(nbe_report(esphs, "rwanda.html", by = ~region))
#' }
#' @export
nbe_report <- function(x, path = "report.html", by = NULL, ..., reference = NULL, populations = NULL, totals = NULL,
                       visibility = NULL, title = NULL, seed = 0, sources = NULL, pool = NULL, within = NULL,
                       boundaries = NULL, populations_sheet = NULL) {
  sent_path <- send_path(path, "path")
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  sent <- area_options(grouped, reference, populations,
    totals = totals, visibility = visibility, title = title, seed = seed, sources = sources, pool = pool,
    within = within, boundaries = if (!is.null(boundaries)) send_path(boundaries, "boundaries"),
    populations_sheet = populations_sheet
  )
  survey <- send_survey(sent$survey, sent$further)
  study <- if (is_study(x)) send_path(x, "x")
  warnings <- call_python("report", survey, sent_path, sent$options, call_text(match.call()), study)
  signal_notes(as.character(warnings))
  invisible(path)
}

# Under do.call() a call holds its arguments' values, and respondents' rows must not reach the report.
call_text <- function(call) {
  arguments <- as.list(call)[-1]
  for (name in intersect(names(arguments), c("x", "by", "within", design_arguments))) {
    value <- arguments[[name]]
    if (!is.language(value) && (is.recursive(value) || length(value) > 2)) {
      arguments[[name]] <- as.name(name)
    }
  }
  as_utf8(paste(trimws(deparse(as.call(c(quote(nbe_report), arguments)), 70)), collapse = "\n  "))
}
