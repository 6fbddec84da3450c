"""A path as a picture: its states in a column, and an arrow back if it is a lasso."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

# A longer path loses its middle. It keeps this many states at each end.
_END_STATES = 20
_MAX_LINES = 8
_MAX_CHARACTERS = 70

_CHARACTER_WIDTH, _LINE_HEIGHT, _PADDING, _GAP, _LOOP_WIDTH = 7.3, 16, 8, 30, 36
_INK, _PATH = "#444444", "#d1242f"


class Stop(NamedTuple):
    """One state: its step's number, the label of the edge that led to it, what it is, and what to note beside it."""

    number: int
    via: str
    lines: Sequence[str]
    notes: Sequence[str]


def _shown(lines: Sequence[str]) -> list[str]:
    lines = lines if len(lines) <= _MAX_LINES else [*lines[: _MAX_LINES - 1], "…"]
    lines = [line if len(line) <= _MAX_CHARACTERS else line[: _MAX_CHARACTERS - 1] + "…" for line in lines]
    return ["".join(char if char.isprintable() else " " for char in line) for line in lines]


def _width(lines: Sequence[str]) -> float:
    return max(map(len, lines), default=0) * _CHARACTER_WIDTH


def _texts(lines: Sequence[str], x: float, y: float, colour: str) -> str:
    places = ((y + (row + 0.75) * _LINE_HEIGHT, escape(line)) for row, line in enumerate(lines))
    return "".join(f'<text x="{x:.0f}" y="{at:.0f}" fill="{colour}">{line}</text>' for at, line in places)


def _stroke(course: str) -> str:
    return f'<path d="{course}" fill="none" stroke="{_PATH}" stroke-width="2"/>'


def path_svg(stops: Sequence[Stop], loops_to: int | None) -> str:
    """In a lasso, the last stop repeats that of the step `loops_to`."""
    if len(stops) > 2 * _END_STATES + 1:
        gap = Stop(stops[_END_STATES].number, "", [f"{len(stops) - 2 * _END_STATES} more steps"], [])
        stops = [*stops[:_END_STATES], gap, *stops[-_END_STATES:]]
    stops = [Stop(number, _shown([via])[0], _shown(lines), _shown(notes)) for number, via, lines, notes in stops]
    left = _LOOP_WIDTH + _PADDING
    box = max((_width(stop.lines) for stop in stops), default=0) + 2 * _PADDING
    middle, beside = left + box / 2, left + box + _PADDING
    parts, top, right, centres = [], float(_PADDING), beside, []
    for place, stop in enumerate(stops):
        if place > 0:
            parts.append(_stroke(f"M{middle:.0f} {top:.0f}v{_GAP - 1}m-5 -7l5 7l5 -7"))
            parts.append(_texts([stop.via], middle + _PADDING, top + (_GAP - _LINE_HEIGHT) / 2, _INK))
            top += _GAP
        height = max(len(stop.lines), len(stop.notes), 1) * _LINE_HEIGHT + _PADDING
        size = f'x="{left}" y="{top:.0f}" width="{box:.0f}" height="{height}"'
        parts.append(f'<rect {size} rx="8" fill="#ffffff" stroke="{_INK}"/>')
        parts.append(_texts(stop.lines, left + _PADDING, top + _PADDING / 2, "#000000"))
        parts.append(_texts(stop.notes, beside, top + _PADDING / 2, _PATH))
        right = max(right, beside + _width(stop.notes), middle + _PADDING + _width([stop.via]))
        if loops_to is not None and stop.number <= loops_to:
            centres.append(top + height / 2)
        top += height
    if centres:
        course = f"M{left} {top - _PADDING:.0f}h-{_LOOP_WIDTH - _PADDING}V{centres[-1]:.0f}H{left - 1}m-7 -5l7 5l-7 5"
        parts.append(_stroke(course).replace("/>", ' stroke-dasharray="5 2"><title>the same state</title></path>'))
    size = f'width="{right + _PADDING:.0f}" height="{top + _PADDING:.0f}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="12">'
    return f'{opening}<rect {size} fill="#ffffff"/>{"".join(parts)}</svg>'
