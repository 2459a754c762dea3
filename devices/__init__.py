"""Where samples come from: sensors, simulators and files. No Qt."""
