"""`memory-matches-theory` holds for the decoder, and fails for decoders with planted mistakes."""

import pytest

from hwemu import Design, InputError
from hwemu.decoders import memory
from hwemu.properties import memory as memory_property
from hwemu.properties import verify

NAME = "memory-matches-theory"
DESIGN = Design(format="ones", pm=1e-3, pm_channel=1e-3)


@pytest.fixture(autouse=True)
def without_cached_code(monkeypatch):
    monkeypatch.setenv("HWEMU_ENGINE", "numpy")


def outcome(design):
    return verify(design, only=[NAME], effort=0.5)[NAME]


@pytest.mark.parametrize(
    ("design", "note"),
    [
        (DESIGN, ""),
        (Design(format="sign-magnitude", pm=0.02, protected_bits=1, pa=0.01, offset=1), ""),
        (Design(alpha_format="ones", beta_format="sign-magnitude", pm=0.02, vn="subtract"), "with vn = extrinsic"),
        (Design(format="ones", schedule="layered", pm_posterior=0.01), "only the memories are tried"),
    ],
)
def test_a_symmetric_design_does_what_density_evolution_predicts(design, note):
    result = outcome(design)
    assert (result.holds, result.expected) == (True, True)
    assert note in "".join(result.notes)
    assert bool(note) == bool(result.notes)


def test_a_memory_that_stores_every_zero_as_plus_fails(monkeypatch):
    def without_coin(design, faulty, written, upset):
        return memory.as_read(design, faulty, written, upset[:-1])

    monkeypatch.setattr(memory_property, "as_read", without_coin)
    result = outcome(DESIGN)
    assert not result.ok
    assert result.notes[0].startswith("a stored gamma of 0 is read as")


@pytest.mark.parametrize("spared", [memory.GAMMA, memory.ALPHA, memory.BETA])
def test_a_decoder_that_spares_a_memory_fails(monkeypatch, spared):
    others = [faulty for faulty in memory.faulty_memories(DESIGN, layered=False) if faulty != spared]
    monkeypatch.setattr(memory, "faulty_memories", lambda design, layered: others)
    result = outcome(DESIGN)
    assert not result.ok
    assert result.notes[0].startswith("after 2 iterations a posterior is")


def test_flips_in_twos_are_not_checked_and_that_is_said():
    assert "not symmetric in twos" in verify(Design(pm=0.01), only=[NAME]).skipped[NAME]


def test_a_design_without_memory_faults_lacks_the_property():
    with pytest.raises(InputError, match="in which pm, pm_channel or pm_posterior flips bits"):
        verify(Design(), only=[NAME])
