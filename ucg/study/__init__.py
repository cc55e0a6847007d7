"""What the notebooks share: profiles, checked parameters, cached results and saved figures."""

from ucg.study.notebook import Study

__all__ = ["Study"]
