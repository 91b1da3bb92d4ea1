"""Files that R itself writes."""

import gzip
import re
import subprocess

import numpy as np
import pandas as pd
import pyreadr
import pytest

from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.tables.table import Request

SCRIPT = r"""
d <- read.csv("answers.csv", encoding = "UTF-8", check.names = FALSE)
change <- function(...) { new <- list(...); for (name in names(new)) d[[name]] <- new[[name]]; d }
saveRDS(d, "ascii.rds", ascii = TRUE)
saveRDS(d, "xz.rds", compress = "xz", version = 2)
saveRDS(d, "bare.rds", compress = FALSE)
saveRDS(list(wave = d, note = "made up"), "list.rds")
saveRDS(as.matrix(change(region = match(d$region, unique(d$region)))), "matrix.rds")
saveRDS(change(
  teachers = as.character(d$teachers), nurses = factor(d$nurses, rev(unique(d$nurses))), village = sort(d$village),
  homeless = as.list(d$homeless), inject_drugs = matrix(d$inject_drugs), id = 1:60
), "types.rds")
saveRDS(change(
  z = scale(d$teachers), two = cbind(a = 1:60, b = 2), inner = data.frame(a = 1:60), bytes = as.raw(1:60),
  models = rep(list(sum, 1:3, NULL), 20), root = 1i, day = as.Date("2024-05-10") + c(NA, 1e9, 0),
  when = as.POSIXlt(rep("2024-05-10", 60)), flag = c(TRUE, NA), remark = "caf\xe9", level = addNA(factor(c("a", NA)))
), "odd.rds")
saveRDS(cbind(d, nurses = 0), "twice.rds")
saveRDS(change(nurses = bit64::as.integer64(d$nurses)), "bit64.rds")

gaps <- replace(d$homeless, 1:3, c(99, -1, -8))
saveRDS(change(
  homeless = haven::labelled_spss(gaps, c(Nobody = 0, Refused = 99), na_values = 99, na_range = c(-Inf, -1)),
  inject_drugs = haven::labelled_spss(replace(as.character(d$inject_drugs), 1, "x"), c(None = "0"), na_values = "x"),
  teachers = structure(d$teachers, value.labels = c(`1-2` = 1))
), "haven.rds")
native <- iconv("\u0421\u0435\u0432\u0435\u0440", "UTF-8", "CP1251")
saveRDS(change(region = replace(d$region, 1:20, native)), "native.rds", version = 2)
saveRDS(change(region = c(d$region[1:30], iconv(d$region[31:60], "UTF-8", "latin1"))), "latin1.rds")
haven::write_sas(setNames(d, sub("named_.*", "zoe", names(d))), "survey.sas7bdat")

sizes <- setNames(c(18400, 9250, 12700), names(d)[5:7])
saveRDS(tapply(sizes, names(sizes), sum), "tapply.rds")
saveRDS(xtabs(sizes ~ names(sizes)), "xtabs.rds")
saveRDS(rowsum(sizes, names(sizes)), "rowsum.rds")
times <- change(zoned = as.POSIXct("2024-03-04", tz = "Africa/Nairobi"), local = as.POSIXct("2024-03-04"))
times$parts <- strptime(rep("2024-03-04", 60), "%Y-%m-%d", tz = "America/Lima")
attr(times$nurses, "label") <- "Infirmi\u00e8res"
attr(times, "variable.labels") <- c("", "", "", "", "Teachers")
saveRDS(times, "times.rds")
writeBin(serialize(change(odd = c("why?\\? 'a'", "", NA)), NULL, xdr = FALSE), "little.rds")
saveRDS(change(odd = c("why?\\? 'a'", "", NA), root = 1i, gap = c(NA, Inf, NaN)), "hex.rds", ascii = NA)
fit <- glm(teachers ~ nurses, poisson, d)
compiled <- compiler::cmpfun(function(x, ...) for (i in x) if (i) stats::sd(i) else function(y = 1) y)
things <- list(as.raw(1:3), mean, new.env(), as.environment("package:stats"), quote(a + b), 1:1e9, "\xff")
thing <- setClass("Thing", representation(a = "numeric"))(a = 1)
unbound <- (function(x) environment())(stop("never forced"))
rm(.__C__Thing)
for (i in 1:1200) assign(paste0("x", i), i)
rm(gaps, native, times)
save.image("ascii.RData", ascii = TRUE)
save.image("workspace.RData")
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("r")


@pytest.fixture
def r_file(saved, answers, rscript):
    if not (saved / "workspace.RData").exists():
        answers.to_csv(saved / "answers.csv", index=False)
        (saved / "save.R").write_text(SCRIPT)
        subprocess.run([rscript, "save.R"], cwd=saved, check=True)
    return saved.joinpath


@pytest.mark.parametrize("name", ["ascii", "xz", "bare", "list", "matrix", "types", "odd", "bit64", "latin1"])
def test_forms_of_an_rds_file(read, same, r_file, name):
    same(read(r_file(f"{name}.rds")))


@pytest.mark.parametrize("name", ["little", "hex"])
def test_the_other_ways_of_spelling_numbers_and_text(read, same, r_file, name):
    survey = read(r_file(f"{name}.rds"))
    same(survey)
    assert survey.data["odd"].fillna("NA").tolist()[:3] == ["why?\\? 'a'", "", "NA"]


@pytest.mark.parametrize("name", ["workspace", "ascii"])
def test_a_workspace_of_models_and_functions_with_the_sizes_as_a_vector(read, same, r_file, name):
    same(read(r_file(f"{name}.RData"), known=r_file(f"{name}.RData")))


@pytest.mark.parametrize("name", ["tapply", "xtabs", "rowsum"])
def test_sizes_that_r_summed(read, r_file, declaration, name):
    assert read(r_file("bare.rds"), known=r_file(f"{name}.rds")).known == declaration["known"]


def test_times_are_as_r_shows_them_and_variable_labels_are_found(read, r_file):
    survey = read(r_file("times.rds"), labels="file")
    assert (survey.data[["zoned", "local", "parts"]] == pd.Timestamp("2024-03-04")).all(axis=None)
    assert survey.labels == {"teachers": "Teachers", "nurses": "Infirmières"}


def test_a_column_that_came_from_arrow(read, same, r_file):
    """R stores such a column as its class, the plain vector, and its attributes."""
    text = r_file("ascii.rds").read_bytes()
    text = gzip.decompress(text) if text.startswith(b"\x1f") else text
    column = re.search(rb"\n14\n60\n(.*\n){60}", text)[0]
    kind = b"\n238\n2\n1\n262153\n23\narrow::array_dbl_vector\n2\n1\n262153\n5\narrow\n2\n13\n1\n14\n254"
    r_file("arrow.rds").write_bytes(text.replace(column, kind + column + b"254\n"))
    same(read(r_file("arrow.rds")))


def test_two_columns_of_one_name_are_refused(read, r_file):
    with pytest.raises(InputError, match="2 columns named 'nurses'"):
        read(r_file("twice.rds"))


def test_labels_and_missing_codes(r_file, answers):
    table = read_table(Request(r_file("haven.rds")))
    labels = {"teachers": {1: "1-2"}, "homeless": {0: "Nobody", 99: "Refused"}, "inject_drugs": {"0": "None"}}
    assert table.labels == labels
    np.testing.assert_array_equal(table.frame["homeless"], [np.nan] * 3 + answers["homeless"].tolist()[3:])
    assert table.frame["inject_drugs"].isna().tolist() == [True] + [False] * 59


def test_the_encoding_option(read, r_file):
    assert set(read(r_file("native.rds"), encoding="cp1251").data["region"]) == {"Север", "Côte", "South"}


def test_dates(r_file):
    days = read_table(Request(r_file("odd.rds"))).frame["day"]
    assert days[2] == pd.Timestamp("2024-05-10")
    assert days[:2].isna().all()


def test_a_sas_data_set(read, same, r_file):
    same(read(r_file("survey.sas7bdat"), known={"teachers": 18400, "nurses": 9250, "zoe": 12700}))


def test_esphs_is_as_another_reader_finds_it(esphs_folder):
    path = esphs_folder / "example.survey.rda"
    pd.testing.assert_frame_equal(read_table(Request(path)).frame, pyreadr.read_r(str(path))["example.survey"])
