"""Runs Hypothesis the same way whatever profile is loaded, and without leaving files behind."""

import contextlib
import random
import tempfile
from collections.abc import Callable, Iterator
from typing import TypeVar

import hypothesis
from hypothesis import Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")


@contextlib.contextmanager
def scratch_storage() -> Iterator[None]:
    """Even without a database, Hypothesis keeps a cache in the working directory."""
    usual = storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(getattr(usual, "path", usual))  # type: ignore[arg-type]  # older ones give a Path


def find(strategy: SearchStrategy[T], fails: Callable[[T], bool], examples: int, seed: int, shrinks: int) -> T | None:
    """An example that fails, after at most `shrinks` more calls to simplify it.

    Each example is judged once, so RTL with a memory cannot make Hypothesis call the test flaky.
    """
    verdicts: dict[str, bool] = {}
    errors: list[Exception] = []
    left = shrinks + 1

    def condition(example: T) -> bool:
        nonlocal left
        key = repr(example)
        if key not in verdicts and left and not errors:
            try:
                verdicts[key] = fails(example)
            except Exception as error:  # Hypothesis would shrink this too, on a simulator that has stopped
                errors.append(error)
                verdicts[key] = True
            left -= left <= shrinks or verdicts[key]
        return verdicts.get(key, False)

    if examples < 1:
        return None
    settings = hypothesis.settings(
        max_examples=examples,
        phases=[Phase.generate, Phase.shrink] if shrinks else [Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        backend="hypothesis",
    )
    try:
        found = hypothesis.find(strategy, condition, settings=settings, random=random.Random(seed))
    except NoSuchExample:
        return None
    if errors:
        raise errors[0]
    return found
