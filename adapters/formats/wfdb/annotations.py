"""WFDB annotation files.

They are decoded here, with wfdb's table of labels, because ``wfdb.rdann`` returns the first part of a truncated
file without a word, never returns from a file that opens with an unknown ``##`` note, and takes far longer than
all the analyses of a record. The tests compare the two.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wfdb.io.annotation import ann_labels

from wfdb_symbolic.arrays import Ints
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_BEATS, MAX_RATE_HZ

from ...files import read_bytes

# Each 16-bit word has a 6-bit code and 10 bits of data: for an annotation, the samples since the last one.
_LAST_LABEL, _SKIP, _NUMBER, _SUBTYPE, _CHANNEL, _AUX = 49, 59, 60, 61, 62, 63
_LONGEST_STEP, _LONGEST_SKIP = 2**10 - 1, 2**31 - 1
MAX_BYTES = 4 * MAX_BEATS
_SYMBOLS = np.full(_LAST_LABEL + 1, " ")
_SYMBOLS[[label.label_store for label in ann_labels]] = [label.symbol for label in ann_labels]
_RESOLUTION = re.compile(r"## time resolution: (\d+\.?\d*(?:e[-+]?\d+)?)")
_DEFINITIONS, _END_OF_DEFINITIONS = "## annotation type definitions", "## end of definitions"
_DEFINITION = re.compile(r"\s*(\d{1,2})\s+(\S+)\s*(.*)")
_DESCRIBES_A_BEAT = re.compile(
    r"^(?!.*\b(no|non|not|missed|false)\b).*\b(beat|contraction|complex|ectopic|p[av]c)\b", re.I
)
_NOTE = '"'
_CHANNELS, _NEIGHBOURS = 256, 16


@dataclass(frozen=True)
class Annotations:
    """Each annotation's sample and symbol, the text of those that have one, and their rate, or 0 if unknown.

    `leads` has the signal that each belongs to, where the file says so. `unknown` are the symbols that the file
    defines for itself and that are no beats by their description. The notes of the `preamble` describe the file.
    """

    samples: Ints
    symbols: NDArray[np.str_]
    texts: dict[int, str]
    fs: float = 0
    leads: Ints | None = None
    unknown: tuple[str, ...] = ()
    numbers: Ints | None = None
    subtypes: Ints | None = None
    preamble: tuple[str, ...] = ()


class Annotation(NamedTuple):
    """One that is to be written."""

    sample: int
    symbol: str
    number: int
    text: str = ""
    subtype: int = 0


def read_annotations(path: Path) -> Annotations:
    return decoded(read_bytes(path, MAX_BYTES), path)


def _is_aha(data: bytes) -> bool:
    """The AHA format has 16 bytes for each annotation, of which the first is zero and the second a letter."""
    labels = data[1:320:16].rstrip(b"\0\xff")
    return (
        len(data) % 16 == 0
        and len(labels) > 2
        and not any(data[: 16 * len(labels) : 16])
        and bool(re.fullmatch(rb"[A-Z\[\]]+", labels))
    )


def decoded(data: bytes, path: Path) -> Annotations:
    if _is_aha(data):
        raise InputError(
            f"{path} is in the AHA format, which is not read; print it with WFDB's rdann, and read that text."
        )
    words = np.frombuffer(data, "<u2", len(data) // 2)
    codes = (words >> 10).astype(np.uint8)
    steps = np.where(codes <= _LAST_LABEL, words & 1023, 0).astype(np.int32)
    payload = np.zeros(len(words), bool)
    texts: dict[int, str] = {}
    free = 0
    for at in np.flatnonzero((codes == _SKIP) | (codes == _AUX)).tolist():
        if at < free:
            continue
        byte = 2 * at + 2
        if codes[at] == _SKIP:
            free = at + 3
            steps[at] = int.from_bytes(data[byte + 2 : byte + 4] + data[byte : byte + 2], "little", signed=True)
        else:
            size = data[2 * at]
            free = at + 1 + (size + 1) // 2
            texts[at] = data[byte : byte + size].decode("latin-1").partition("\0")[0]
        payload[at + 1 : free] = True
    steps[payload] = 0

    if (~payload & (codes > _LAST_LABEL) & (codes < _SKIP)).any():
        raise InputError(f"{path} is damaged, or is not a WFDB annotation file: it holds unknown codes.")
    ends = np.flatnonzero(~payload & (words == 0))
    if len(ends) == 0 or len(data) % 2:
        raise InputError(f"{path} is truncated, or is not a WFDB annotation file: it has no end mark. Copy it again.")
    if words[ends[0] :].any():
        raise InputError(f"{path} is damaged, or is not a WFDB annotation file: data follow its end mark.")

    marks = np.flatnonzero(~payload & (codes > 0) & (codes <= _LAST_LABEL))
    owners = np.searchsorted(marks, list(texts)) - 1
    texts = {owner: text for owner, text in zip(owners.tolist(), texts.values(), strict=True) if owner >= 0}
    samples = np.cumsum(steps, dtype=np.int64)[marks]
    # The notes with which a file opens, at sample 0, describe the file itself.
    preamble = [text for at, text in texts.items() if samples[at] == 0 and _SYMBOLS[codes[marks[at]]] == _NOTE]
    symbols, unknown = _symbols(_definitions(preamble))
    fields = [np.flatnonzero(~payload & (codes == code)) for code in (_CHANNEL, _NUMBER, _SUBTYPE)]
    leads, numbers, subtypes = (_field(words, places, marks, lasts=k < 2) for k, places in enumerate(fields))
    fs = _own_rate(path, preamble)
    return Annotations(samples, symbols[codes[marks]], texts, fs, leads, unknown, numbers, subtypes, tuple(preamble))


def _field(words: NDArray[np.uint16], places: Ints, marks: Ints, *, lasts: bool) -> Ints | None:
    """A field's word follows the annotation that it applies to. A channel or a number `lasts` until the next."""
    if len(places) == 0:
        return None
    owners = np.searchsorted(marks, places) - 1
    latest = np.searchsorted(owners, np.arange(len(marks)), "right")
    values = np.append(0, words[places] & 255)[latest]
    return values if lasts else values * (np.append(-1, owners)[latest] == np.arange(len(marks)))


