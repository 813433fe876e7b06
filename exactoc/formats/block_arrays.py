"""Blocks in NumPy's files. Only arrays of numbers are read, so nothing is ever unpickled."""

import io
import zipfile
import zlib
from math import prod
from tokenize import TokenError
from typing import IO, Any

from numpy import frombuffer
from numpy.lib import format as npy

from ..check.errors import InputError

MOST_ENTRIES = 25_000_000


def read_arrays(data: bytes) -> dict[str, Any]:
    """The arrays of a `.npz` file by name, or that of a `.npy` file under the empty name."""
    try:
        if not data.startswith(b"PK"):
            return {"": _array(io.BytesIO(data))}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not all(name.endswith(".npy") for name in archive.namelist()):
                raise InputError("this archive is not NumPy's; save each sheet of a workbook as CSV")
            return {name[:-4]: _array(archive.open(name)) for name in archive.namelist()}
    except InputError:
        raise
    except (ValueError, TypeError, SyntaxError, TokenError, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"not a NumPy file, or cut short ({error})") from None
    except (zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"a damaged archive, or cut short ({error})") from None


def _array(file: IO[bytes]) -> Any:
    read_header: Any = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    shape, by_columns, dtype = read_header(file)
    if dtype.kind not in "iuf":
        what = "Python objects, which are never unpickled" if dtype.hasobject else f"entries of type {dtype}"
        raise InputError(f"the array holds {what}; save it with dtype=float")
    if prod(shape) > MOST_ENTRIES:
        raise InputError(f"the array has more than {MOST_ENTRIES:,} entries")
    size = prod(shape) * dtype.itemsize
    if len(data := file.read(size)) != size:
        raise InputError("the array ends too soon; the file may have been cut short")
    return frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
