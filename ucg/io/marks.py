"""What `ucg.write` says in a file, so that `ucg.read` gives the same graph unasked."""

import dataclasses
import re

from ucg import takes
from ucg.io.wishes import Wishes
from ucg.structure import Structure
from ucg.takes import NO_MORE, Takes

# In a table whose labels are partly integers and partly text.
MIXED_LABELS = "# Unquoted labels are integers."
# It holds no delimiter, so a spreadsheet that saves the table again leaves it whole.
OPENING = "ucg reads this with"


def mark_of(structure: Structure) -> str:
    """Empty for a simple graph without lengths."""
    names = takes.names(takes.features(structure) & ~Takes.DIRECTION)
    return f"{OPENING} {' and '.join(names)}" if names else ""


def marked_in(text: str) -> Takes:
    marked = NO_MORE
    if found := re.search(f"{OPENING} (.*)", text):
        for feature in ~Takes.DIRECTION:
            if takes.names(feature)[0] in found[1]:
                marked |= feature
    return marked


def heeding(marked: Takes, wishes: Wishes) -> Wishes:
    is_due = Takes.LENGTHS in marked and wishes.length is None
    return dataclasses.replace(wishes, length="length") if is_due else wishes
