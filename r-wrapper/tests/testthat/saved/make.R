# Saves a survey and a result of each kind, with what they printed and gave: Rscript make.R
# Run it once for each release, with that release installed. All the data are simulated. Never rewrite an earlier file.
library(nsumnet)

known <- c(teachers = 38600, nurses = 17900, new_mothers = 71500, twins = 54200)
answers <- as.data.frame(nbe_example)[c("region", "village", "weight", names(known), "msm", "sex_workers")]
answers <- answers[seq(1, nrow(answers), by = 5), ]
declare <- function(x, ...) nbe_survey(x, known = known, hidden = c("msm", "sex_workers"), population = 4200000, ...)
design <- survey::svydesign(~village, strata = ~region, weights = ~weight, data = answers)
groups <- c(names(known), "msm", "sex_workers")
banded <- replace(answers, groups, lapply(answers[groups], findInterval, c(0, 1, 2, 6)))
estimate <- function(survey) nbe_estimate(survey, models = c("field", "standard", "killworth"))

surveys <- list(
  built_in = nbe_example,
  columns = declare(answers, weights = "weight", cluster = "village", strata = "region", top_code = 30),
  design = declare(subset(design, village %% 3 > 0)),
  replicates = declare(survey::as.svrepdesign(design, "JKn")),
  banded = declare(banded, bands = list("1" = 0, "2" = 1, "3" = c(2, 5), "4" = c(6, Inf)), incomplete = "keep"),
  labelled = declare(answers, labels = c(msm = "these men"), denominators = list(msm = list(1250000, "adult men"))),
  stated = nbe_survey(cbind(answers, degree = 100 * (1 + answers$twins)), NULL, "msm", 4200000, degree = ~degree)
)
members <- data.frame(twins = c(4, 2, 6, 1, 3, 5), aware = c(1, 2, 2, 0, 1, 3), peers = c(9, 4, 20, 5, 8, 12))
sources <- data.frame(group = "msm", source = c("a", "b"), estimate = c(18000, 30000), floor = c(NA, 4000))
results <- list(
  estimates = estimate(surveys$columns),
  back = nbe_back_estimate(surveys$columns, models = c("field", "killworth")),
  check = nbe_check_fit(surveys$columns, models = "standard"),
  comparison = nbe_compare_models(surveys$columns),
  degrees = nbe_degrees(surveys$columns, by = "region"),
  areas = nbe_break_down(nbe_example, by = "region"),
  pooled = nbe_break_down(surveys$columns, by = "region", pool = TRUE),
  effects = nbe_degrees(surveys$columns, formula = ~region),
  visibility = nbe_measure_visibility(members, ~twins, ~aware, ~peers, public = surveys$columns),
  consensus = nbe_combine(sources, estimate(surveys$labelled)),
  plan = nbe_plan(respondents = c(200, 800), prevalence = 0.003, degree = 250)
)
saved <- list(
  surveys = surveys, sizes = lapply(surveys, function(survey) estimate(survey)$sizes),
  results = results, printed = lapply(results, function(result) capture.output(result)),
  draws = nbe_draws(results$estimates, n = 5)
)
saveRDS(saved, paste0(packageVersion("nsumnet"), ".rds"), compress = "xz")
