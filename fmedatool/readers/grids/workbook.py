"""Open a workbook by what it holds, whatever it is called."""

import io
import zipfile
import zlib
from collections.abc import Collection

from lxml import etree

from fmedatool.model import limits
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.binary import read_xls, read_xlsb
from fmedatool.readers.grids.grid import Grid, password_protected
from fmedatool.readers.grids.ods import read_ods
from fmedatool.readers.grids.xlsx import Calculation, part_names, read_calculation, read_xlsx

ZIP_MAGIC = b"PK\x03\x04"
OLE_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    etree.XMLSyntaxError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    RuntimeError,
    StopIteration,
    TypeError,
    ValueError,
)


def read_workbook(data: bytes, file: str, only: Collection[str] | None = None) -> list[Grid]:
    """With `only`, other sheets may be left out to save time."""
    try:
        if data.startswith(OLE_MAGIC):
            if _ENCRYPTED_STREAM in data:
                raise password_protected(file)
            return read_xls(data, file)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_unpacked_size(archive, len(data), file)
            parts = archive.namelist()
            if "content.xml" in parts:
                return read_ods(archive, file)
            return (
                read_xlsb(data, file)
                if "xl/workbook.bin" in parts
                else read_xlsx(archive, file, only)
            )
    except _DAMAGE as error:
        message = (
            f"the workbook is damaged or only partly copied ({error}). "
            "Open it in Excel and save it again."
        )
        raise InputError.at(Source(file), message) from None


def _check_unpacked_size(archive: zipfile.ZipFile, packed: int, file: str) -> None:
    """zipfile reads no more of a part than the size that is stated here."""
    size = sum(part.file_size for part in archive.infolist())
    plausible = max(limits.BYTES_PACKED_FREELY, limits.PACKING_RATIO * packed)
    if size > (most := min(limits.UNPACKED_BYTES, plausible)):
        message = (
            f"it unpacks to {size / 1e6:,.0f} MB. For its size, the limit is {most / 1e6:,.0f} MB."
        )
        raise InputError.at(Source(file), message)


def calculation_of(data: bytes) -> Calculation | None:
    """None for any format but xlsx and xlsm."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return read_calculation(archive)
    except _DAMAGE:
        return None


def xlsx_parts(data: bytes) -> tuple[dict[str, str], str] | None:
    """The parts of its sheets and of its styles, if this is an xlsx or xlsm file that has both."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets, styles = part_names(archive)
    except _DAMAGE:
        return None
    return (sheets, styles) if styles else None


def is_generated(data: bytes) -> bool:
    """Whether this is a workbook that fmedatool wrote."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("docProps/custom.xml") as f:
            return b'name="fmedatool format"' in f.read(100_000)
    except _DAMAGE:
        return False
