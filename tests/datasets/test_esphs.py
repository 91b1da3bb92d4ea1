import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
import types

import numpy as np
import pytest

from nsumnet.datasets import esphs as source
from nsumnet.datasets import networkreporting
from nsumnet.errors import InputError, MissingExtraError
from nsumnet.survey.declaration import sample_of


@pytest.fixture
def server(tmp_path, monkeypatch, esphs_folder):
    """A loopback server of the two files, for a machine with no folder, no cache and no rpy2."""
    served = tmp_path / "served"
    served.mkdir()
    for name in source.SHA256:
        shutil.copyfile(esphs_folder / name, served / name)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(source, "URL", f"http://127.0.0.1:{httpd.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("NSUMNET_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("NSUMNET_ESPHS")
        monkeypatch.setitem(sys.modules, "rpy2", None)
        yield served
        httpd.shutdown()


def test_the_survey_is_as_published(esphs):
    sample = sample_of(esphs)
    assert esphs.data.shape == (2406, 36)
    assert (len(esphs.known), sample.sampling.respondents, sample.sampling.degrees_of_freedom) == (22, 2405, 125)
    assert list(sample.hidden @ (sample.sampling.weights > 0)) == [969, 60, 26, 1164]
    assert sample.total.sum() == 31_256
    assert len(esphs.notes) == 1
    assert "'muslim'" in esphs.notes[0]


def test_a_wrong_folder_is_not_passed_over(server, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"lacks example\.survey\.rda"):
        source.load_esphs(tmp_path / "typo")
    monkeypatch.setenv("NSUMNET_ESPHS", str(tmp_path))
    with pytest.raises(InputError, match="NSUMNET_ESPHS"):
        source.load_esphs()
    assert not (tmp_path / "cache").exists()


def test_altered_files_in_a_folder_get_a_warning(server, esphs):
    import pyreadr

    pyreadr.write_rdata(str(server / "example.survey.rda"), esphs.data.head(1000), df_name="example.survey")
    assert "not the published file" in source.load_esphs(server).notes[0]


def test_the_download_is_cached(server, esphs):
    np.testing.assert_array_equal(sample_of(source.load_esphs()).known, sample_of(esphs).known)
    shutil.rmtree(server)
    assert source.load_esphs().known == esphs.known


def test_a_damaged_cache_is_fetched_again(server):
    cached = source.download_esphs() / "example.survey.rda"
    cached.write_bytes(b"damaged")
    source.download_esphs()
    assert cached.read_bytes() == (server / cached.name).read_bytes()


@pytest.mark.parametrize(("damage", "cause"), [(lambda path: path.write_bytes(b"x"), "SHA-256"), (os.remove, "Cannot")])
def test_a_failed_download_keeps_nothing_and_lists_every_way(server, tmp_path, damage, cause):
    damage(server / "example.survey.rda")
    with pytest.raises(InputError, match=f"NSUMNET_ESPHS.*install_github.*{cause}"):
        source.load_esphs()
    assert not list((tmp_path / "cache").rglob("*.rda"))


def test_r_is_not_started_inside_r(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpycall", types.ModuleType("rpycall"))
    with pytest.raises(InputError, match="inside R"):
        networkreporting.load_networkreporting("example.survey")


def test_a_mismatch_names_both_versions(monkeypatch, needs, rscript):
    needs("rpy2")
    monkeypatch.setitem(sys.modules, "rpy2.robjects", None)
    with pytest.raises(MissingExtraError, match=r"rpy2 \d+\.\d+.* cannot start R \d+\.\d+"):
        networkreporting.load_networkreporting("example.survey")


BUILD = """
dir.create("networkreporting/data", recursive = TRUE)
file.copy(Sys.glob(file.path(commandArgs(TRUE), "*.rda")), "networkreporting/data", copy.mode = FALSE)
gaps <- data.frame(i = c(1L, NA), l = c(TRUE, NA), s = c("a", NA), f = factor(c("x", NA)))
numbers <- 1:3
save(gaps, numbers, file = "networkreporting/data/others.rda")
write.dcf(list(Package = "networkreporting", Version = "0.0.1", LazyData = "true"), "networkreporting/DESCRIPTION")
file.create("networkreporting/NAMESPACE")
install.packages("networkreporting", lib = "library", repos = NULL, type = "source")
"""

USE = """
import sys
import numpy as np, pytest
from nsumnet.datasets import esphs
from nsumnet.survey.declaration import sample_of
from nsumnet.errors import InputError

esphs.URL = "no-download-in-tests/"
from_r, from_files = esphs.load_esphs(), esphs.load_esphs(sys.argv[1])
assert from_r.known == from_files.known and from_r.notes == from_files.notes
np.testing.assert_array_equal(sample_of(from_r).known, sample_of(from_files).known)
np.testing.assert_array_equal(sample_of(from_r).sampling.weights, sample_of(from_files).sampling.weights)
assert esphs.load_networkreporting("gaps").isna().to_numpy().tolist() == [[False] * 4, [True] * 4]
for name in ("numbers", "absent"):
    with pytest.raises(InputError, match="no data frame.*example.survey"):
        esphs.load_networkreporting(name)
"""


def test_an_installed_r_package_gives_the_same_survey(tmp_path, needs, rscript, esphs_folder):
    needs("rpy2")
    (tmp_path / "library").mkdir()
    (tmp_path / "build.R").write_text(BUILD)
    environment = os.environ | {"R_LIBS": str(tmp_path / "library"), "NSUMNET_CACHE": str(tmp_path / "cache")}
    del environment["NSUMNET_ESPHS"]
    # R cannot be unloaded from a process, so it gets one of its own.
    for command in ([rscript, "build.R"], [sys.executable, "-c", USE]):
        done = subprocess.run([*command, esphs_folder], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
