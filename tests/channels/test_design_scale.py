"""A design that holds its own scale."""

import pytest

from hwemu import Design, InputError, Quantizer
from hwemu.density import evolve
from hwemu.simulation import error_rates

SCALED = Design(channel_scale=2.5)


@pytest.mark.parametrize("modulation", ["bpsk", "16qam"])
def test_a_simulation_takes_the_designs_scale_unless_it_is_given_one(modulation):
    def counts(design, scale):
        settings = {"ebn0": 3, "frames": 200, "iterations": 5, "workers": 1, "modulation": modulation}
        return error_rates("regular:3,6,48", design, scale=scale, **settings).points[0].counts

    assert counts(SCALED, None) == counts(Design(), 2.5)
    assert counts(SCALED, 6) == counts(Design(), 6) != counts(SCALED, None)


def test_density_evolution_and_the_quantizer_take_it_too():
    assert evolve(SCALED, snr=2, iterations=1).scale == 2.5
    assert Quantizer(SCALED)(y=64).gamma == 5  # 2.0 times 2.5


def test_it_is_a_flag_and_a_key_of_the_file(cli, tmp_path):
    SCALED.save(tmp_path / "design.toml")
    for flags in (["--design", tmp_path / "design.toml"], ["--channel-scale", 2.5]):
        assert cli("ber", "regular:3,6,48", "--ebn0", 3, "--frames", 9, "--json", *flags).json["scale"] == 2.5


def test_it_is_checked_like_a_scale_that_is_given():
    with pytest.raises(InputError, match="above 0"):
        Design(channel_scale=0)
    with pytest.raises(InputError, match="at most 1, the largest 2-bit value"):
        evolve(SCALED.replace(bits=2), snr=2)
    with pytest.raises(InputError, match="whole number on the BSC"):
        evolve(SCALED, bsc=0.1)
