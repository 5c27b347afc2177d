"""Shows how far a search has come, in a terminal or a notebook."""

from __future__ import annotations

import datetime
import sys
import time
import warnings
from typing import Any, Callable, NamedTuple, Union

# A shorter search shows nothing, and a longer one is redrawn this often.
_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.25


class Progress(NamedTuple):
    """How far a search has come. `seconds_left` is None before the first page."""

    pages_done: int
    pages_total: int
    solutions: int
    seconds_left: float | None

    def __str__(self) -> str:
        line = f"{self.pages_done:,} of {self.pages_total:,} pages, {self.solutions:,} found"
        if self.seconds_left is None:
            return line
        days, seconds = divmod(round(self.seconds_left), 86400)
        return f"{line}, {f'{days:,} d ' if days else ''}{datetime.timedelta(seconds=seconds)} left"


Shown = Union[bool, Callable[[Progress], object]]


def _notebook_display() -> Any:
    """IPython's `display`, if this is a kernel."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return getattr(sys.modules.get("IPython.display"), "display", None) if hasattr(shell, "kernel") else None


class Listener:
    """Hears from a search, and clears what it has shown at the end."""

    def __init__(self, shown: Shown) -> None:
        self._shown = shown
        self._due = time.monotonic() + _QUIET_SECONDS
        self._output: Any = None
        self._has_line = False

    def __enter__(self) -> Listener:
        return self

    def __exit__(self, *_: object) -> None:
        if self._output is not None:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)
        if self._has_line:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def warning(self, text: str) -> None:
        warnings.warn(text, RuntimeWarning, stacklevel=3)

    def progress(self, done: int, total: int, solutions: int, seconds_left: float | None) -> None:
        progress = Progress(done, total, solutions, seconds_left)
        if callable(self._shown):
            self._shown(progress)
        elif self._shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            self._draw(progress)

    def _draw(self, progress: Progress) -> None:
        display = _notebook_display()
        if display is not None:
            bar = f'<progress value="{progress.pages_done}" max="{progress.pages_total}"></progress>'
            forms = {"text/plain": str(progress), "text/html": f"{bar} {progress}"}
            if self._output is None:
                self._output = display(forms, raw=True, display_id=True)
            else:
                self._output.update(forms, raw=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            print(f"\r{progress}\x1b[K", end="", file=sys.stderr, flush=True)
            self._has_line = True