def encoded(annotations: Iterable[Annotation], fs: float, preamble: tuple[str, ...]) -> bytes:
    """The file's bytes. ``wfdb.wrann`` refuses the order in which a T wave may end after the next beat."""
    code_of = {symbol: code for code, symbol in enumerate(_SYMBOLS.tolist())}
    data, last_sample, last_number, last_channel = bytearray(), 0, 0, 0

    def put(code: int, value: int, payload: bytes = b"") -> None:
        data.extend((code << 10 | value).to_bytes(2, "little") + payload + bytes(len(payload) % 2))

    notes = (Annotation(0, _NOTE, 0, text) for text in (f"## time resolution: {fs:.12g}", *preamble))
    for (sample, symbol, number, text, subtype), channel in _with_channels(notes, annotations):
        step, last_sample = sample - last_sample, sample
        while not 0 <= step <= _LONGEST_STEP:
            skip = min(step, _LONGEST_SKIP).to_bytes(4, "little", signed=True)
            put(_SKIP, 0, skip[2:] + skip[:2])
            step -= min(step, _LONGEST_SKIP)
        put(code_of[symbol], step)
        if subtype:
            put(_SUBTYPE, subtype)
        if number != last_number:
            put(_NUMBER, last_number := number)
        if channel != last_channel:
            put(_CHANNEL, last_channel := channel)
        if text:
            put(_AUX, len(text), text.encode("ascii"))
    return bytes(data) + bytes(2)


def _with_channels(notes: Iterable[Annotation], annotations: Iterable[Annotation]) -> Iterator[tuple[Annotation, int]]:
    """Of annotations with the same time, number and channel, WFDB keeps one. So a repeat gets the next channel.

    Only the first of the leading `notes` is WFDB's own. The others take the last channels, which leaves 0 to a beat.
    """
    yield from ((note, -place % _CHANNELS) for place, note in enumerate(notes))
    recent: deque[tuple[int, int]] = deque(maxlen=_NEIGHBOURS)
    for own in annotations:
        yield own, recent.count((own.sample, own.number))
        recent.append((own.sample, own.number))


def _own_rate(path: Path, preamble: list[str]) -> float:
    found = next(filter(None, map(_RESOLUTION.match, preamble)), None)
    if found and not 1 <= float(found[1]) <= MAX_RATE_HZ:
        raise InputError(f"{path} is damaged: it gives its own sampling rate as {found[1]} Hz.")
    return float(found[1]) if found else 0


def _definitions(preamble: list[str]) -> list[tuple[int, str, str]]:
    """The code, symbol and description of each label that the file defines."""
    block = takewhile(_END_OF_DEFINITIONS.__ne__, dropwhile(_DEFINITIONS.__ne__, preamble))
    found = [match for text in block if (match := _DEFINITION.match(text))]
    return [(int(match[1]), match[2], match[3]) for match in found if 0 < int(match[1]) <= _LAST_LABEL]


def _symbols(definitions: list[tuple[int, str, str]]) -> tuple[NDArray[np.str_], tuple[str, ...]]:
    """The standard symbol for each code, and those of the file's own for which there is none."""
    symbols, unknown = _SYMBOLS.copy(), []
    for code, symbol, description in definitions:
        # The code of a standard label keeps its meaning under a new name.
        if symbol in _SYMBOLS or symbols[code] == " ":
            symbols[code] = standard_symbol(symbol, description)
        if symbols[code] == " ":
            unknown.append(symbol)
    return symbols, tuple(unknown)


def standard_symbol(symbol: str, description: str) -> str:
    """A label of a file's own that is described as a beat counts as an unclassified one."""
    if symbol in _SYMBOLS:
        return symbol
    return "Q" if _DESCRIBES_A_BEAT.search(description) else " "
