"""Text tables: their encoding, separator and quoting."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from io import BytesIO, StringIO, TextIOWrapper
from itertools import islice

from fracdash.core.errors import InputError
from fracdash.io.cases import vocabulary as says
from fracdash.io.cases.cells import Sheet
from fracdash.io.cases.numerals import is_number
from fracdash.io.cases.stamps import parse_stamp

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Mac Western",
}
# Western text has accents one or two at a time, and few other signs.
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿŒœŠšŽž\xa0°ºªµ±§©®«»€£–—‘’“”„…]|[À-ÿ]{3}")
_OTHER_FORMATS = re.compile(
    r'\s*(%PDF|<([!?]|html|head|meta|body|div|table)|\{\s*"|\[\s*[\[{]|\{\\rtf)|.*[\x00-\x08]',
    re.S | re.I,
)
_SAMPLE = 2**18
_SPACES = " "


def read_delimited(content: bytes, encoding: str | None, notes: list[str]) -> Sheet:
    encoding = _encoding(content, encoding, notes)

    def lines() -> Iterator[str]:
        stream = TextIOWrapper(BytesIO(content), encoding)
        yield stream.readline().lstrip("\ufeff")
        yield from stream

    try:
        head = TextIOWrapper(BytesIO(content), encoding).read(_SAMPLE).lstrip("\ufeff")
        if _OTHER_FORMATS.match(head):
            raise InputError(
                "The file is not a table that can be read. Save it as CSV, TSV, Excel or ODS, "
                "or paste its cells.",
                "file",
            )
        separator = _separator(head)
        try:
            return Sheet.of("", _rows(lines(), separator, strict=True), delimited=True)
        except csv.Error:
            return Sheet.of("", _rows(lines(), separator, strict=False), delimited=True)
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"The file is not {encoding} text. Set its encoding, or save it as UTF-8.", "encoding"
        ) from error


def _encoding(content: bytes, chosen: str | None, notes: list[str]) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if chosen:
        return chosen
    head = content[:1000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    if content.isascii() or _is_utf8(content):
        return "utf-8"
    encoding = _code_page(content)
    notes.append(
        f"The file does not say how its text is encoded; it was read as {encoding} "
        f"({CODE_PAGES[encoding]}). If names look wrong, set the encoding."
    )
    return encoding


def _is_utf8(content: bytes) -> bool:
    stream = TextIOWrapper(BytesIO(content), "utf-8")
    try:
        while stream.read(_SAMPLE):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _code_page(content: bytes) -> str:
    """Judge by the cells that are not ASCII, since a table's digits drown a detector."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 100, 0) if first else 0
    cells = re.split(rb'[\r\n\t,;"]', content[start : start + _SAMPLE])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    # A few words are too little for the detector, but a familiar heading settles it.
    for page in CODE_PAGES:
        words = re.findall(r"[^\x00-\x7f]{2,}", sample[:2000].decode(page, "ignore"))
        if any(says.DATED.within(word) or says.CASES.within(word) for word in words):
            return page
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"


def _separator(head: str) -> str:
    """The separator that sets free the most dates and numbers, then the most regular one."""
    if declared := re.match(r'"?sep=([^\n"])"?\n', head, re.I):
        return declared[1]
    lines = [line for line in islice(StringIO(head), 200) if line.strip()]
    whole_dates = sum(parse_stamp(line.strip()) is not None for line in lines)
    if whole_dates > len(lines) / 2 and not re.search("[,;|]", lines[0]):
        return "\t"  # one column of dates, which may hold spaces and commas
    scores: dict[str, tuple[int, int]] = {}
    for separator in ("\t", ";", "|", ",", _SPACES):
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        rows = [row for row in rows if len(row) > 1]
        cells = (cell.strip() for row in rows for cell in row[:40])
        typed = sum(is_number(cell) or parse_stamp(cell) is not None for cell in cells)
        # Spaces also stand inside dates and numbers, so they separate only as a last resort.
        rival = max(scores.values(), default=(0, 0))[0] if separator == _SPACES else 0
        if typed and rival * 2 < len(rows):
            scores[separator] = (typed, max(Counter(map(len, rows)).values()))
    return max(scores, key=scores.__getitem__, default="\t")


def _rows(lines: Iterable[str], separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Rows with their line numbers.

    Loose quoting is accepted only within a line: an open quote would swallow the rows below.
    """
    if separator == _SPACES:
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for row in reader:
            if not strict and reader.line_num > number:
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise
        raise InputError(
            f"Row {number} has a quotation mark that is not closed, or an overlong cell. "
            "Correct it in the file.",
            "file",
        ) from error
