"""Frames that converge, saturate and fail, and that are the same on every machine."""

import random

import numpy as np

# The signal's amplitude, as a share of the largest input, and the noise's deviation, as a share of the signal.
CONDITIONS = [(0.1, 0.1), (0.05, 0.6), (0.2, 0.7), (0.1, 1.5), (0.5, 0.6), (0.8, 0.7), (0.8, 1.5), (3, 0.5)]


def noisy_frames(code, lowest, highest):
    """A noisy codeword for each condition, and a frame that needs no decoding. A punctured bit is 0."""
    draw = random.Random(1).random  # the one stream that Python promises to keep
    frames = []
    for amplitude, deviation in CONDITIONS:
        codeword = code.encoder.encode([int(draw() < 0.5) for _ in range(code.k)])
        noise = np.array([2 * (draw() + draw() + draw()) - 3 for _ in range(code.n)])
        samples = 1 - 2.0 * codeword + deviation * noise
        frames.append(np.clip(np.rint(amplitude * highest * samples), lowest, highest))
    frames.append(np.full(code.n, highest // 8))
    frames = np.array(frames, dtype=int)
    frames[:, code.punctured] = 0
    return frames
