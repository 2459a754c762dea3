"""The force between a wearable robot and its wearer, from strain gauges on the cuff."""
