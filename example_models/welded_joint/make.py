"""Write the welded joints, each under 1 MPa along x, on a mesh of half its plate's thickness.

gusset.vtu is an eighth of a 10 mm plate with a gusset on each face. carrying.vtu and lap.vtu are quarters of sections.
"""

from pathlib import Path

from joints import carrying, lap, solved_gusset, solved_section, solving

HERE = Path(__file__).parent

solving.save_vtu(solved_gusset(5), HERE / "gusset.vtu")
solving.save_vtu(solved_section(carrying(12), 6), HERE / "carrying.vtu")
solving.save_vtu(solved_section(lap(10, both_sides=True), 5), HERE / "lap.vtu")
