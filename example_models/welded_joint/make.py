"""Write gusset.vtu: an eighth of a 10 mm plate with a gusset on each face, under 1 MPa along x, on a 5 mm mesh."""

from pathlib import Path

from joints import solved_gusset, solving

solving.save_vtu(solved_gusset(5), Path(__file__).with_name("gusset.vtu"))
