"""Split plain lines of a table into numbered labels and numbers.

A text ends in a newline and `PADDING` more bytes, so that it can be read a word at a time.
"""

from typing import NamedTuple

import numpy as np

from ucg.kernels.jit import inline, kernel, phase
from ucg.kernels.vectors import fused, lowest_bit, word_at

PADDING = 8
SKIPPED, SOURCE, TARGET, FIRST_NUMBER = -1, 0, 1, 2  # what a column holds
# How a number is written. An open mark could also part thousands, as in 1,250.
WHOLE, POINT, COMMA, OPEN_POINT, OPEN_COMMA = range(5)
IRREGULAR = -1
FULL = -2
_NEWLINE, _SPACE, _TAB, _MINUS, _PLUS, _POINT, _COMMA, _ZERO, _E = b"\n \t-+.,0e"
_ONES = np.uint64(0x0101010101010101)
_HIGH_BITS = np.uint64(0x8080808080808080)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_TEN = np.uint64(10)
_EXACT_POWERS = 10.0 ** np.arange(23)


class Vocabulary(NamedTuple):
    """A hash table of labels, numbered as they appear. Each is kept in words, filled up with 0."""

    slots: np.ndarray  # a label's number and 1 in the low half, its first word's place in the high
    words: np.ndarray  # each label ends in a word whose last byte is 0
    used: np.ndarray  # labels and words


def empty_vocabulary(n_slots: int) -> Vocabulary:
    words = np.zeros(4 * n_slots, np.uint64)
    return Vocabulary(np.zeros(n_slots, np.int64), words, np.zeros(2, np.int64))


@inline
def _bytes_equal(word: np.uint64, byte: int) -> np.uint64:
    """Its lowest set bit lies in the first such byte."""
    differences = word ^ (_ONES * np.uint64(byte))
    return (differences - _ONES) & ~differences & _HIGH_BITS


@inline
def _end_of_field(text: np.ndarray, place: int, delimiter: int, other_delimiter: int) -> int:
    while True:
        word = word_at(text, place)
        found = _bytes_equal(word, delimiter) | _bytes_equal(word, other_delimiter)
        found |= _bytes_equal(word, _NEWLINE)
        if found:
            return place + (np.int64(lowest_bit(found)) >> 3)
        place += 8


@inline
def _byte(text: np.ndarray, place: int) -> int:
    return np.int64(text[np.uint64(place)])


@inline
def _past_blanks(text: np.ndarray, place: int) -> int:
    while _byte(text, place) == _SPACE or _byte(text, place) == _TAB:
        place += 1
    return place


@inline
def _part(text: np.ndarray, place: int, end: int) -> np.uint64:
    word = word_at(text, place)
    if end - place >= 8:
        return word
    return word & ((np.uint64(1) << np.uint64(8 * (end - place))) - np.uint64(1))


@inline
def _number_of_label(text: np.ndarray, start: int, end: int, vocabulary: Vocabulary) -> int:
    slots, words, used = vocabulary
    n_words = ((end - start) >> 3) + 1
    mixed = np.uint64(0)
    for word in range(n_words):
        mixed = (mixed ^ _part(text, start + 8 * word, end)) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    slot = (mixed * _MIXER >> np.uint64(32)) & np.uint64(len(slots) - 1)
    while slots[slot]:
        first = slots[slot] >> 32
        word = 0
        while word < n_words and words[first + word] == _part(text, start + 8 * word, end):
            word += 1
        if word == n_words:
            return (slots[slot] & 0xFFFFFFFF) - 1
        slot = np.uint64(slot + np.uint64(1)) & np.uint64(len(slots) - 1)
    if 2 * used[0] >= len(slots) or used[1] + n_words > min(len(words), 2**31):
        return FULL
    for word in range(n_words):
        words[used[1] + word] = _part(text, start + 8 * word, end)
    used[0] += 1
    slots[slot] = used[1] << 32 | used[0]
    used[1] += n_words
    return used[0] - 1


@inline
def _whole_number(text: np.ndarray, start: int, end: int) -> int:
    """Only as Python would print it, since 007 is not the node 7."""
    if end - start > 18 or (_byte(text, start) == _ZERO and end - start > 1):
        return IRREGULAR
    value = 0
    for place in range(start, end):
        digit = _byte(text, place) - _ZERO
        if not 0 <= digit <= 9:
            return IRREGULAR
        value = 10 * value + digit
    return value


