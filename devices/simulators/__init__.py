"""A simulated patient, and devices that send that patient's signals as real bytes."""
