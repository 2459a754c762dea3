"""The Pointing page: EMG cursor control and its test."""
