"""Views for EMG cursor control and the pointing test."""
