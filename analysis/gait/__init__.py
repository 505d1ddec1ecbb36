"""Counting and measuring strides with a sensor on the foot."""

from analysis.gait.analyse import analyse_gait
from analysis.gait.feet import has_gait_streams
from analysis.gait.live import LiveGait
from analysis.gait.parameters import METHODS, Parameters, S3SockParameters, ZuptParameters, parameters_for
from analysis.gait.result import FootResult, GaitResult
from analysis.gait.stride import Phase, Stride
from analysis.gait.suggest import stride_labels
from analysis.gait.totals import MEASURES, Symmetry, Totals
from analysis.gait.truth import TableRow, Trial, compare_gait, compare_session, table_one

__all__ = [
    "MEASURES",
    "METHODS",
    "FootResult",
    "GaitResult",
    "LiveGait",
    "Parameters",
    "Phase",
    "S3SockParameters",
    "Stride",
    "Symmetry",
    "TableRow",
    "Totals",
    "Trial",
    "ZuptParameters",
    "analyse_gait",
    "compare_gait",
    "compare_session",
    "has_gait_streams",
    "parameters_for",
    "stride_labels",
    "table_one",
]
