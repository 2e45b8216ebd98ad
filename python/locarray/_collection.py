"""The hooks that make a test of each row, and sort those tests into hunts."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pytest

from locarray import _hooks, _summary
from locarray._engine import Json, Refusal, Row
from locarray._hunt import Hunt
from locarray._levels import as_in_an_id
from locarray._plan import SETTINGS_FIXTURE, Plan

ROW_MARK = "locarray_row"
# The title of a hunt has this in the place of a row's id.
ANY_ROW = "..."


@dataclass(eq=False)
class Member:
    """A test's place in a hunt."""

    hunt: Hunt
    row: Row
    is_first: bool
    # The marks that it had when it was collected.
    marks: list[pytest.Mark] = field(default_factory=list)
    reports: list[pytest.TestReport] = field(default_factory=list)
    attempts: list[Json] = field(default_factory=list)


MEMBER = pytest.StashKey[Member]()


def row_of(item: pytest.Item) -> tuple[Plan, Row] | None:
    mark = item.get_closest_marker(ROW_MARK)
    return (mark.args[0], mark.args[1]) if mark else None


class Collection:
    def __init__(self) -> None:
        # The row to collect, while a hunt asks for one.
        self._wanted: tuple[Plan, Row] | None = None

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if not metafunc.definition.get_closest_marker("locarray"):
            return
        plan, rows = (self._wanted[0], [self._wanted[1]]) if self._wanted else _opening(metafunc)

        # The test will be collected again, which an iterator of parameters would not survive.
        for mark in metafunc.definition.iter_markers("parametrize"):
            listed = (list(own) if isinstance(own, Iterator) else own for own in mark.args)
            object.__setattr__(mark, "args", tuple(listed))
            if isinstance(values := mark.kwargs.get("argvalues"), Iterator):
                object.__setattr__(mark, "kwargs", {**mark.kwargs, "argvalues": list(values)})

        def param(row: Row) -> Any:
            levels = plan.levels(row)
            marks = [mark for level in levels.values() for mark in level.marks]
            marks.append(getattr(pytest.mark, ROW_MARK).with_args(plan, row))
            values = (levels[name].value for name in plan.arguments)
            return pytest.param(*values, id=plan.id(row), marks=marks)

        metafunc.parametrize(plan.arguments, list(map(param, rows)), indirect=plan.indirect)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_pycollect_makeitem(
        self, collector: pytest.Collector, name: str, obj: object
    ) -> Generator[None, Any, None]:
        """The tests of one row come in the order of their other parameters, a hunt for each."""
        outcome = yield
        made = None if outcome.excinfo or self._wanted else outcome.get_result()
        hunts: dict[int, Hunt] = {}
        seen: Counter[Row] = Counter()
        for item in made if isinstance(made, list) else []:
            own = row_of(item) if isinstance(item, pytest.Item) else None
            if not own or own[1] not in own[0].rows:
                continue
            plan, row = own
            place, seen[row] = seen[row], seen[row] + 1
            if place not in hunts:
                collect = partial(self._further, (collector, name, obj), hunts, place)
                hunts[place] = Hunt(plan, _title(item, plan.id(row), place), collect)
            item.stash[MEMBER] = Member(hunts[place], row, True, list(item.own_markers))

    def _further(
        self,
        source: tuple[pytest.Collector, str, object],
        hunts: dict[int, Hunt],
        place: int,
        row: Row,
    ) -> pytest.Item:
        (collector, name, obj), self._wanted = source, (hunts[place].plan, row)
        try:
            made = collector.ihook.pytest_pycollect_makeitem(
                collector=collector, name=name, obj=obj
            )
        finally:
            self._wanted = None
        if len(made) != len(hunts):
            raise Refusal("the test has other parameters each time that it is collected.")
        item: pytest.Item = made[place]
        _hooks.replay(item, hunts[place].late_marks)
        item.stash[MEMBER] = Member(hunts[place], row, is_first=False)
        return item

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        selected = defaultdict[Hunt, list[list[pytest.Mark]]](list)
        for item in session.items:
            if member := item.stash.get(MEMBER, None):
                selected[member.hunt].append(_hooks.late_marks(item, member.marks))
        for hunt, marks in selected.items():
            spelt = [set(map(repr, own)) for own in marks]
            shared = set.intersection(*spelt)
            hunt.late_marks = [mark for mark in marks[0] if repr(mark) in shared]
            if session.config.getoption("locarray_no_hunt"):
                hunt.hindrance = _summary.SWITCHED_OFF
            elif len(marks) < len(hunt.plan.rows):
                hunt.hindrance = _summary.SELECTED.format(len(marks), len(hunt.plan.rows))
            elif set.union(*spelt) != shared and not _hooks.project_has_one(session.config):
                hunt.hindrance = _summary.MARKED


def _opening(metafunc: pytest.Metafunc) -> tuple[Plan, list[Row]]:
    try:
        plan = Plan(metafunc)
    except Refusal as refusal:
        message = f"In {metafunc.definition.name}: locarray: {refusal}"
    else:
        for warning in plan.warnings:
            metafunc.definition.warn(pytest.PytestWarning(f"locarray: {warning}"))
        named = (row for ids in _named_ids(metafunc) for row in plan.rows_in(ids))
        return plan, plan.rows + plan.valid(
            list(dict.fromkeys(r for r in named if r not in plan.rows))
        )
    pytest.fail(message, pytrace=False)


def _named_ids(metafunc: pytest.Metafunc) -> Iterator[str]:
    """The ids by which the user asks for tests of this function, which may be an earlier hunt's."""
    config, path = metafunc.config, metafunc.definition.path.name
    opening = f"{path}::{metafunc.definition.nodeid.partition('::')[2]}["
    failed = config.cache.get("cache/lastfailed", {}) if config.getoption("lf", False) else {}
    for argument in [*config.args, *failed]:
        folder, found, ids = argument.partition(opening)
        if found and folder[-1:] in ("", "/", os.sep):
            yield ids.removesuffix("]")


def _title(item: pytest.Item, row_id: str, place: int) -> str:
    """The test's name with its other parameters. Every worker gives a hunt the same one."""
    name, _, ids = item.name.removesuffix("]").partition("[")
    function = item.nodeid.removesuffix(item.name) + name
    ids, found = re.subn(f"(?<![^-])(?:{as_in_an_id(row_id)})(?![^-])", ANY_ROW, ids, count=1)
    if not found:
        return f"{function} ({place + 1})"
    return function if ids == ANY_ROW else f"{function}[{ids}]"


@pytest.fixture(name=SETTINGS_FIXTURE)
def settings(request: pytest.FixtureRequest) -> dict[str, Any]:
    """Every setting of the current row of a test with the locarray marker, by its factor."""
    own = row_of(request.node)
    if own is None:
        pytest.fail(f"{SETTINGS_FIXTURE} needs the locarray marker on the test", pytrace=False)
    return {name: level.value for name, level in own[0].levels(own[1]).items()}
