"""The compiled part of the spectral method. It has its own folder, so that a change elsewhere compiles nothing."""
