"""Random vibration: the life under a stationary Gaussian load that is given by its power spectral density (PSD)."""
