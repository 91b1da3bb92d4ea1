from pathlib import Path

import pytest

from nsumnet.output.paths import expand


@pytest.mark.parametrize("name", ["~survey.csv", "~$survey.xlsx", "~root", "~no such user/survey.csv", "a/~/b"])
def test_a_tilde_that_names_no_home_is_part_of_the_name(name):
    assert expand(name) == Path(name)


def test_a_home_folder():
    assert (expand("~"), expand(Path("~/survey.csv"))) == (Path.home(), Path.home() / "survey.csv")
