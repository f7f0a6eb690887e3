"""Fault studies of one unit: what comes out of it, which gates matter, and what is worth protecting."""

from hwemu.faults.evolved import density_inputs
from hwemu.faults.inputs import Inputs, independent_inputs, listed_inputs, logged_inputs
from hwemu.faults.path import fault_path
from hwemu.faults.study import FaultStudy, study_faults

__all__ = [
    "FaultStudy",
    "Inputs",
    "density_inputs",
    "fault_path",
    "independent_inputs",
    "listed_inputs",
    "logged_inputs",
    "study_faults",
]
