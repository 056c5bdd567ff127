"""Files: gzip, limits on size, and writes that are all or nothing."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO, TypeAlias

from linquery.errors import InputError
from linquery.support.watchdog import make_room

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 1 << 30
"""The most that is read from one file, after decompression."""
MAX_EXPANSION = 100
"""How many times its size a compressed file may hold. Published models reach 15."""

_FREE_BYTES = 1 << 22  # what a compressed file may hold, however small it is
_GZIP_MAGIC = b"\x1f\x8b"
_CHUNK = 1 << 20  # bytes that are read between two looks at the limits
_COPIES = 2  # of a file, which a reader makes in steps that cannot be stopped
_STREAMS = {"/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}


def read_bytes(path: FilePath, limit: int = MAX_BYTES, expansion: int = MAX_EXPANSION) -> bytes:
    """The content of a file, decompressed if it is gzipped, whatever its name."""
    try:
        with open(path, "rb") as file:
            data = _read(file, path, limit, f"holds more than the limit of {limit:,} bytes")
    except OSError as error:
        raise _refusal(path, "read", error) from None
    if not data.startswith(_GZIP_MAGIC):
        return data
    import gzip
    import zlib

    most = min(limit, unpacked_limit(len(data), expansion))
    cause = f"holds more than the limit of {most:,} bytes"
    if most < limit:
        cause += " for a gzip file of its size; if that is meant, decompress it first"
    try:
        return _read(gzip.GzipFile(fileobj=io.BytesIO(data)), path, most, cause)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{os.fspath(path)}: the gzip data is damaged or cut short") from None


def unpacked_limit(size: int, expansion: int = MAX_EXPANSION) -> int:
    """The most bytes that a compressed file of this size may hold."""
    return min(MAX_BYTES, max(_FREE_BYTES, expansion * size))


def write_atomically(path: FilePath, data: bytes | str | Iterable[str]) -> None:
    """Replace a file by `data`, or leave it as it was if anything goes wrong.

    Text is written as UTF-8, and gzipped if the name ends in .gz. An existing file keeps its
    permissions, and a symbolic link keeps pointing at it. A device or a pipe is simply written to,
    and so is /dev/stdout, wherever it leads and for as long as it is read.
    """
    compress = os.fspath(path).lower().endswith(".gz")
    try:
        if (stream := _STREAMS.get(os.fspath(path))) is not None:
            with suppress(BrokenPipeError), open(stream, "wb", closefd=False) as file:
                _write(file, data, compress)
        elif (mode := _existing_mode(path)) is None or stat.S_ISREG(mode):
            _replace(os.path.realpath(path), mode, data, compress)
        else:
            with open(path, "wb") as file:
                _write(file, data, compress)
    except OSError as error:
        raise _refusal(path, "write", error) from None
    except UnicodeEncodeError:
        raise InputError(f"{os.fspath(path)}: cannot write: a name is not valid Unicode") from None


def is_stream(path: FilePath) -> bool:
    """Whether a path is standard output, a pipe or a device, and so has nothing to lose."""
    return os.fspath(path) in _STREAMS or (os.path.exists(path) and not os.path.isfile(path))


def check_writable(path: FilePath) -> None:
    """Raise now the error that `write_atomically` would raise later, and touch nothing."""
    try:
        if os.fspath(path) not in _STREAMS:
            _existing_mode(path)
    except OSError as error:
        raise _refusal(path, "write", error) from None


def _existing_mode(path: FilePath) -> int | None:
    """The type and permissions of a file that may be written, or None if it would be new."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if not os.path.basename(path) or (mode is not None and stat.S_ISDIR(mode)):
        raise OSError("it is a folder; give a file name")
    if mode is not None and not os.access(path, os.W_OK):
        raise OSError("the file is read-only")
    if mode is None or stat.S_ISREG(mode):
        folder = os.path.dirname(os.path.realpath(path))
        if not os.path.isdir(folder):
            raise OSError(f"the folder {folder} does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise OSError(f"the folder {folder} is read-only")
    return mode


def _replace(
    target: str, mode: int | None, data: bytes | str | Iterable[str], compress: bool
) -> None:
    temporary = os.path.join(os.path.dirname(target), f".linquery-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            _write(file, data, compress)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _write(file: BinaryIO, data: bytes | str | Iterable[str], compress: bool) -> None:
    texts = [data] if isinstance(data, (bytes, str)) else data
    pieces = (text.encode() if isinstance(text, str) else text for text in texts)
    if not compress:
        file.writelines(pieces)
        return
    import zlib

    packer = zlib.compressobj(level=1, wbits=16 + zlib.MAX_WBITS)  # gzip, with no name or time
    file.writelines(map(packer.compress, pieces))
    file.write(packer.flush())


def _read(file: io.BufferedIOBase, path: FilePath, limit: int, cause: str) -> bytes:
    data = io.BytesIO()
    while data.write(file.read(_CHUNK)):
        if data.tell() > limit:
            raise InputError(f"{os.fspath(path)}: {cause}")
        make_room(_COPIES * data.tell())
    return data.getvalue()


def _refusal(path: FilePath, verb: str, error: OSError) -> InputError:
    cause = error.strerror or str(error)
    return InputError(f"{os.fspath(path)}: cannot {verb}: {cause[:1].lower()}{cause[1:]}")
