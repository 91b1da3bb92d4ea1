#' Write the analyst's report
#'
#' Writes the whole analysis as one HTML file, which opens offline and prints well: the answer, why it is uncertain,
#' the areas and degrees, the evidence, sensitivity, the data and a paragraph on methods. It holds no respondent's row.
#'
#' @inheritParams nbe_break_down
#' @param path The file to write.
#' @param title The report's heading.
#' @return `path`, invisibly. The report's warnings are also signalled.
#' @examples
#' \dontrun{
#' browseURL(nbe_report(esphs, "rwanda.html", by = ~region))
#' }
#' @export
nbe_report <- function(x, path = "report.html", by = NULL, ..., reference = NULL, populations = NULL, totals = NULL,
                       visibility = NULL, title = NULL, seed = 0) {
  sent_path <- send_path(path, "path")
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  options <- send_options(
    by = grouped$by, reference = reference, populations = populations, totals = totals, visibility = visibility,
    title = title, seed = seed
  )
  survey <- send_survey(grouped$survey, options[["by"]])
  warnings <- call_python("report", survey, sent_path, options, call_text(match.call()))
  signal_notes(as.character(warnings))
  invisible(path)
}

# Under do.call() a call holds its arguments' values, and respondents' rows must not reach the report.
call_text <- function(call) {
  arguments <- as.list(call)[-1]
  for (name in intersect(names(arguments), c("x", "by", design_arguments))) {
    if (!is.language(arguments[[name]]) && (is.recursive(arguments[[name]]) || length(arguments[[name]]) > 1)) {
      arguments[[name]] <- as.name(name)
    }
  }
  as_utf8(paste(trimws(deparse(as.call(c(quote(nbe_report), arguments)), 70)), collapse = "\n  "))
}
