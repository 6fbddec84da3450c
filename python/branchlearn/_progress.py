"""A line of progress, in a terminal or in a notebook's cell."""

import os
import sys
import threading
from collections.abc import Callable
from typing import Any, TextIO

Progress = bool | Callable[[str], object] | None

_USUAL_COLUMNS = 80


def _printable(text: str) -> str:
    """Text from files must not be able to send commands to a terminal."""
    return "".join(char if char.isprintable() else "?" for char in " ".join(text.split()))


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


class Line:
    """Shows nothing."""

    def show(self, text: str) -> None:
        pass

    def clear(self) -> None:
        pass


class _Callback(Line):
    def __init__(self, tell: Callable[[str], object]) -> None:
        self._tell = tell

    def show(self, text: str) -> None:
        self._tell(text)


class _Terminal(Line):
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._width = stream, 0

    def show(self, text: str) -> None:
        try:
            columns = os.get_terminal_size(self._stream.fileno()).columns or _USUAL_COLUMNS
        except (OSError, ValueError):
            columns = _USUAL_COLUMNS
        # What was there is overwritten, and a line that wraps could not be.
        text = _printable(text)[: columns - 1]
        print(f"\r{text:{self._width}}", end="", file=self._stream, flush=True)
        self._width = len(text)

    def clear(self) -> None:
        print(f"\r{'':{self._width}}\r", end="", file=self._stream, flush=True)


class _Cell(Line):
    def __init__(self, display: Any) -> None:
        self._handle = display.DisplayHandle()
        self._handle.display({"text/plain": ""}, raw=True)

    def show(self, text: str) -> None:
        self._handle.update({"text/plain": text}, raw=True)

    def clear(self) -> None:
        self.show("")


def line_for(progress: Progress) -> Line:
    """By default there is a line where someone is watching, and only for the main thread."""
    if callable(progress):
        return _Callback(progress)
    if progress is False or (progress is None and threading.current_thread() is not threading.main_thread()):
        return Line()
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _Cell(sys.modules["IPython.display"])
    return _Terminal(sys.stderr) if (progress and sys.stderr is not None) or _is_terminal(sys.stderr) else Line()
