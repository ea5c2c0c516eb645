"""The life is under the range of the material's a0(N)."""

from ...arrays import Bools
from ..regions import ALL
from .evidence import NodeEvidence
from .flag import Flag


def _meaning() -> str:
    return "the life is under the range in which the critical distance holds. Treat it as a sign of overload"


def _at_nodes(evidence: NodeEvidence) -> Bools:
    return evidence.whole.regions.own_cycles(ALL, evidence.lives.own) < evidence.loading.material.cycles_range[0]


FLAG = Flag("low_cycle", _meaning, _at_nodes)
