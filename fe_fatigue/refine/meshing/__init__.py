"""From the cells around a place to a fine mesh of quadratic triangles or tetrahedra. No stress is solved here."""
