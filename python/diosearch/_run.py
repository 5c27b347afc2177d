"""The result of a search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._keys import scalar

if TYPE_CHECKING:
    import pandas

# Its values are ints, and those of rational variables Fractions. One of `show` may be either, or None where
# it is undefined.
Row = tuple[Any, ...]

_ROWS_SHOWN = 50


class Run(Sequence[Row]):
    """The solutions of a search, finished or not: a sequence of tuples, in the order that the command prints.

    It can be pickled, and so sent to another process. Runs with the same rows and attributes are equal.

    Attributes:
        variables: The name of each column: the parameters, the variables or "count", and those of `show`.
        complete: Whether the whole box has been searched.
        claim: One sentence of what a complete search, or a list up to a height, has established, or None.
        digest: A hash of the finished pages that does not depend on threads, shards or restarts.
        pages_done, pages_total: How far it has come.
    """

    def __init__(self, native: _native.Run) -> None:
        self._native = native
        self.variables: list[str] = native.columns()
        self.complete: bool = native.is_complete()
        self.claim: str | None = native.claim()
        self.digest: str = native.digest()
        self.pages_done, self.pages_total = native.pages()

    @cached_property
    def _rows(self) -> list[Row]:
        return self._native.rows()

    def __getstate__(self) -> dict[str, Any]:
        """The rows go along in place of the native half, which may have them in temporary files."""
        return {**{name: own for name, own in vars(self).items() if name != "_native"}, "_rows": self._rows}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Run):
            return NotImplemented
        return self.digest == other.digest and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def to_pandas(self) -> pandas.DataFrame:
        """A DataFrame. A column that does not fit int64 keeps its exact Python values."""
        import pandas

        def column(place: int) -> Any:
            values = [row[place] for row in self]
            fits = all(isinstance(value, int) and -(2**63) <= value < 2**63 for value in values)
            return pandas.Series(values, dtype="int64" if fits else object)

        frame = pandas.DataFrame({place: column(place) for place in range(len(self.variables))})
        return frame.set_axis(self.variables, axis="columns")

    def _cells(self) -> list[list[str]]:
        return [
            ["undefined" if value is None else scalar(value) for value in row] for row in self[:_ROWS_SHOWN]
        ]

    def _notes(self) -> list[str]:
        more = [f"... and {len(self) - _ROWS_SHOWN:,} more"] if len(self) > _ROWS_SHOWN else []
        return [
            *more,
            self.claim or f"Not complete: {self.pages_done:,} of {self.pages_total:,} pages are done.",
        ]

    def __repr__(self) -> str:
        return "\n".join(
            [*(f"({', '.join(row)})" for row in [self.variables, *self._cells()]), *self._notes()]
        )

    def _repr_html_(self) -> str:
        def line(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

        body = "".join(f"<tr>{line('td', row)}</tr>" for row in self._cells())
        table = f"<table><thead><tr>{line('th', self.variables)}</tr></thead><tbody>{body}</tbody></table>"
        return table + line("p", self._notes())
