import numpy as np
import pytest

from hwemu import Adder, Design, InjectionTable, InputError
from hwemu.words import FORMATS


def nudge(v, e, coin):
    return max(min(v + (-e if coin else e), 3), -3)


def test_a_function_is_called_once_for_each_entry():
    calls = []
    table = InjectionTable.from_function(lambda *key: calls.append(key) or 0, bits=3, probabilities={1: 0.1, 2: 0.2})
    Adder(Design(bits=2, injection=table))(x=np.arange(-3, 4), y=0, seed=0)
    assert len(calls) == len(set(calls)) == 7 * 2 * 2


@pytest.mark.parametrize("format", FORMATS)
def test_the_gates_compute_the_users_function(format):
    table = InjectionTable.from_function(nudge, bits=3, probabilities={1: 0.1, -2: 0.2})
    x, error, coin = np.meshgrid(range(-3, 4), [0, 1, -2], [0, 1])
    result = Adder(Design(bits=2, format=format, injection=table))(x=x, y=0, error=error, coin=coin)
    np.testing.assert_array_equal(result.sum, np.vectorize(nudge)(x, error, coin))


def test_the_table_sets_the_fault_rate_and_the_ports():
    table = InjectionTable(bits=2, probabilities={0: 0.75, 1: 0.25}, outputs={1: np.array([1, 0, -1])})
    adder = Adder(Design(bits=2, posterior_bits=2, injection=table))
    assert (adder.design.pa, list(adder.inputs)) == (0.25, ["x", "y", "error"])
    with pytest.raises(InputError, match=r"error must be one of \(0, 1\), not -1"):
        adder(x=0, y=0, error=-1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bits": 9}, "from 2 to 8"),
        ({"probabilities": {1: 1.5}}, "must be a probability"),
        ({"probabilities": {0: 0.5, 1: 0.1}}, "sum to 0.6"),
        ({"probabilities": {1: 0.0}}, "above 0"),
        ({"probabilities": {2: 0.1}}, "an error must be from -1 to 1"),
        ({"probabilities": {1: 0.1, -1: 0.1}}, "error -1 needs both"),
        ({"probabilities": [0.9, 0.1]}, "probabilities must map each error"),
        ({"outputs": [[0, 0, 0]]}, "outputs must map each error"),
        ({"outputs": {1: [0, 0, 0, 0]}}, "needs 3 outputs"),
        ({"outputs": {1: {-1: 0, 0: 0, 1: 0}}}, "needs 3 outputs"),
        ({"outputs": {1: [0, 0, -2]}}, "output for value 1 and error 1 must be from -1 to 1"),
        ({"outputs": {1: [0, 0.5, 0]}}, "whole number"),
        ({"outputs": {0: [0, 0, 0], 1: [0, 0, 0]}}, "error 0 is no fault"),
    ],
)
def test_a_bad_table_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        InjectionTable(**{"bits": 2, "probabilities": {1: 0.1}, "outputs": {1: [0, 0, 0]}} | changes)


@pytest.mark.parametrize(
    ("errors", "message"),
    [
        ([{"error": 1, "probability": 0.1}], "'outputs' is missing"),
        ([{"error": 1, "probabilty": 0.1}], "did you mean 'probability'"),
        ([{"error": 1, "probability": 0.1, "outputs": [0, 0, 0]}] * 2, "listed twice"),
        (3, "list of tables"),
    ],
)
def test_a_bad_stored_table_is_refused(errors, message):
    with pytest.raises(InputError, match=message):
        Design(injection={"bits": 2, "errors": errors})
