"""Figures of scores and graphs. The names outside `__all__` serve the notebooks."""

from ucg.plot.charts import correlations, scatter
from ucg.plot.charts import dots as dots
from ucg.plot.charts import lines as lines
from ucg.plot.networks import layout, network
from ucg.plot.ranks import journeys as journeys
from ucg.plot.style import STYLE as STYLE
from ucg.plot.style import colour as colour
from ucg.plot.style import legend as legend
from ucg.plot.style import literal as literal
from ucg.plot.style import panels as panels
from ucg.plot.style import readable_logs as readable_logs

__all__ = ["correlations", "layout", "network", "scatter"]
