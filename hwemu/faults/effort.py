"""How much work a result may take, and how it was reached."""

from dataclasses import dataclass
from typing import Any

from hwemu.faults.joint import CONFIDENCE, Sample
from hwemu.progress import Progress


@dataclass(frozen=True)
class Effort:
    samples: int | None = None
    """Sample this many vectors, even where the result could be exact."""
    seed: int = 0
    progress: Progress | None = None


def method_dict(sample: Sample | None) -> dict[str, Any]:
    if sample is None:
        return {"method": "exact", "exact": True}
    return {"method": "sampled", "exact": False, "samples": sample.count, "confidence": CONFIDENCE}
