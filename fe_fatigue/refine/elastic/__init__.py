"""The elastic problem of a patch: its equations, its loads and supports, and its nodal stress."""
