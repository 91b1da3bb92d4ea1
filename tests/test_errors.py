import pytest

from nsumnet.errors import MissingExtraError, require


def test_a_missing_package_is_named_with_its_extra():
    with pytest.raises(MissingExtraError, match=r'needs no_such_sampler.*pip install "\.\[mcmc\]"'):
        require("no_such_sampler.models", "mcmc")


def test_a_package_that_lacks_another_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "some_sampler.py").write_text("import no_such_flows")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MissingExtraError, match=r"some_sampler is installed, but.*no_such_flows"):
        require("some_sampler", "mcmc")
