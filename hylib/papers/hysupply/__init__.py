"""The HySupply Cost Tool V1.0 (UNSW, 2021). Its method is hylib's plant model."""

from hylib.papers.hysupply import figures
from hylib.papers.hysupply.cases import PAPER, case, configurations, features, sizing_guide
from hylib.papers.hysupply.claims import claims

__all__ = ["PAPER", "case", "claims", "configurations", "features", "figures", "sizing_guide"]
