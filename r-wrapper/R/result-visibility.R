#' Measure a hidden group's visibility
#'
#' The generalised scale-up, from a survey of the group's own members. Transmission is the share of members' contacts
#' who know that they are members. Popularity is members' mean contacts over the public's. Visibility is their product,
#' and divides the size. Given the chains of respondent-driven sampling, the intervals are the tree bootstrap's.
#'
#' @param members A data frame with a row for each member, or the path of a file of any format.
#' @param contacts The columns of how many people a member knows in some groups of known size: names, or a formula such
#'   as `~ teachers + nurses`. Where the public's groups have other names, map them: `c(knows_teachers = "teachers")`.
#' @param aware The columns, in the same order, of how many of those know that the member is one.
#' @param network_size The column of how many members each one knows. The weight is 1 over it.
#' @param weights The weights, in any other design. Like `network_size`, `id` and `recruiter`, it is a column's name, a
#'   formula or a vector.
#' @param id,recruiter Each member's id, and their recruiter's.
#' @param coupons In place of `recruiter`, the columns of the coupons handed out. `id` is then the coupon brought.
#' @param public For popularity: the public's [nbe_survey()] or `study.toml`; a data frame or file of a simple random
#'   sample; or their mean contacts in those groups.
#' @param top_code,missing_codes As in [nbe_survey()].
#' @param level The level of the intervals.
#' @param sheet,encoding,decimal For a file: the sheet of a workbook, the encoding of text, and the decimal mark.
#' @inheritParams nbe_estimate
#' @return A plain list with the [methods][nbe_result] of a result. Give it as `visibility = list(msm = measured)` to
#'   [nbe_estimate()], [nbe_break_down()] or [nbe_report()].
#'
#'   * `table`: `quantity` (transmission, popularity and visibility), `estimate`, `lower` and `upper`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' members <- data.frame(
#'   teachers = c(4, 2, 6, 1, 3, 5), aware = c(1, 2, 2, 0, 1, 3), peers = c(9, 4, 20, 5, 8, 12)
#' )
#' measured <- nbe_measure_visibility(members, ~teachers, ~aware, ~peers, public = nbe_example)
#' nbe_estimate(nbe_example, models = "field", visibility = list(msm = measured))
#' @export
nbe_measure_visibility <- function(members, contacts, aware, network_size = NULL, weights = NULL, id = NULL,
                                   recruiter = NULL, coupons = NULL, public = NULL, top_code = NULL,
                                   missing_codes = NULL, level = 0.95, seed = 0, sheet = NULL, encoding = NULL,
                                   decimal = NULL) {
  lists <- list(contacts = contacts, aware = aware, coupons = coupons)
  columns <- list(network_size = network_size, weights = weights, id = id, recruiter = recruiter)
  for (argument in if (is.data.frame(members)) names(columns)) {
    named <- as_columns(as.data.frame(members), columns[[argument]], argument)
    members <- named$data
    columns[argument] <- list(named$columns)
  }
  columns <- c(lists, columns)
  columns <- Map(names_in, columns, names(columns))
  options <- c(do.call(send_options, columns), send_options(
    top_code = top_code, missing_codes = missing_codes, level = level, seed = seed, sheet = sheet, encoding = encoding,
    decimal = decimal
  ))
  used <- c(names(contacts), unlist(columns))
  options$members <- send_side_table(members, "members", used)
  options$public <- if (!is.null(public)) send_public(public, used)
  analyse("measure_visibility", "nbe_visibility", c("table", "members"), options)
}

send_public <- function(public, groups) {
  if (is_design(public)) {
    refuse("To give a design as public, declare it first: public = nbe_survey(design, known = ..., population = ...).")
  }
  if (inherits(public, c("nbe_survey", "nbe_simulation")) || is_study(public)) {
    return(send_survey(nbe_survey(public)))
  }
  if (is.numeric(public)) send_value(public, "public") else send_side_table(public, "public", groups)
}

tidied.nbe_visibility <- function(x, level) {
  with_limits(x$table, x$table$quantity)
}

glanced.nbe_visibility <- function(x, model) {
  data.frame(nobs = attr(x, "members"), visibility = utils::tail(x$table$estimate, 1), level = attr(x, "level"))
}

charts_of.nbe_visibility <- function(x) list(factors = factors_chart)

factors_chart <- function(x) {
  table <- x$table
  rows <- data.frame(
    table[c("estimate", "lower", "upper")],
    label = table$quantity, series = table$quantity, weight = 2 + 2 * (table$quantity == "visibility"),
    remark = ifelse(is.na(table$estimate), "not measured", ""), line = 1, log_x = FALSE
  )
  xlab <- paste(with_level("Factor", attr(x, "level")), "(1 changes no size)")
  new_chart("intervals", rows, coloured(rows$series, "blue"), xlab, legend = FALSE, holds_x = 0)
}
