"""The former name of `scaled_design`."""

from olhdb.experiment.scaled_design import scale_design as run_sheet

__all__ = ["run_sheet"]
