"""Solutions one by one, found as they are asked for."""

from __future__ import annotations

from collections.abc import Iterator

from . import _native
from ._progress import Listener, Shown
from ._run import Row


class Solutions(Iterator[Row]):
    """The iterator of `solutions`. After Ctrl-C it may be asked again, and goes on where it was.

    Attributes:
        variables: The name of each column, as in a `Run`.
    """

    def __init__(self, native: _native.Solutions, progress: Shown) -> None:
        self._native: _native.Solutions | None = native
        self._progress = progress
        self.variables: list[str] = native.columns()

    def __next__(self) -> Row:
        native = self._native
        if native is None:
            raise StopIteration
        row = native.take()
        if row is None:
            with Listener(self._progress) as listener:
                how_far = native.fill(listener)
                if how_far is not None:
                    listener.warning(how_far)
            row = native.take()
        if row is None:
            self.close()
            raise StopIteration
        return row

    def close(self) -> None:
        """Ends it, and frees its memory and its temporary files. Dropping it does the same."""
        self._native = None

    def __repr__(self) -> str:
        return f"<iterator of solutions ({', '.join(self.variables)})>"
