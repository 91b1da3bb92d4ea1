is_design <- function(x) {
  inherits(x, c("survey.design", "svyrep.design", "svyimputationList", "multiframe", "multiphase"))
}

unsupported_feature <- function(design) {
  features <- c(
    "replicate weights" = inherits(design, "svyrep.design"),
    "several phases" = inherits(design, c("twophase", "twophase2", "multiphase")),
    "several frames" = inherits(design, "multiframe"),
    "multiple imputations" = inherits(design, "svyimputationList"),
    "its data in a database" = inherits(design, c("DBIsvydesign", "ODBCsvydesign", "tbl_lazy_svy")),
    "PPS sampling without replacement" = inherits(design, "pps") || isTRUE(unclass(design)[["pps"]]),
    "calibrated, raked or post-stratified weights" = !is.null(unclass(design)[["postStrata"]]),
    "a form that svydesign() does not make" = !inherits(design, "survey.design2"),
    "no data frame" = !is.data.frame(unclass(design)[["variables"]])
  )
  names(which(features))[1]
}

check_design <- function(design, given) {
  feature <- unsupported_feature(design)
  if (!is.na(feature)) {
    refuse(
      "This design has ", feature, ", which nsumnet cannot honour. It takes clusters as drawn with replacement ",
      "within strata, and weights as fixed. If that approximation suits your survey, give it a data frame, and name ",
      "the final weights and the first stage's clusters and strata in weights, cluster and strata."
    )
  }
  repeated <- intersect(given, c("weights", "cluster", "strata"))
  if (length(repeated) > 0) {
    refuse("The design already has its weights, clusters and strata. Leave out ", toString(repeated), ".")
  }
}

# A subset loses its other rows, but each remaining row still records how many clusters its stratum had.
# The result has, for each lost cluster, a row of the same stratum.
emptied_clusters <- function(design, stratum, cluster) {
  first <- which(!duplicated(stratum))
  left <- tabulate(stratum[!duplicated(cbind(stratum, cluster))], length(first))
  rep(first, design$fpc$sampsize[first, 1] - left)
}

read_design <- function(design, given) {
  check_design(design, given)
  design <- unclass(design)
  numbered <- function(labels) match(labels, unique(labels))
  strata <- design$strata[[1]]
  cluster <- numbered(design$cluster[[1]])
  emptied <- emptied_clusters(design, numbered(strata), cluster)
  rows <- seq_along(cluster)

  columns <- list(weights = c(1 / as.vector(design$prob), numeric(length(emptied))))
  if (anyDuplicated(cluster)) {
    columns$cluster <- c(cluster, length(cluster) + seq_along(emptied))
  }
  if (design$has.strata) {
    columns$strata <- strata[c(rows, emptied)]
  }
  data <- with_empty_rows(as.data.frame(design$variables), length(emptied))
  labels <- utils::tail(make.unique(c(names(data), paste0(".", names(columns)))), length(columns))
  data[labels] <- columns

  notes <- c(
    if (length(emptied) > 0) {
      sprintf("Sampling units that the subset emptied (%d) are kept with weight zero, for variance.", length(emptied))
    },
    if (!is.null(design$fpc$popsize)) {
      "The design's finite population correction is not applied, so sampling variance is overstated."
    }
  )
  c(list(data = data, notes = notes), stats::setNames(as.list(labels), names(columns)))
}

# Unless haven is loaded, indexing drops the attributes that mark a column's labels and missing values.
with_empty_rows <- function(data, count) {
  padded <- data[c(seq_len(nrow(data)), rep(NA, count)), , drop = FALSE]
  for (at in seq_along(data)) {
    for (name in c("labels", "na_values", "na_range")) {
      attr(padded[[at]], name) <- attr(data[[at]], name, exact = TRUE)
    }
  }
  rownames(padded) <- NULL
  padded
}
