is_design <- function(x) {
  inherits(x, c("survey.design", "svyrep.design", "svyimputationList", "multiframe", "multiphase"))
}

unsupported_feature <- function(design) {
  features <- c(
    "several phases" = inherits(design, c("twophase", "twophase2", "multiphase")),
    "several frames" = inherits(design, "multiframe"),
    "multiple imputations" = inherits(design, "svyimputationList"),
    "its data in a database" = inherits(design, c("DBIsvydesign", "DBIrepdesign", "ODBCsvydesign", "tbl_lazy_svy")),
    "PPS sampling without replacement" = inherits(design, "pps") || isTRUE(unclass(design)[["pps"]]),
    "a form that svydesign() does not make" = !inherits(design, c("survey.design2", "svyrep.design")),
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
  repeated <- intersect(given, c(design_arguments, "replicate_scale"))
  if (length(repeated) > 0) {
    refuse("The design already has its weights, clusters and strata. Leave out ", toString(repeated), ".")
  }
}

read_design <- function(design, given) {
  check_design(design, given)
  has_replicates <- inherits(design, "svyrep.design")
  fields <- if (has_replicates) read_replicate_design(design) else read_staged_design(unclass(design))
  is_part <- nrow(fields$data) > nrow(unclass(design)$variables) || is_subset(unclass(design))
  fields$notes <- c(if (is_part) domain_note, fields$notes)
  fields
}

# subset() leaves its call. srvyr and update() do not, but the weights keep the numbers of the rows that they came from.
is_subset <- function(design) {
  called <- if (is.call(design$call)) all.names(design$call[[1]])
  rows <- suppressWarnings(as.integer(names(or_else(design[["prob"]], design[["pweights"]]))))
  has_gaps <- isTRUE(max(0, rows) > length(rows))
  any(startsWith(as.character(called), "subset")) || (has_gaps && !any(grepl("^(as.)?sv(y|rep)design", called)))
}

read_replicate_design <- function(design) {
  # Its method of weights() undoes compression, and multiplies weights that are stored apart.
  loadNamespace("survey")
  replicates <- as.matrix(stats::weights(design, "analysis"))
  weights <- as.double(unlist(stats::weights(design, "sampling")))
  design <- unclass(design)
  weighted <- with_columns(as.data.frame(design$variables), list(weights), ".weights")
  replicated <- as_columns(weighted$data, replicates, "replicate_weights")
  list(
    data = replicated$data, weights = weighted$columns, replicate_weights = replicated$columns,
    replicate_scale = as.vector(design$scale * design$rscales),
    notes = if (!isTRUE(design$mse)) {
      "Replicates are compared with the whole sample's estimate, as with mse = TRUE in the survey package."
    }
  )
}

numbered <- function(labels) {
  match(labels, unique(labels))
}

# Whether every unit of each row's stratum was certain to be drawn at a stage.
is_certain <- function(design, stage) {
  drawn <- design$fpc$sampsize[, stage]
  certain <- if (!is.null(design$fpc$popsize)) {
    design$fpc$popsize[, stage] <= drawn * (1 + 1e-9)
  } else {
    NCOL(design$allprob) == ncol(design$cluster) & design$allprob[, min(stage, NCOL(design$allprob))] >= 1 & drawn == 1
  }
  stats::ave(certain %in% TRUE, numbered(design$strata[[stage]]), FUN = all)
}

# For each row, the first stage that sampled it by chance: a self-representing unit is a stratum of the next stage.
sampled_stage <- function(design) {
  stages <- rep(1, nrow(design$cluster))
  for (stage in seq_len(ncol(design$cluster) - 1)) {
    stages[stages == stage & is_certain(design, stage)] <- stage + 1
  }
  stages
}

# Each row's `stratum` and `cluster` at its stage, numbered, with the stratum's `name` and its units `drawn`.
sampling_units <- function(design, stages) {
  at_stage <- function(table, convert) do.call(cbind, lapply(table, convert))[cbind(seq_along(stages), stages)]
  stratum <- numbered(paste(stages, at_stage(design$strata, numbered)))
  # svydesign() turns the level that addNA() makes into NA.
  name <- at_stage(design$strata, function(labels) replace(as.character(labels), is.na(labels), "NA"))
  list(
    stratum = stratum, cluster = numbered(paste(stratum, at_stage(design$cluster, numbered))),
    name = make.unique(name[!duplicated(stratum)])[stratum],
    drawn = design$fpc$sampsize[cbind(seq_along(stages), stages)]
  )
}

# A subset loses its other rows, but each remaining row still records how many clusters its stratum had.
# The result has, for each lost cluster, a row of the same stratum.
emptied_clusters <- function(units) {
  first <- which(!duplicated(units$stratum))
  left <- tabulate(units$stratum[!duplicated(units$cluster)], length(first))
  rep(first, pmax(units$drawn[first] - left, 0, na.rm = TRUE))
}

read_staged_design <- function(design) {
  if (nrow(design$variables) == 0) {
    return(list(data = as.data.frame(design$variables)))
  }
  stages <- sampled_stage(design)
  units <- sampling_units(design, stages)
  emptied <- emptied_clusters(units)

  columns <- list(weights = c(1 / as.vector(design$prob), numeric(length(emptied))))
  if (anyDuplicated(units$cluster)) {
    columns$cluster <- c(units$cluster, length(stages) + seq_along(emptied))
  }
  if (design$has.strata || any(stages > 1)) {
    as_given <- all(stages == 1) && !anyNA(design$strata[[1]])
    columns$strata <- (if (as_given) design$strata[[1]] else units$name)[c(seq_along(stages), emptied)]
  }
  padded <- with_empty_rows(as.data.frame(design$variables), length(emptied))
  added <- with_columns(padded, columns, paste0(".", names(columns)))
  c(
    list(data = added$data, notes = design_notes(design, stages, units, emptied)),
    stats::setNames(as.list(added$columns), names(columns))
  )
}

design_notes <- function(design, stages, units, emptied) {
  # Python warns that a stratum of one unit understates variance, and both cannot be said.
  overstated <- if (!any(units$drawn %in% 1)) ", so sampling variance is overstated"
  c(
    if (length(emptied) > 0) {
      sprintf("Sampling units that the subset emptied (%d) are kept with weight zero, for variance.", length(emptied))
    },
    if (any(stages > 1)) {
      count <- length(unique(design$cluster[[1]][stages > 1]))
      sprintf("Self-representing units (%d) are taken as strata, with the next stage's units as clusters.", count)
    },
    if (!is.null(design$fpc$popsize)) {
      paste0("The design's finite population correction is not applied", overstated, ".")
    },
    if (!is.null(design[["postStrata"]])) {
      paste(
        "The raked, post-stratified or calibrated weights are taken as fixed.",
        "Intervals leave out any precision that the adjustment gained; replicate weights would include it."
      )
    }
  )
}
