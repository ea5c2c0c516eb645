"""The wall is too thin for the critical distance."""

import numpy as np

from ...arrays import Bools
from ...spelling import OPTION
from .evidence import NodeEvidence
from .flag import Flag


def _meaning() -> str:
    return (
        "the wall is too thin for the critical distance. The path left the material, or it nears the neutral axis of "
        "bending, and then the life may be far too long: local_life_cycles is on the safe side. If the path left "
        f"through a symmetry plane, declare that with {OPTION.symmetry}"
    )


def _at_nodes(evidence: NodeEvidence) -> Bools:
    ends = evidence.along.locate(4 * evidence.depth[:, None]) if evidence.averaged else evidence.located
    return evidence.at_all_nodes(evidence.bent | (ends.leaves_at < np.inf))


FLAG = Flag("thin_wall", _meaning, _at_nodes)