@inline
def _scaled(digits: np.uint64, exponent: int) -> float:
    """digits * 10^exponent to the last bit, or NaN where this cannot be sure of it."""
    if abs(exponent) >= len(_EXACT_POWERS):
        return np.nan
    high = np.float64(digits)
    power = _EXACT_POWERS[abs(exponent)]
    if high < 2.0**53:  # both are exact, so the result is rounded once
        return high / power if exponent < 0 else high * power
    if exponent > 0:
        return np.nan
    quotient = high / power
    low = np.int64(digits - np.uint64(high))
    rest = (fused(-quotient, power, high) + low) / power
    value = quotient + rest * (1 - 1e-9)
    return value if value == quotient + rest * (1 + 1e-9) else np.nan


@phase
def _decimal(text: np.ndarray, place: int, end: int) -> float:
    """The value of 0.85, 0,85 or 85e-2; NaN for anything else."""
    while place < end and _byte(text, place) == _SPACE:
        place += 1
    digits = np.uint64(0)
    n_digits = 0
    exponent = 0
    has_point = False
    while place < end:
        byte = _byte(text, place)
        if 0 <= byte - _ZERO <= 9 and digits < np.uint64(10**18):
            digits = digits * _TEN + np.uint64(byte - _ZERO)
            n_digits = n_digits + 1
            exponent = exponent - has_point
        elif (byte == _POINT or byte == _COMMA) and not has_point:  # noqa: SIM109
            has_point = True
        else:
            break
        place += 1
    if place < end:
        if _byte(text, place) | 32 != _E or not 2 < end - place < 6:
            return np.nan
        sign = _byte(text, place + 1)
        power = 0
        for later in range(place + 1 + (sign == _MINUS or sign == _PLUS), end):  # noqa: SIM109
            if not 0 <= _byte(text, later) - _ZERO <= 9:
                return np.nan
            power = 10 * power + _byte(text, later) - _ZERO
        exponent += -power if sign == _MINUS else power
    return _scaled(digits, exponent) if n_digits else np.nan


@inline
def _notation(text: np.ndarray, start: int, end: int) -> int:
    """Classify a field that `_decimal` has read."""
    while _byte(text, start) == _SPACE:
        start += 1
    mark = start
    while mark < end and _byte(text, mark) >= _ZERO:
        mark += 1
    is_point = _byte(text, mark) == _POINT
    if mark == end or not (is_point or _byte(text, mark) == _COMMA):
        return WHOLE
    is_open = end - mark == 4 and 1 <= mark - start <= 3 and _byte(text, start) != _ZERO
    for place in range(mark + 1, end if is_open else 0):
        is_open &= 0 <= _byte(text, place) - _ZERO <= 9
    if is_open:
        return OPEN_POINT if is_point else OPEN_COMMA
    return POINT if is_point else COMMA


@kernel
def scan_rows(
    text: np.ndarray,
    delimiter: int,
    roles: np.ndarray,
    as_integers: bool,
    vocabulary: Vocabulary,
    ends: np.ndarray,
    numbers: np.ndarray,
    notations: np.ndarray,
) -> int:
    """Fill `ends` with source and target in turn, and for each other role a row of `numbers`
    and one of their `notations`.

    Returns the number of lines, or IRREGULAR or FULL. A space as the delimiter stands for any run
    of blanks. A number that is left to Python is given as -1 minus its place in the text.
    """
    is_spaced = delimiter == _SPACE
    other_delimiter = _TAB if is_spaced else delimiter
    place = row = 0
    while place < len(text) - PADDING:
        if 2 * row == len(ends):
            return IRREGULAR
        for column in range(len(roles)):
            start = _past_blanks(text, place) if is_spaced else place
            end = _end_of_field(text, start, delimiter, other_delimiter)
            role = roles[column]
            is_last = column == len(roles) - 1
            place = _past_blanks(text, end) if is_spaced and is_last else end
            if (_byte(text, place) == _NEWLINE) != is_last:
                return IRREGULAR
            place += 1
            if start == end and (is_spaced or role != SKIPPED):
                return IRREGULAR
            if role >= FIRST_NUMBER:
                value = _decimal(text, start, end)
                numbers[role - FIRST_NUMBER, row] = -1 - start if np.isnan(value) else value
                notations[role - FIRST_NUMBER, row] = _notation(text, start, end)
            elif role != SKIPPED:
                if as_integers:
                    node = _whole_number(text, start, end)
                else:
                    node = _number_of_label(text, start, end, vocabulary)
                if node < 0:
                    return node
                ends[np.uint64(2 * row + role)] = node
        row += 1
    return row
