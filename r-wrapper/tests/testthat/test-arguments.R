expect_told <- function(code) {
  said <- tryCatch(capture.output(code), warning = conditionMessage, error = conditionMessage)
  testthat::expect_match(said, "levle", all = FALSE, label = deparse1(substitute(code)))
}

test_that("every exported function names a misspelt argument", {
  needs_python()
  functions <- Filter(is.function, mget(getNamespaceExports("nsumnet"), asNamespace("nsumnet")))
  expect_gte(length(functions), 16)
  for (exported in functions) expect_told(exported(nbe_example, levle = 0.8))
})

test_that("every method names a misspelt argument", {
  needs_python()
  needs_package("generics")
  needs_package("ggplot2")
  withr::local_pdf(NULL)
  results <- every_result
  estimator <- structure(list(name = "mine", coverage = data.frame(level = 0.9, target = "mu", coverage = 0.9)),
    class = "nbe_estimator"
  )
  simulation <- nbe_simulate("standard", design = list(respondents = 40, known_groups = 3))
  objects <- c(results, list(nbe_example, simulation, estimator, summary(results$estimates)))
  registered <- getNamespaceInfo("nsumnet", "S3methods")
  operators <- c("[", "[[", "$", "[[<-", "$<-")
  for (at in which(!registered[, 1] %in% operators)) {
    method <- get(paste(registered[at, 1], registered[at, 2], sep = "."))
    fitting <- Filter(function(object) inherits(object, unlist(registered[at, 2])), objects)
    expect_gt(length(fitting), 0)
    for (object in fitting) expect_told(method(object, levle = 0.8))
  }
  expect_told(nbe_example[1, levle = 0.8])
  expect_warning(plot(results$estimates, pch = 3), "pch", class = "nbe_warning")
  expect_warning(generics::glance(results$degrees, model = "field"), "model", class = "nbe_warning")
})

test_that("what R's and broom's own callers pass gets no warning", {
  needs_python()
  needs_package("generics")
  withr::local_pdf(NULL)
  fit <- saved_by_release()$results$estimates
  for (object in list(fit, nbe_example)) {
    expect_no_warning(data.frame(object, stringsAsFactors = FALSE, check.names = FALSE))
    expect_no_warning(capture.output(print(list(object), digits = 3, quote = FALSE), write.csv(object)))
  }
  expect_no_warning(generics::tidy(fit, conf.int = TRUE, conf.level = 0.95))
  expect_no_warning(plot(fit, sub = "Below", cex.main = 2))
  expect_identical(tail(nbe_example, 2), tail(nbe_example$data, 2))
})

test_that("coef, confint and tidy agree on every result, and a level is honoured or refused", {
  needs_python()
  needs_package("generics")
  for (result in every_result) {
    estimates <- coef(result)
    expect_type(estimates, "double")
    expect_false(anyDuplicated(names(estimates)) > 0)
    expect_identical(dimnames(confint(result)), list(names(estimates), c("2.5 %", "97.5 %")))
    expect_identical(confint(result, names(estimates)[1]), confint(result)[1, , drop = FALSE])
    tidied <- generics::tidy(result)
    if ("conf.low" %in% names(tidied)) {
      expect_identical(cbind(estimates, confint(result)), as.matrix(tidied[2:4]), ignore_attr = TRUE)
      expect_false("conf.low" %in% names(generics::tidy(result, conf.int = FALSE)))
    }
    if (!inherits(result, "nbe_estimates")) {
      expect_refusal(generics::tidy(result, conf.level = 0.5), "no interval of level 0.5")
      expect_refusal(confint(result, level = 0.5), "Use 0.95.")
    }
    expect_error(generics::tidy(result, model = "absent"), "model", class = "nbe_error")
  }
})

test_that("tidy and coef keep one model", {
  needs_package("generics")
  results <- saved_by_release("0.2.0")$results
  back <- results$back$table[results$back$table$model == "killworth", ]
  expect_identical(coef(results$back, model = "killworth"), setNames(back$estimate, back$group))
  tidied <- generics::tidy(results$estimates, model = "standard", conf.level = 0.5)
  quantiles <- subset(results$estimates$quantiles, model == "standard" & probability == 0.25)
  expect_identical(tidied[c("term", "conf.low")], data.frame(term = quantiles$group, conf.low = quantiles$size))
  expect_identical(unname(confint(results$check)), unname(as.matrix(results$check$table[c("lower", "upper")])))
})
