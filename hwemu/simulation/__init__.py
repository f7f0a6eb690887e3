"""Error rates by simulation: blocks of frames, workers that run them, and checkpoints."""

from hwemu.simulation.failed import FailedFrames
from hwemu.simulation.results import ErrorRates, Point
from hwemu.simulation.sweep import error_rates

__all__ = ["ErrorRates", "FailedFrames", "Point", "error_rates"]
