import pytest
from hypothesis import given, settings

from hwemu.faults import diagram, study_faults
from tests.designs import units


@pytest.mark.slow
@settings(max_examples=60)
@given(units())
def test_exact_and_sampled_results_agree_for_any_design(unit):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(diagram, "MAX_LAYER", 1 << 16)
        exact = study_faults(unit)
    if exact.sample is None:
        for name, errors in study_faults(unit, samples=4000).outputs.items():
            for figure in ("error_probability", "sign_error_probability"):
                low, high = errors.interval(getattr(errors, figure))
                assert abs(getattr(errors, figure) - getattr(exact.outputs[name], figure)) <= 1.3 * (high - low)
