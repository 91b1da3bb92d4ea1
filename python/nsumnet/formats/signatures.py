"""What kind of file this is. Its first bytes tell, since its name may not."""

import re
from pathlib import Path

from nsumnet.errors import InputError
from nsumnet.formats.decoding import wide_encoding

READABLE = "a CSV, TSV, xlsx, xls, ods, Stata, SPSS, SAS or R file"
START_BYTES = 2048

_READ = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\0",
    "xls": rb"\xd0\xcf\x11\xe0|\x09[\0\x02\x04\x08][\x04\x06\x08\x10]\0..[\x05\x10]\0",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sav": rb"\$FL[23]",
    "por": rb".{400,520}S[\r\n]*P[\r\n]*S[\r\n]*S[\r\n]*PORTA",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "xpt": rb"HEADER RECORD\*{7}LIB",
    "r": rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n",
}
_BY_SUFFIX = {".rds": "r", ".rda": "r", ".rdata": "r"} | {
    f".{kind}": kind for kind in ("dta", "sav", "por", "sas7bdat", "xpt")
}

_SAVE = "Save the table as CSV or xlsx."
_EXCEL = "Open it in Excel or LibreOffice, and save it as xlsx or CSV."
_UNPACK = "Unpack it, and give the table's own file."
_FRAME = "Save the table as CSV, or load it in Python and give the data frame to Survey."
_BINARY = (
    (rb"PAR1[\x15\0]", "a Parquet file", _FRAME),
    (rb"ARROW1\0|FEA1\0|\xff{4}.{2}\0\0\x10\0\0\0", "an Arrow (Feather) file", _FRAME),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\]]", "a Python pickle", _FRAME),
    (rb"\x89HDF\r\n", "an HDF5 file", _FRAME),
    (rb"\x93NUMPY", "a NumPy array", _FRAME),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _SAVE),
    (rb"SQLite format 3\0", "an SQLite database", _SAVE),
    (rb".{8}DUCK.\0", "a DuckDB database", _SAVE),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _SAVE),
    (rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{3}\0.{4}\0\0", "a dBase (dbf) file", _SAVE),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS catalogue of formats", "Give the data set, whose name ends in sas7bdat."),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "Import it with PROC CIMPORT, and give the sas7bdat file."),
    (rb".{8}ENCRYPTED(SAV|SPS|SPV)", "an SPSS file with a password", "Save it without one."),
    (rb"%PDF-", "a PDF document", _SAVE),
    (rb"\{\\rtf", "an RTF document", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture (PNG, JPEG, GIF or TIFF)", _SAVE),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard (zstd)", _UNPACK),
    (rb".{257}ustar[\0 ][0 ][0\0]", "a tar archive", _UNPACK),
)
_TEXT = (
    (
        r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body|meta|style|div|table)\b",
        "an HTML page",
        _EXCEL,
    ),
    (r"mime-version:", "a web archive (MHTML)", _EXCEL),
    (r"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML spreadsheet", _EXCEL),
    (r"<\?xml.*<office:document", "a flat OpenDocument (XML) file", _EXCEL),
    (r"<\?xml", "an XML file", _SAVE),
    (r"ID;P[a-z0-9 ;]*\r?\n[PFBC];", "a SYLK spreadsheet", _EXCEL),
    (r'(\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[', "a JSON file", _FRAME),
    (r"version \S+git-lfs", "a Git LFS pointer, not the data", "Fetch the data with: git lfs pull"),
)
# Zip archives that are documents, by a part that they hold.
_PARTS = {
    "xl/workbook.bin": ("a binary Excel workbook (xlsb)", _EXCEL),
    "word/document.xml": ("a Word document", _SAVE),
    "ppt/presentation.xml": ("a PowerPoint presentation", _SAVE),
    "index/document.iwa": ("an Apple Numbers or Pages document", _SAVE),
    "outputviewer0000000000.xml": ("SPSS's output (spv)", "Give the data, whose name ends in sav."),
}


def _refusal(path: Path, what: str, remedy: str) -> InputError:
    return InputError(f"{path} is {what}, which nsumnet does not read. {remedy}")


def recognise(start: bytes, suffix: str, path: Path) -> str:
    """The format of a file that begins with `start`. One that nsumnet does not read is refused by name."""
    for kind, pattern in _READ.items():
        if re.match(pattern, start, re.DOTALL):
            return kind
    for pattern, what, remedy in _BINARY:
        if re.match(pattern, start, re.DOTALL):
            raise _refusal(path, what, remedy)
    text = start.decode(wide_encoding(start) or "utf-8-sig", "replace").lstrip()
    for words, what, remedy in _TEXT:
        if re.match(words, text, re.DOTALL | re.IGNORECASE):
            raise _refusal(path, what, remedy)
    return _BY_SUFFIX.get(suffix.lower(), "text")


def recognise_archive(parts: list[str], path: Path) -> str:
    """Workbooks are zip archives too."""
    names = {part.lower().replace("\\", "/") for part in parts}
    if any(name.endswith("workbook.xml") for name in names):
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    for part in names & _PARTS.keys():
        raise _refusal(path, *_PARTS[part])
    return "zip"


def check_office_file(content: bytes, path: Path) -> None:
    """Old Word documents, and all workbooks with a password, begin as an xls workbook does."""

    def holds(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in content

    if holds("EncryptedPackage"):
        raise _refusal(path, "a workbook with a password", "Save it without one.")
    if holds("WordDocument") and not holds("Workbook"):
        raise _refusal(path, "a Word document", _SAVE)
