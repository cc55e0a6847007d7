"""What no output of a notebook may say."""

import re


def assert_sound(text, n_nodes):
    assert not re.findall(r"\b(?:nan|NaN|None|inf)\b|<NA>|Out of date|is all of them", text)
    assert not re.findall(r"(?<![\d.,])(\d[\d.,]*%?) to \1(?![\d.,]\d|\d)", text)
    assert max(map(int, re.findall(r"\btop (\d+)", text)), default=0) <= n_nodes
