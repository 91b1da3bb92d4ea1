import os
import stat

import pytest

from nsumnet.errors import InputError
from nsumnet.output.writing import check_writable, write_atomically


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_mode_through_a_link(tmp_path, mode):
    (target := tmp_path / "sizes.csv").write_text("old")
    target.chmod(mode)
    os.utime(target, (0, 0))
    (link := tmp_path / "link.csv").symlink_to(target)
    write_atomically(link, b"new")
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", mode)
    assert target.stat().st_mtime > 0
    assert link.is_symlink()


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_atomically(path, b"new")])
@pytest.mark.parametrize(
    ("name", "message"),
    [("locked", "read-only"), ("new/", "not an ordinary"), ("x" * 300, "too long"), ("locked/x", "Not a directory")],
)
def test_what_cannot_be_written_is_refused_and_left_alone(tmp_path, attempt, name, message):
    (locked := tmp_path / "locked").write_text("old")
    locked.chmod(0o444)
    with pytest.raises(InputError, match=message):
        attempt(f"{tmp_path}/{name}")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_checking_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "sizes.csv")
    assert not list(tmp_path.iterdir())
