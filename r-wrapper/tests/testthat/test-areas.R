test_that("a breakdown is Python's, and is drawn and tidied", {
  needs_python()
  needs_package("ggplot2")
  regions <- unique(nbe_example$data$region)
  people <- setNames(c(1.5e6, 1e6, 9e5, 8e5), regions)
  break_down <- function(populations) {
    quietly(nbe_break_down(nbe_example, ~region,
      reference = regions[2], populations = populations, totals = list(msm = c(2e4, 1e4, 3e4)),
      visibility = c(inject_drugs = 0.5), level = 0.8, seed = 3
    ))
  }
  areas <- break_down(people)
  expected <- python_tables(table = "found.table", paste(
    "regions = example.data['region'].unique()",
    "found = nsumnet.break_down(example, by='region', reference=regions[1], totals={'msm': (2e4, 1e4, 3e4)},",
    "    populations=dict(zip(regions, (1.5e6, 1e6, 9e5, 8e5))), visibility={'inject_drugs': 0.5}, level=0.8, seed=3)",
    sep = "\n"
  ))
  expect_equal(as.data.frame(areas), expected$table, tolerance = 1e-9)
  expect_equal(break_down(data.frame(region = regions, people = unname(people)))$table, areas$table)

  expect_output(print(summary(areas)), "80% interval.*Answers used")
  expect_match(drawn_text(areas), paste("over that of", regions[2]), all = FALSE)
  expect_length(grep("My title|My label", drawn_text(areas, main = "My title", xlab = "My label")), 2)
  expect_setequal(ggplot2::layer_data(ggplot2::autoplot(areas), 2)$x, log10(areas$table$ratio))
  expect_identical(generics::tidy(areas)$conf.high, areas$table$ratio_upper)
  expect_identical(generics::glance(areas)$areas, 4L)
  expect_refusal(nbe_break_down(nbe_example), "Give by")
})

test_that("areas keep a factor's order, and take haven's labels", {
  needs_python()
  needs_package("haven")
  areas_of <- function(by) {
    found <- nbe_break_down(small_answers, by, known = small_known, hidden = "homeless", population = 2e6)
    found$table$area
  }
  order <- c("South", "North", "East")
  expect_identical(quietly(areas_of(factor(small_answers$region, order))), order)
  expect_identical(quietly(areas_of(haven::labelled(match(small_answers$region, order), setNames(1:3, order)))), order)
})

test_that("pooled districts are Python's, with a consensus as their total", {
  needs_python()
  people <- setNames(rep(7e4, 60), 1:60)
  sources <- data.frame(group = "msm", source = c("a", "b"), estimate = c(2e4, 3e4))
  areas <- quietly(nbe_break_down(nbe_example, ~village,
    hidden = "msm", pool = TRUE, within = ~region, populations = people, totals = nbe_combine(sources)
  ))
  expected <- python_tables(table = "found.table", paste(
    "from nsumnet.survey.declaration import redeclared",
    "import pandas as pd",
    "totals = nsumnet.combine(pd.DataFrame({'group': 'msm', 'source': ['a', 'b'], 'estimate': [2e4, 3e4]}))",
    "found = nsumnet.break_down(redeclared(example, hidden='msm'), 'village', pool=True, within='region',",
    "    populations=dict.fromkeys(range(1, 61), 7e4), totals=totals)",
    sep = "\n"
  ))
  expect_equal(areas$table, expected$table, tolerance = 1e-6)
  areas$table$fragile <- TRUE
  drawn <- drawn_text(areas)
  expect_length(grep("fragile", drawn), 16)
  expect_match(drawn, "men who have sex", all = FALSE)
})

test_that("by may be two columns, with blanks, and populations a matrix from tapply()", {
  needs_python()
  survey <- nbe_survey(nbe_example, hidden = "msm")
  survey$wave <- c(NA, rep_len(c(2011, 2021), 1199))
  people <- tapply(rep(3500, 1200), survey[, c("region", "wave")], sum)
  areas <- quietly(nbe_break_down(survey, ~ region + wave, populations = people))
  expect_identical(areas$table$area[1:2], c("Capital, 2011", "Capital, 2021"))
  expect_equal(sum(areas$table$share), 1)
  expect_match(areas$notes, "1 respondent.*blank", all = FALSE)
  expect_equal(quietly(nbe_break_down(survey, c("region", "wave")))$table$ratio, areas$table$ratio)
})

test_that("the map leaves holes open, and names what matches nothing", {
  needs_python()
  needs_package("ggplot2")
  square <- function(from, to) sprintf("[[%1$d,%1$d],[%2$d,%1$d],[%2$d,%2$d],[%1$d,%2$d],[%1$d,%1$d]]", from, to)
  feature <- '{"type":"Feature","properties":{"name":"%s"},"geometry":{"type":"Polygon","coordinates":[%s]}}'
  features <- sprintf(feature, c("North", "East", "Suoth"), c(toString(square(0:1, 4:3)), square(5, 6), square(7, 8)))
  path <- withr::local_tempfile(lines = sprintf('{"type":"FeatureCollection","features":[%s]}', toString(features)))
  areas <- quietly(nbe_break_down(small_answers, ~region, known = small_known, hidden = "homeless", population = 2e6))
  areas$table[areas$table$area == "North", c("ratio", "ratio_lower", "ratio_upper")] <- list(3, 2, 4)

  expect_warning(map <- suppressMessages(ggplot2::autoplot(areas, "map", boundaries = path)), "'South'.*'Suoth'")
  vertices <- ggplot2::layer_data(map, 1)
  expect_identical(unique(vertices$fill[vertices$subgroup == 1]), "#B34700")
  expect_setequal(vertices$fill, c("#B34700", "#E2E2E2", "#FFFFFF"))
  caption <- subset(ggplot2::layer_data(map, 2), startsWith(label, "North"))
  hole <- vertices[vertices$subgroup == 1, ]
  expect_true(caption$x < min(hole$x) || caption$x > max(hole$x))
  # In a PDF, B* fills by the even-odd rule, and h closes a ring.
  operators <- quietly(drawn_text(areas, kind = "map", boundaries = path, lines = "^(h|B\\*)$"))
  expect_identical(operators[1:3], c("h", "h", "B*"))
  expect_refusal(plot(areas, kind = "map"), "boundaries = ")
})
