"""Two designs side by side: their hotspots paired by place, and the ratios of life and of allowable load."""
