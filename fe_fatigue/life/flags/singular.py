"""One material has no sharp peak of stress inside it, unless a force acts there."""

from .evidence import InnerPeak, MapEvidence
from .flag import Flag

# A distorted cell can put a notch's peak just under its root.
# No notch explains a steeper fall of stress than this, as a logarithm.
_STEEPEST_AT_A_NOTCH = 1.2


def _meaning() -> str:
    return (
        "the stress has a sharp peak within the material, as at a point support or a corner between materials. "
        "No critical distance applies there, so the life is too short, and may fall with each refinement"
    )


def is_singular(peak: InnerPeak) -> bool:
    return peak.is_peak and (peak.fall > _STEEPEST_AT_A_NOTCH if peak.near_surface else peak.is_sharp)


def _at_minimum(evidence: MapEvidence, node: int) -> bool:
    peak = evidence.inner_peak(node)
    return peak is not None and is_singular(peak)


FLAG = Flag("singular", _meaning, at_minimum=_at_minimum, artefact=True)
