"""Zip and gzip, unpacked in memory and within the limit on unzipped size."""

import gzip
import io
import zipfile
from pathlib import PurePosixPath

from sitewright.errors import InputError
from sitewright.files.corrupt import reading
from sitewright.files.names import find, listed
from sitewright.files.options import Options
from sitewright.limits import check_limit, limit

_BLOCK = 2**20


class Archive:
    """`names` leaves out folders and the hidden files that macOS adds."""

    def __init__(self, data: bytes) -> None:
        with reading("zip archive"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        check_limit("unzipped_bytes", sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise InputError("The zip archive is protected by a password. Save it without one.")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("The zip archive uses an unusual compression. Save it with the standard one, Deflate.")
        paths = [member.filename for member in members if not member.filename.endswith("/")]
        self.names = [path for path in paths if not PurePosixPath(path).name.startswith(".")]

    def read(self, name: str) -> bytes:
        # Asking for the stated size keeps an archive that understates it from filling the memory.
        with reading("zip archive"), self._zip.open(name) as member:
            return member.read(self._zip.getinfo(name).file_size + 1)

    def ending(self, *suffixes: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(suffixes)]


def choose_layer(names: list[str], options: Options) -> str:
    """The only layer or file, or the one that `layer` names, with or without its folder and extension."""
    if "layer" in options:
        short = {part: name for name in names for part in (PurePosixPath(name).stem, PurePosixPath(name).name)}
        return short.get(options["layer"]) or find("layer", options["layer"], names)
    if len(names) > 1:
        raise InputError(f"The file holds several layers: {listed(names, 30)}. Choose one with 'layer'.")
    return names[0]


def gunzip(data: bytes) -> bytes:
    with reading("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        size = 0
        while size <= limit("unzipped_bytes") and (block := stream.read(_BLOCK)):
            size += len(block)
        check_limit("unzipped_bytes", size)
        return gzip.decompress(data)
