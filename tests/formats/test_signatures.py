import io
import pickle
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from nsumnet.errors import InputError


def _sqlite(frame, path):
    with closing(sqlite3.connect(path)) as connection:
        frame.to_sql("survey", connection)


def _tar(frame, path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("survey.csv"), io.BytesIO())


def _zip_of(part):
    def write(frame, path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(part, "")

    return write


WRITERS = {
    "HTML": lambda frame, path: path.write_text(frame.to_html(), "utf-16"),
    "JSON": lambda frame, path: frame.to_json(path, orient="records", indent=1),
    "XML": lambda frame, path: frame.to_xml(path, parser="etree"),
    "Parquet": lambda frame, path: frame.to_parquet(path),
    "Feather": lambda frame, path: frame.to_feather(path),
    "pickle": lambda frame, path: path.write_bytes(pickle.dumps(frame)),
    "PDF": lambda frame, path: path.write_bytes(b"%PDF-1.7\n"),
    "password": lambda frame, path: path.write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le")),
    "SQLite": _sqlite,
    "tar": _tar,
    "Word": _zip_of("word/document.xml"),
    "xlsb": _zip_of("xl/workbook.bin"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_another_format_is_refused_by_its_name(read, answers, needs, name):
    needs("pyarrow")
    WRITERS[name](answers, Path("survey.xls"))
    with pytest.raises(InputError, match=f"{name}.*does not read"):
        read("survey.xls")


@pytest.mark.parametrize("first", ["ID", "PAR1", "BZh", "PK", "X", "<id>", "[id]", "{id}"])
def test_a_header_that_begins_like_another_format_is_text(read, same, answers, first):
    answers.rename(columns={"id": first}).to_csv("survey.xls", sep=";", index=False)
    same(read("survey.xls"))
