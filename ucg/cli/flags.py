"""Flags as keywords, and a message's options as flags."""

import shlex
from typing import Any

import click

from ucg.core.messages import NO_VALUE, Message, Option, OptionName, Part, PerFrontEnd

_COLUMNS = {"source", "target", "probability", "sheet", "length", "strength"}
_COLUMNS |= {"by", "group_column", "subject_column"}
OF_ENSEMBLES = {"by", "groups", "group_column", "subject_column", "draws"}


def read_options(flags: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `opening.open_reading` among the flags that were given."""
    passed = {name: value for name, value in flags.items() if value not in (None, ())}
    for name in passed.keys() & _COLUMNS:
        passed[name] = int(passed[name]) if str(passed[name]).isdecimal() else passed[name]
    if str(passed.get("probability", "auto")).lower() == "none":
        passed["probability"] = None
    if str(passed.get("subject_column", "")).lower() == "none":
        passed["subject_column"] = False
    if "without" in passed:
        passed["without"] = ",".join(passed["without"])
    return passed


def one_or_all(files: tuple[str, ...]) -> str | list[str] | None:
    return list(files) if len(files) > 1 else next(iter(files), None)


def spelled_for(command: click.Command, message: Message) -> str:
    """An option for which the command has no flag keeps its Python spelling."""
    flags = {str(one.name): one for one in command.params if isinstance(one, click.Option)}

    def spelled(part: Part) -> str:
        if isinstance(part, PerFrontEnd):
            return spelled_for(command, Message(part.in_commands))
        if isinstance(part, Option) and part.name in flags:
            return _with_value(flags[part.name], part.value)
        if isinstance(part, OptionName) and part.name in flags:
            return flags[part.name].opts[0]
        return str(part)

    return "".join(map(spelled, message.parts))


def _with_value(flag: click.Option, value: object) -> str:
    if value is False and flag.secondary_opts:
        return flag.secondary_opts[0]
    if value is NO_VALUE or value is True or flag.is_flag:
        return flag.opts[0]
    if value is None or value is False:
        text = "none"
    elif value == "\t":
        text = "tab"
    else:
        text = f"{value:g}" if isinstance(value, float) else str(value)
    return f"{flag.opts[0]} {shlex.quote(text)}"
