"""Bytes to text: the one place that knows about encodings and line ends."""

import codecs
import re

from charset_normalizer import from_bytes

from passplan.formats.reading import File, Reading, quoted, refusal, within

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old Office file, where a text file is expected",
    b"%PDF": "is a PDF; export the table as CSV or .xlsx",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"PK\x03\x04": "is a workbook or a zip archive, where a text file is expected",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]+)")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)
_SAMPLE_BYTES = 65_536


def decode(file: File, reading: Reading) -> str:
    """The file's text, with `\\n` line ends. A code page that had to be detected is a warning."""
    for signature, message in _OTHER_FORMATS.items():
        if file.data.startswith(signature):
            raise refusal(file.name, message)
    encoding = _marked_encoding(file.data)
    try:
        text = file.data.decode(encoding or "utf-8")
    except LookupError:
        raise refusal(file.name, f"declares an unknown encoding, {encoding}") from None
    except UnicodeError as error:
        if encoding:
            raise refusal(_place_of(error, file), f"is not valid {encoding}; {_advice(reading)}") from None
        text = _decode_code_page(file, reading, _place_of(error, file))
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.strip():
        raise refusal(file.name, "is empty")
    fenced = _FENCED.fullmatch(text)
    return fenced[1] if fenced else text


def _advice(reading: Reading) -> str:
    return f"save it as UTF-8{reading.or_set('encoding')}"


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) / 4:  # UTF-16 with no mark: half of each ASCII character is a zero.
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    declared = _XML_ENCODING.match(head)
    if declared and not declared[1].lower().startswith(b"utf"):  # Editors leave a stale "UTF-16" behind.
        return declared[1].decode()
    return None


def _place_of(error: UnicodeError, file: File) -> str:
    line = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return within(file.name, f"line {line}")


def _decode_code_page(file: File, reading: Reading, place: str) -> str:
    encoding = reading.options.encoding or _detect_code_page(file.data)
    if encoding is None:
        raise refusal(place, f"is not UTF-8, UTF-16, GB18030 or Windows-1252 text; {_advice(reading)}")
    try:
        text = file.data.decode(encoding)
    except UnicodeError as error:
        raise refusal(_place_of(error, file), f"is not valid {encoding}; {_advice(reading)}") from None
    if not reading.options.encoding and (first := _NOT_ASCII.search(text)):
        example = quoted(text[max(0, first.start() - 8) : first.end() + 8].strip())
        reading.warn(
            place, f"read as {encoding}, which gives {example}; if that is wrong, {_advice(reading)}"
        )
    return text


def _detect_code_page(data: bytes) -> str | None:
    """Detectors are unsure of a table with a few accents, so one only chooses between plausible readings."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    sample = lines[: lines.rfind(b"\n", 0, _SAMPLE_BYTES)] if len(lines) > _SAMPLE_BYTES else lines
    as_utf8 = "".join(_NOT_ASCII.findall(sample.decode(errors="replace")))
    if as_utf8.count("\ufffd") < len(as_utf8) / 3:  # UTF-8 with a stray byte.
        return None
    plausible = [name for name, fits in _CODE_PAGES.items() if fits(sample.decode(name, errors="replace"))]
    if len(plausible) > 1 and (best := from_bytes(sample, cp_isolation=plausible).best()):
        return best.encoding
    return plausible[0] if len(plausible) == 1 else None


def _looks_chinese(text: str) -> bool:
    """Other code pages, read as GB18030, give mostly characters that are rare or outside GB2312."""
    characters = "".join(_NOT_ASCII.findall(text))
    common = sum(b"\xa1" <= character.encode("gb2312", "ignore") < b"\xd8" for character in characters)
    return "\ufffd" not in text and common > len(characters) * 0.6


def _looks_western(text: str) -> bool:
    """Western words have an accent here and there. Other code pages, read as this one, give long runs."""
    return "\ufffd" not in text and all(len(run.strip("\xa0")) <= 3 for run in _NOT_ASCII.findall(text))


_CODE_PAGES = {"gb18030": _looks_chinese, "cp1252": _looks_western}
