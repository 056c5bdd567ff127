import gzip
import os
import stat

import pytest

from linquery.errors import InputError
from linquery.support.storage import check_writable, read_bytes, write_atomically
from linquery.trees.files.reading import load_text


@pytest.mark.parametrize("name", ["a.txt", "a.gz", "A.GZ"])
@pytest.mark.parametrize("data", ["λ\n", "λ\n".encode(), ["λ", "", "\n"]])
def test_what_is_written_is_read(tmp_path, name, data):
    write_atomically(tmp_path / name, data)
    assert read_bytes(tmp_path / name) == "λ\n".encode()
    assert os.listdir(tmp_path) == [name]


def test_gzip_is_standard_and_holds_no_time(tmp_path):
    write_atomically(tmp_path / "a.Gz", "text")
    packed = (tmp_path / "a.Gz").read_bytes()
    assert gzip.decompress(packed) == b"text"
    assert packed[4:8] == bytes(4)


def test_gzip_is_told_by_content(tmp_path):
    (tmp_path / "packed.txt").write_bytes(gzip.compress(b"one") + gzip.compress(b"two"))
    (tmp_path / "plain.gz").write_bytes(b"three")
    assert read_bytes(tmp_path / "packed.txt") == b"onetwo"
    assert read_bytes(tmp_path / "plain.gz") == b"three"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_counts_decompressed_bytes(tmp_path, pack):
    (tmp_path / "a").write_bytes(pack(bytes(1000)))
    assert len(read_bytes(tmp_path / "a", limit=1000)) == 1000
    with pytest.raises(InputError, match="a: holds more than the limit of 999 bytes"):
        read_bytes(tmp_path / "a", limit=999)


def test_a_small_gzip_file_may_not_hold_much(tmp_path):
    member = gzip.compress(b"\n" * (1 << 20))
    (tmp_path / "a").write_bytes(member * 4)
    assert len(read_bytes(tmp_path / "a")) == 4 << 20
    (tmp_path / "a").write_bytes(member * 10)
    with pytest.raises(InputError, match=r"4,194,304 bytes for a gzip file .* decompress it"):
        read_bytes(tmp_path / "a")


def test_the_most_repetitive_tree_that_we_write_is_read(tmp_path):
    write_atomically(tmp_path / "a.gz", ["0" * (1 << 20)] * 20)
    assert len(load_text(tmp_path / "a.gz")) == 20 << 20


@pytest.mark.parametrize("damage", [lambda d: d[:-3], lambda d: d[:12] + b"\xff" * 9 + d[21:]])
def test_damaged_gzip(tmp_path, damage):
    (tmp_path / "a.gz").write_bytes(damage(gzip.compress(bytes(range(256)))))
    with pytest.raises(InputError, match=r"a\.gz: the gzip data is damaged"):
        read_bytes(tmp_path / "a.gz")


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="absent: cannot read: no such file"):
        read_bytes(tmp_path / "absent")


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, failure):
    def pieces():
        yield "new"
        raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(failure):
        write_atomically(tmp_path / "a", pieces())
    assert (tmp_path / "a").read_text() == "old"
    assert os.listdir(tmp_path) == ["a"]


def test_permissions_are_normal_or_kept(tmp_path):
    (tmp_path / "normal").write_text("")
    write_atomically(tmp_path / "a", "one")
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "normal").stat().st_mode
    (tmp_path / "a").chmod(0o640)
    write_atomically(tmp_path / "a", "two")
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o640


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_atomically(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "text"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


@pytest.mark.parametrize("act", [check_writable, lambda path: write_atomically(path, "")])
def test_places_that_cannot_be_written(tmp_path, act):
    with pytest.raises(InputError, match=r"cannot write: the folder .*absent does not exist"):
        act(tmp_path / "absent" / "a")
    with pytest.raises(InputError, match="cannot write: it is a folder"):
        act(tmp_path)


def test_checking_touches_nothing(tmp_path):
    check_writable(tmp_path / "new")
    assert os.listdir(tmp_path) == []
