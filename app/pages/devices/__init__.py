"""The Devices page: connecting sensors, placing them on the body and checking their signals."""
