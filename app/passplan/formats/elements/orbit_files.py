"""Files of orbits in any format, to their sets of elements and their ephemerides."""

import re
from collections.abc import Iterator, Sequence

from passplan.formats.elements.messages import Message, messages_in
from passplan.formats.elements.oem import is_oem, oem_blocks
from passplan.formats.elements.omm import is_omm, read_omm
from passplan.formats.elements.stk_ephemeris import is_stk_ephemeris, stk_blocks
from passplan.formats.elements.tle import is_tle, lines_in, read_embedded_tle, read_tle
from passplan.formats.imports.gmat import is_gmat
from passplan.formats.imports.stk import is_stk_text
from passplan.formats.imports.task_table import is_task_header
from passplan.formats.reading import File, Reading, listed, quoted, refusal
from passplan.formats.tables.delimited import find_separator
from passplan.formats.tables.grid import Row
from passplan.formats.text import decode
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.orbit import Orbit

_NOT_READ = {
    "an SP3 file": re.compile(r"\A\s*#[a-d][PV]\d{4}", re.IGNORECASE),
    "a CPF file": re.compile(r"\A\s*H1 +CPF", re.IGNORECASE),
    "a CCSDS OPM, with a single state": re.compile("CCSDS_OPM_VERS", re.IGNORECASE),
    "a CCSDS OCM": re.compile("CCSDS_OCM_VERS", re.IGNORECASE),
}


def read_orbits(files: Sequence[File], reading: Reading) -> list[Orbit | Ephemeris]:
    """A corrupt set is a warning, so that the rest go on. A file with no sound set is a fault."""
    orbits: list[Orbit | Ephemeris] = []
    for file in files:
        with reading.going_on():
            orbits += _read_file(file, reading)
    reading.raise_faults()
    return orbits


def _read_file(file: File, reading: Reading) -> Sequence[Orbit | Ephemeris]:
    text = decode(file, reading)
    warnings_before = len(reading.warnings)
    reading.limits.check_text(file.name, text)
    for what, pattern in _NOT_READ.items():
        if pattern.search(text[:1000]):
            raise refusal(file.name, f"is {what}, which is not read; give an OEM, an STK .e file or elements")
    if is_oem(text) or is_stk_ephemeris(text):
        return _read_ephemerides(text, file.name)
    if is_tle(text):
        orbits = list(read_tle(text, file.name, reading))
    else:
        messages = messages_in(text, file.name)
        if not any(is_omm(message) or lines_in(message) for message in messages):
            raise refusal(file.name, f"holds no TLE or OMM elements; {_what_it_is(text, messages)}")
        orbits = [orbit for message in messages for orbit in _read_message(message, reading)]
    if not orbits:
        reading.faults += reading.warnings[warnings_before:]
        raise refusal(file.name, "holds no usable elements")
    return orbits


def _read_ephemerides(text: str, name: str) -> list[Ephemeris]:
    blocks = oem_blocks(text, name) if is_oem(text) else stk_blocks(text, name)
    if ephemerides := [each for block in blocks for each in block.ephemerides()]:
        return ephemerides
    raise refusal(name, "has no two usable states that are close enough in time to interpolate between")


def _read_message(message: Message, reading: Reading) -> Iterator[Orbit]:
    is_tle_only = not is_omm(message) and lines_in(message)
    return read_embedded_tle(message, reading) if is_tle_only else read_omm(message, reading)


def _what_it_is(text: str, messages: list[Message]) -> str:
    keys = Row(0, list(messages[0].fields)) if messages else None
    if (
        is_task_header(keys)
        if keys
        else (find_separator(text, is_task_header) or is_stk_text(text) or is_gmat(text))
    ):
        return "it lists passes, so give it to `POST /v1/imports`"
    if keys and text.lstrip().startswith("["):
        return f"it is a list of records with {listed([quoted(key, 30).lower() for key in keys.cells])}"
    return f"it begins {quoted(' '.join(text[:1000].split()), 120)}"
