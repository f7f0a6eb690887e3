"""Properties of your own, written with hwemu's strategies. Run them with `pytest examples/test_own_property.py`."""

from hypothesis import find, given, settings
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Design
from hwemu.properties import strategies

NODE = CheckNode(Design(bits=5, pc=0.01, nesting="tree"), degree=7)


@settings(deadline=None)
@given(strategies.inputs(NODE))
def test_a_faulty_comparator_only_makes_a_message_more_confident(case):
    noisy = NODE(**case)
    clean = NODE(alpha=[case[f"alpha{j}"] for j in range(NODE.degree)], seed=None)
    assert all(abs(a) >= abs(b) for a, b in zip(noisy.beta, clean.beta))


@settings(deadline=None)
@given(strategies.designs(max_bits=8), st.data())
def test_an_adder_is_commutative_under_any_fault(design, data):
    adder = Adder(design)
    case = data.draw(strategies.inputs(adder))
    assert adder(**case).sum == adder(**case | {"x": case["y"], "y": case["x"]}).sum


def test_saturation_breaks_associativity():
    adder = Adder()

    def add(x, y):
        return adder(x=x, y=y).sum

    def depends_on_the_order(operands):
        a, b, c = operands
        return add(add(a, b), c) != add(a, add(b, c))

    # `find` returns a simple example, and raises if there is none.
    operands = st.tuples(*[strategies.values(adder.inputs["x"])] * 3)
    a, b, c = find(operands, depends_on_the_order, settings=settings(max_examples=1000, derandomize=True))
    assert max(abs(a + b), abs(b + c)) > 15
