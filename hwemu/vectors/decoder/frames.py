"""The frames of a decoder's vector set: corner cases, and noisy codewords that converge at once, late and never.

A searched frame keeps its codeword and the shape of its channel noise, and bisects the noise's strength. All draws are
integers, so the frames are the same on every machine.
"""

import itertools

import numpy as np

from hwemu.channels import default_scale
from hwemu.decoders import Decoder
from hwemu.decoders.conventions import quantize
from hwemu.logic.planes import Array
from hwemu.units.noise import Streams
from hwemu.units.ports import word_port
from hwemu.units.values import face_values, nth_patterns

GENERATOR_VERSION = 1

_FIRST = (
    *("at once", "late", "never", "typical"),
    *("any words", "clean", "one error", "all zero", "all lowest", "alternating"),
)
_THEN = ("typical", "late", "typical", "at once", "late", "typical", "never", "typical")
_ROUNDS = 7
_STRONGEST_NOISE = 4.0


def choose_frames(decoder: Decoder, count: int, iterations: int, seed: int) -> Array:
    """γ for each frame, as real numbers in which a negative zero survives."""
    code = decoder.code
    design = decoder.design
    streams = Streams(seed)
    aims = np.array(list(itertools.islice(itertools.chain(_FIRST, itertools.cycle(_THEN)), count)))
    messages = (streams.raw("message", count * code.k) >> np.uint64(63)).astype(np.uint8).reshape(count, code.k)
    sent = 1.0 - 2.0 * code.encoder.encode(messages)
    gamma = _searched(decoder, sent, aims, streams, iterations, seed)
    port = word_port("gamma", design.encoding("gamma"), design.zeta != "reject")
    lowest = port.values[0]
    largest = port.values[-1]
    for frame, aim in enumerate(aims[: len(_FIRST)]):
        flipped = np.where(np.arange(code.n) == code.n // 2, -1, 1)
        corners = {
            "any words": face_values(
                port.encoding, nth_patterns(port, streams.raw("words", code.n) % np.uint64(port.size))
            ),
            "clean": largest * sent[frame],
            "one error": largest * sent[frame] * flipped,
            "all zero": 0,
            "all lowest": lowest,
            "alternating": np.where(np.arange(code.n) % 2, lowest, largest),
        }
        gamma[frame] = corners.get(aim, gamma[frame])
    return gamma


def _gaussian(streams: Streams, shape: tuple[int, ...]) -> Array:
    """Nearly normal, with unit variance: the sum of a word's eight bytes."""
    words = streams.raw("channel", shape[0] * shape[1])
    return np.asarray((words.view(np.uint8).reshape(*shape, 8).sum(axis=2) - 1020.0) / 209)


def _searched(decoder: Decoder, sent: Array, aims: Array, streams: Streams, iterations: int, seed: int) -> Array:
    design = decoder.design
    noise = _gaussian(streams, sent.shape)
    encoding = design.encoding("gamma")
    lowest = -encoding.largest if design.zeta == "reject" else encoding.smallest

    def received(sigma: Array) -> Array:
        return np.maximum(quantize(design, sent + sigma[:, None] * noise, default_scale(design, "awgn")), lowest)

    solved = np.zeros(len(sent))
    failed = np.full(len(sent), _STRONGEST_NOISE)
    latest = solved.copy()
    most = np.zeros(len(sent), int)
    hopeless = failed.copy()
    for _ in range(_ROUNDS):
        sigma = solved + (failed - solved) * np.where(failed == _STRONGEST_NOISE, 0.25, 0.5)
        out = decoder.decode(received(sigma), iterations=iterations, early_stop=True, seed=seed)
        good = out.converged & ((aims != "at once") | (out.iterations <= 1))
        later = good & (out.iterations >= most)
        latest[later] = sigma[later]
        most[later] = out.iterations[later]
        hopeless[~out.converged] = sigma[~out.converged]
        solved[good] = sigma[good]
        failed[~good] = sigma[~good]
    share = 0.7 + (streams.raw("share", len(sent)) >> np.uint64(58)) / 256
    sigma = np.select([aims == "never", aims == "typical"], [hopeless, solved * share], latest)
    return received(sigma).astype(np.float64)
