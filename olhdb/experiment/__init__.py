"""From a design to an experiment: factors, scaling, files and pictures."""
