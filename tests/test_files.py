"""Atomic writes, and the lock on an output."""

import os
import pickle
import stat

import pytest

import gopt
from gopt.files import check_writable, replacing, reserved
from tests.cli.helpers import result


def test_a_file_keeps_its_mode_and_its_links(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    target, link = tmp_path / "elsewhere" / "file", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o604)
    link.symlink_to(target)
    with replacing(link) as file:
        file.write(b"new")
        assert target.read_text() == "old"
    assert link.is_symlink() and target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o604 and list(target.parent.iterdir()) == [target]


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    (path := tmp_path / "file").write_text("old")
    with pytest.raises(KeyError), replacing(path) as file:
        file.write(b"new")
        raise KeyError
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with replacing(pipe) as file:
        file.write(b"new")
    assert os.read(reader, 9) == b"new" and pipe.is_fifo()
    os.close(reader)


@pytest.mark.parametrize("name", ["", "new/", "nowhere/file", "loop", "astray", "x" * 300])
def test_what_cannot_be_written_is_found(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "astray").symlink_to("nowhere/file")
    with pytest.raises(gopt.InputError, match=r"cannot write|folder"):
        check_writable(f"{tmp_path}/{name}")


def test_an_output_is_reserved_under_every_spelling(tmp_path):
    (link := tmp_path / "link").symlink_to("file")
    for _ in range(2):
        with reserved(tmp_path / "file"), pytest.raises(gopt.InputError, match="another run"), reserved(link):
            pass
    assert list(tmp_path.iterdir()) == [link]


def test_bounds_survive_a_trip_between_processes():
    error = pickle.loads(pickle.dumps(gopt.OutputError("full", result(1.0, 2.0))))
    assert (str(error), error.result) == ("full", result(1.0, 2.0))
