"""Data frames from an installed copy of the R package networkreporting, through rpy2."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
from types import ModuleType

import pandas as pd

from nsumnet.errors import InputError, MissingExtraError, require

__all__ = ["load_networkreporting"]

INSTALL = 'remotes::install_github("dfeehan/networkreporting")'

# utils::data reads lazy data without attaching the package, whose imports are heavy and may be absent.
_READ = """function(name) {
  if (!nzchar(system.file(package = "networkreporting"))) return(NULL)
  items <- utils::data(package = "networkreporting")$results[, "Item"]
  objects <- sub(" [(].*", "", items)
  if (!name %in% objects) return(as.character(objects))
  found <- new.env()
  file <- sub(".*[(](.*)[)]", "\\\\1", items[match(name, objects)])
  utils::data(list = file, package = "networkreporting", envir = found)
  if (!is.data.frame(found[[name]])) return(as.character(setdiff(objects, name)))
  frame <- as.data.frame(found[[name]])
  # rpy2 turns a missing integer or logical into an ordinary value.
  frame[] <- lapply(frame, function(x) if (anyNA(x) && (is.logical(x) || is.integer(x))) as.double(x) else x)
  frame
}"""


def _r_version() -> str:
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=os.path.join(home, "bin") if home else None)
    printed = subprocess.run([program, "--version"], capture_output=True, text=True).stdout if program else ""
    version = re.search(r"\d+\.\d+\.\d+", printed)
    return f"R {version[0]}" if version else "R, which was not found"


def _start_r() -> ModuleType:
    # reticulate adds this module when Python runs inside R, and a second R in one process crashes it.
    if "rpycall" in sys.modules or "rpycall" in sys.builtin_module_names:
        raise InputError('Python is running inside R. Read the data there: data(NAME, package = "networkreporting").')
    require("rpy2", "r")
    try:
        return importlib.import_module("rpy2.robjects")
    except Exception as error:  # A mismatch surfaces as whatever the C interface happens to raise.
        raise MissingExtraError(
            f"rpy2 {importlib.metadata.version('rpy2')} cannot start {_r_version()} ({error}). "
            'Install R, or an rpy2 that fits it; for R before 4.4: pip install "rpy2==3.5.17"'
        ) from error


def load_networkreporting(name: str) -> pd.DataFrame:
    """Any data frame of the R package networkreporting, such as "example.survey". It needs R and the 'r' extra."""
    robjects = _start_r()
    pandas2ri = importlib.import_module("rpy2.robjects.pandas2ri")
    try:
        with robjects.default_converter.context():
            found = robjects.r(_READ)(str(name))
    except importlib.import_module("rpy2.rinterface_lib.embedded").RRuntimeError as error:
        raise InputError(f"R cannot read {name!r} from networkreporting ({error}). In R, run: {INSTALL}") from error
    if found is robjects.NULL:
        raise InputError(f"The R package networkreporting is not installed. In R, run: {INSTALL}")
    if not isinstance(found, robjects.DataFrame):
        raise InputError(f"networkreporting has no data frame {name!r}. Its other data are: {', '.join(found)}.")
    with (robjects.default_converter + pandas2ri.converter).context() as converter:
        frame = converter.rpy2py(found)
    frame = frame.replace({robjects.NA_Character: None}) if (frame.dtypes == "object").any() else frame
    numbered = list(frame.index) == [str(number + 1) for number in range(len(frame))]
    return frame.reset_index(drop=True) if numbered else frame
