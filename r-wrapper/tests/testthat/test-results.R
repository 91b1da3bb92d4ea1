test_that("coef and confint line up with the table of sizes", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  sizes <- as.data.frame(fit)
  expect_identical(coef(fit), setNames(sizes$estimate, paste(sizes$model, sizes$group, sep = ":")))
  expect_identical(coef(fit, model = "killworth"), c(homeless = sizes$estimate[3], inject_drugs = sizes$estimate[4]))
  expect_identical(confint(fit), `rownames<-`(cbind("2.5 %" = sizes$lower, "97.5 %" = sizes$upper), names(coef(fit))))
  expect_identical(confint(fit, "homeless"), confint(fit)[c(1, 3), ])
  expect_identical(confint(fit, 2), confint(fit, "field:inject_drugs"))
  expect_refusal(coef(fit, model = "sbm"), "field, killworth")
  expect_refusal(confint(fit, "msm"), "homeless, inject_drugs")
})

test_that("another level needs no new fit, and none is interpolated", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  expect_equal(confint(fit, level = 0.8), confint(small_fit(models = c("field", "killworth"), level = 0.8)))
  expect_refusal(confint(fit, level = 0.99), "Use 0.5, 0.8, 0.9, 0.95.")
})

test_that("a number that a model cannot give is NA, and is marked in the plot", {
  needs_python()
  fit <- small_fit(transform(small_answers[1:12, ], homeless = 0), models = c("field", "killworth"))
  expect_identical(fit$sizes$estimate[1:3], c(NA, NA, 0))
  expect_identical(unname(confint(fit)[3, ]), c(NA_real_, NA_real_))
  expect_match(paste(drawn_text(fit), collapse = " "), "no number.*no ties")
})

test_that("a saved result works in a session without Python", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  reopened <- callr::r(args = list(path), function(path) {
    library(nsumnet)
    fit <- readRDS(path)
    pdf(NULL)
    plot(fit)
    list(text = capture.output(fit, summary(fit)), limits = confint(fit), started = reticulate::py_available())
  })
  expect_identical(reopened, list(text = capture.output(fit, summary(fit)), limits = confint(fit), started = FALSE))
  expect_match(paste(reopened$text, collapse = "\n"), "<- report.*Notes: .*Every model's interval.*sigma.*\n- ")
})

test_that("every plot takes a title, a label, limits and colours", {
  magenta <- "^1.000 0.000 1.000 (scn|SCN)"
  for (result in saved_by_release()$results) {
    drawn <- drawn_text(result, main = "My title", xlab = "My label")
    expect_length(grep("My title", drawn), 1)
    expect_match(drawn, "My label", all = FALSE)
    expect_false(any(grepl("People|True size|Posterior", drawn)))
    expect_false(identical(drawn_text(result, xlim = c(0.5, 0.9)), drawn_text(result)))
    expect_gt(length(drawn_text(result, col = "magenta", lines = magenta)), 0)
  }
  expect_refusal(plot(saved_by_release()$results$estimates, xlim = c(0, 10)), "logarithmic")
})

test_that("tidy and glance give broom's columns", {
  needs_package("generics")
  fit <- saved_by_release()$results$estimates
  tidied <- generics::tidy(fit, conf.level = 0.8)
  expect_identical(setNames(tidied$estimate, tidied$term), coef(fit))
  expect_identical(cbind(tidied$conf.low, tidied$conf.high), unname(confint(fit, level = 0.8)))
  expect_identical(generics::glance(fit)[c("model", "nobs")], data.frame(model = "field", nobs = 240L))
  expect_identical(generics::glance(fit, model = "killworth")$mean_degree, fit$degree$estimate[7])
})

test_that("autoplot draws what the tables hold", {
  needs_package("ggplot2")
  results <- saved_by_release()$results
  layer <- function(result, number) ggplot2::layer_data(ggplot2::autoplot(result), number)
  expect_setequal(layer(results$estimates, 1)$xmin, log10(results$estimates$sizes$lower))
  expect_setequal(layer(results$back, 3)$y, log10(results$back$table$estimate))
  expect_setequal(layer(results$comparison, 1)$xmax, results$comparison$table$probability)
})

test_that("autoplot has the axes of plot, also where a fit check's panels differ", {
  needs_package("ggplot2")
  check <- saved_by_release()$results$check
  wide <- check$table$statistic == check$table$statistic[1]
  check$table[c("observed", "lower", "upper")] <- list(ifelse(wide, 10, 2), 1, ifelse(wide, 100, 3))
  built <- ggplot2::ggplot_build(ggplot2::autoplot(check))
  expect_equal(built$data[[4]]$xintercept[1:2], c(log10(10), 2))
  labels <- lapply(built$layout$panel_params[1:2], function(panel) panel$x$get_labels())
  expect_identical(labels[[1]], c("1", "10", "100"))
  for (label in unlist(labels)) expect_match(drawn_text(check), paste0("(", label, ")"), fixed = TRUE, all = FALSE)
})

test_that("a log axis has at least three labelled ticks, however narrow or wide its range", {
  ranges <- expand.grid(from = c(0.013, 0.9, 110, 2400), factor = c(1.01, 1.5, 4, 9, 30, 99, 1e4, 1e12), narrow = 0:1)
  counts <- with(ranges, mapply(from, factor, narrow, FUN = function(from, factor, narrow) {
    length(unique(number_axis(NULL, TRUE, from * c(1, factor), narrow)$labels))
  }))
  expect_true(all(counts %in% 3:7))
})

test_that("a plot of one panel takes its place in the user's layout", {
  withr::local_pdf(NULL)
  par(mfrow = c(1, 2))
  plot(saved_by_release()$results$estimates, "A title")
  expect_identical(par("mfg"), c(1L, 1L, 1L, 2L))
})

test_that("the vignette and the citation are installed", {
  page <- vignette("rwanda", package = "nsumnet")
  expect_match(readLines(file.path(page$Dir, "doc", page$PDF)), "data:image/png", all = FALSE)
  cited <- citation("nsumnet")
  expect_match(cited[[1]]$year, "^20[0-9]{2}$")
  expect_match(format(cited[[2]]$author), "Seymour|Marsh")
})

test_that("every result, old or new, is summarised, glanced at, and drawn by both renderers with the same words", {
  needs_python()
  needs_package("ggplot2")
  for (result in c(every_result, saved_by_release()$results)) {
    expect_output(print(summary(result)), substr(attr(result, "text"), 1, 12), fixed = TRUE)
    expect_identical(nrow(generics::glance(result)), 1L)
    figure <- ggplot2::autoplot(result)
    built <- expect_no_warning(ggplot2::ggplot_build(figure))
    words <- c(figure$labels$x, built$layout$panel_params[[1]]$x$get_labels())
    drawn <- gsub("\\", "", drawn_text(result), fixed = TRUE)
    for (word in words) expect_match(drawn, paste0("(", word, ")"), fixed = TRUE, all = FALSE)
  }
})
