"""Pictures of comparison trees, and what all pictures share. They need the `notebooks` extra."""

from linquery.plots.cells import cell_sliders, plot_cells
from linquery.plots.regions import plot_regions
from linquery.plots.style import Picture

__all__ = ["Picture", "cell_sliders", "plot_cells", "plot_regions"]
