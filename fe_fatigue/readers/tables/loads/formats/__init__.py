"""One module for each format of load history. Each has `open_file(path) -> Recording`, and is imported when needed."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from pathlib import Path

from .....errors import InputError
from ....files import first_bytes, parsing
from ...table import read_table
from ..recording import Recording
from .text import table_recording

_FORMATS = {  # module: name, how a file starts, suffixes that stand for it where the start does not
    "rpc": ("RPC III", rb"FORMAT[\0 ]{26}", ""),
    "npy": ("a NumPy array of numbers", rb"\x93NUMPY", ".npy"),
    "lvm": ("a LabVIEW measurement file", rb"(\xef\xbb\xbf)?LabVIEW Measurement(?s:.*)[\r\n]Channels\W", ""),
    "tdms": ("TDMS", rb"TDS[mh][\0-\xff]\0\0\0", ".tdms"),
    "uff": ("a universal file", rb"(?=\s*-1 *[\r\n])(?s:.*?)    -1 *\r?\n    58(b.*| *\r?)\n.*[A-Za-z]", ".uff .unv"),
    "mdf": ("ASAM MDF", rb"(MDF     |UnFinMF )\d", ".mf4 .mdf"),
    "matlab": ("a MATLAB file", rb"(?s:.{124})(\0[\1\2]IM|[\1\2]\0MI)", ".mat"),
    "catman": ("catman's text export", rb"(\xef\xbb\xbf|\xff\xfe)?H\0?B\0?M\0?_\0?C\0?A\0?T\0?M", ""),
    "openfast": ("OpenFAST's binary output", rb"(?!)", ".outb"),
}
_NOT_READ = {  # name: how a file starts, the suffixes of a file that is not text
    "a Dewesoft file": (rb"MULTI_STREAM_FILE", ".d7d .d7z .dxd .dxz"),
    "an imc file": (rb"\|CF, *\d|\|imc3", ".raw .imc"),
    "a binary file, such as catman's .bin": (rb"(?!)", ".bin"),
    "a SoMat file": (rb"(?!)", ".sie .sif"),
    "an nCode file": (rb"(?!)", ".s3t .dac"),
    "the data of a DIAdem file": (rb"(?!)", ".tdx"),
    "a Parquet file": (rb"PAR1[\0-\x1f]", ""),
}


@contextmanager
def opened(path: Path, sheet: str | None) -> Iterator[Recording]:
    """Whatever a format's library raises within the block is blamed on the file."""
    start = first_bytes(path, 1 << 16)
    found = [module for module, (_, mark, _) in _FORMATS.items() if re.match(mark, start)]
    named = [module for module, (_, _, suffixes) in _FORMATS.items() if path.suffix.lower() in suffixes.split()]
    found += [module for module in named if module == "uff" or not _is_text(start)]
    if not found:
        _refuse_by_name(path, start)
        yield table_recording(read_table(path, sheet))
        return
    module = import_module(f".{found[0]}", __name__)
    with parsing(path, _FORMATS[found[0]][0]), closing(module.open_file(path)) as recording:
        yield recording


def _refuse_by_name(path: Path, start: bytes) -> None:
    is_utf_16 = start[:2] in (b"\xff\xfe", b"\xfe\xff")
    is_binary = re.search(rb"[\0-\x08]", start) is not None and not is_utf_16
    for name, (mark, suffixes) in _NOT_READ.items():
        if re.match(mark, start) or (is_binary and path.suffix.lower() in suffixes.split()):
            raise InputError(
                f"{path}: this is {name}, which is not read. Export the channels from the program that wrote it, as "
                "text, MDF, UFF 58, RPC III or MATLAB."
            )


def _is_text(start: bytes) -> bool:
    """Lines with numbers, as MATLAB's `save -ascii` writes under any suffix."""
    return b"\0" not in start and re.search(rb"\d\s*[\r\n].*\d", start) is not None
