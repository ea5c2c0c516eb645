"""Result files: a module for each format, finding the stress, and repairing the mesh."""
