import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import pyreadstat
import pytest

from nsumnet.errors import InputError


def zipped(parts):
    with zipfile.ZipFile("survey.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return "survey.zip"


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_packed_text(read, same, answers, packer):
    Path("survey.csv.packed").write_bytes(packer.compress(answers.to_csv(sep=";").encode("cp1252")))
    same(read("survey.csv.packed"))


@pytest.mark.parametrize("name", ["survey.csv", "survey.xlsx", "survey.sav"])
def test_a_table_in_a_zip_or_gzipped(read, same, answers, name):
    writers = {"csv": answers.to_csv, "xlsx": answers.to_excel, "sav": lambda path: pyreadstat.write_sav(answers, path)}
    writers[name.partition(".")[2]](name)
    content = Path(name).read_bytes()
    same(read(zipped({"data/": "", f"data/{name}": content, f"__MACOSX/._{name}": "\0", "README.txt": "Made up"})))
    Path("survey.gz").write_bytes(gzip.compress(content))
    same(read("survey.gz"))


def test_one_of_two_tables_in_a_zip_must_be_named(read, same, answers):
    path = zipped({"wave1.csv": answers.head(20).to_csv(), "wave2.csv": answers.to_csv()})
    with pytest.raises(InputError, match=r"'wave1.csv', 'wave2.csv'.*--sheet"):
        read(path)
    same(read(path, sheet="wave2.csv"))


def test_a_packed_file_that_is_cut_short_is_refused(read, answers):
    Path("survey.csv.gz").write_bytes(gzip.compress(answers.to_csv().encode())[:-40])
    with pytest.raises(InputError, match=r"Cannot read survey\.csv\.gz"):
        read("survey.csv.gz")
