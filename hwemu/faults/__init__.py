"""Faults of one unit: what comes out of it, which gates matter, what is worth protecting, and what a decoder loses."""

import importlib
from typing import TYPE_CHECKING

from hwemu.faults.evolved import density_inputs
from hwemu.faults.inputs import Inputs, independent_inputs, listed_inputs, logged_inputs
from hwemu.faults.path import fault_path
from hwemu.faults.study import FaultStudy, study_faults

if TYPE_CHECKING:
    from hwemu.faults.campaign.results import Campaign
    from hwemu.faults.campaign.run import run_campaign

__all__ = [
    "Campaign",
    "FaultStudy",
    "Inputs",
    "density_inputs",
    "fault_path",
    "independent_inputs",
    "listed_inputs",
    "logged_inputs",
    "run_campaign",
    "study_faults",
]

# These bring in the whole decoder, which a study of one unit should not wait for.
_OF_CAMPAIGNS = {"Campaign": "results", "run_campaign": "run"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _OF_CAMPAIGNS:
            raise AttributeError(f"module 'hwemu.faults' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hwemu.faults.campaign.{_OF_CAMPAIGNS[name]}"), name)
