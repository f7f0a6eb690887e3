"""Frames from a file, however it was saved, as the γ of a decoder."""

from hwemu.decoders.frames.gamma import Frames, read_frames

__all__ = ["Frames", "read_frames"]
