"""The shape that every study has, so that page, command, log and report share one path."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from uqcore._core.records import Cloud, Record, Spec
from uqcore._core.tables import Table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Progress = Callable[[float, str], None]
"""Called with the share done, 0 to 1, and what is being done. Raise `Cancelled` in it to stop."""


def portion(progress: Progress | None, start: float, stop: float, label: str = "") -> Progress:
    """Report one step's own 0 to 1 as `start` to `stop` of the whole."""

    def report(share: float, message: str) -> None:
        if progress is not None:
            progress(start + (stop - start) * share, label or message)

    return report


class Result(Record):
    """What a run gives. Its methods only present stored fields; they never compute the study again.

    Fields named ``seconds`` or ``*_seconds`` are timings, which a replay does not compare.
    All text is plain, never Markdown or HTML.
    """

    spec: Spec
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def headline(self) -> str:
        """The answer in one line, correctly rounded."""

    @abstractmethod
    def summary(self) -> list[str]:
        """A few sentences that follow the headline."""

    @abstractmethod
    def method(self) -> list[str]:
        """How the result was made: method, convention and assumptions."""

    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """Every table, by a key that no figure uses."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The study's own keys of ``--json``; values may be arrays."""

    def cloud(self) -> Cloud | None:
        """The Monte Carlo sample of the scalar outputs, where there is one."""
        return None


@dataclass(frozen=True)
class Study:
    """One kind of run. Its name is stored with each run: ``<page>`` or ``<page>.<part>``.

    `example` is what its page opens with; `printed_tables` are those that its command prints.
    `stand_ins` warns of synthetic inputs in a spec that the page supplies besides the example's.
    """

    name: str
    title: str
    spec_type: type[Spec]
    result_type: type[Result]
    run: Callable[[Any, Progress | None], Result]
    figures: Callable[[Any], "dict[str, Figure]"]
    example: Callable[[], Spec]
    printed_tables: tuple[str, ...] = ()
    stand_ins: Callable[[Any], list[str]] = lambda spec: []

    @property
    def page(self) -> str:
        return self.name.partition(".")[0]
