"""Faults of one unit: what comes out of it, which gates matter, what is worth protecting, and what a decoder loses."""

from hwemu.faults.campaign.results import Campaign
from hwemu.faults.campaign.run import run_campaign
from hwemu.faults.evolved import density_inputs
from hwemu.faults.inputs import Inputs, independent_inputs, listed_inputs, logged_inputs
from hwemu.faults.path import fault_path
from hwemu.faults.study import FaultStudy, study_faults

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
