"""Several loads: the damage of any mix of them, and the plane on which it is greatest."""
