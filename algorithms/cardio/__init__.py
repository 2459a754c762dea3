"""The heart, from ECG and PPG."""
