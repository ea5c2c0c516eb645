"""The mesh is too coarse for the stress at the critical depth."""

import numpy as np

from ...arrays import Bools
from .evidence import MapEvidence, NodeEvidence
from .flag import Flag
from .resolution import COARSE, may_be_coarse, resolution
from .singular import is_singular


def _meaning() -> str:
    return "the elements are too large, so the life may be several times off, and far more at a sharp corner"


def _at_nodes(evidence: NodeEvidence) -> Bools:
    surface_paths = evidence.surface_paths
    spans = evidence.whole.spans
    k = evidence.loading.material.k
    rows = evidence.rows
    span = evidence.whole.span_at(evidence.located)
    traction = evidence.tractions.own_face
    some = may_be_coarse(surface_paths, k, rows, span, traction, spans)
    found = resolution(
        surface_paths, evidence.loading, rows[some], evidence.depth[some], span[some], traction[some], spans
    )
    coarse = np.zeros(len(rows), bool)
    coarse[some] = found.error() > COARSE
    return evidence.at_all_nodes(coarse, spans.inside(k))


def _at_minimum(evidence: MapEvidence, node: int) -> bool:
    """An inner node that is no peak at all has long cells, which kept the surface out of its zone.

    The other cause is that an assessed region ends there.
    """
    peak = evidence.inner_peak(node)
    if peak is None:
        return False
    if peak.is_peak:
        return peak.is_sharp and not is_singular(peak)
    return not len(evidence.unassessed_beside(node))


FLAG = Flag("coarse_mesh", _meaning, _at_nodes, _at_minimum)
