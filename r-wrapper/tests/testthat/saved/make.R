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
  banded = declare(banded, bands = list("1" = 0, "2" = 1, "3" = c(2, 5), "4" = c(6, Inf)), incomplete = "keep")
)
results <- list(
  estimates = estimate(surveys$columns),
  back = nbe_back_estimate(surveys$columns, models = c("field", "killworth")),
  check = nbe_check_fit(surveys$columns, models = "standard"),
  comparison = nbe_compare_models(surveys$columns),
  degrees = nbe_degrees(surveys$columns, by = "region"),
  areas = nbe_break_down(nbe_example, by = "region")
)
saved <- list(
  surveys = surveys, sizes = lapply(surveys, function(survey) estimate(survey)$sizes),
  results = results, printed = lapply(results, function(result) capture.output(result)),
  draws = nbe_draws(results$estimates, n = 5)
)
saveRDS(saved, paste0(packageVersion("nsumnet"), ".rds"), compress = "xz")
