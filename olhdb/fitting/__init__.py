"""Fitting a design to an experiment: coarse factors, target correlations and added runs."""
