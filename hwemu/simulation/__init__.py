"""Error rates by simulation: blocks of frames, workers that run them, checkpoints, and the search for a design."""

from hwemu.simulation.exploration.explore import explore
from hwemu.simulation.exploration.results import Candidate, Exploration
from hwemu.simulation.failed import FailedFrames
from hwemu.simulation.results import ErrorRates, Point
from hwemu.simulation.sweep import error_rates

__all__ = ["Candidate", "ErrorRates", "Exploration", "FailedFrames", "Point", "error_rates", "explore"]
