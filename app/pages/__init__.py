"""One page for each task, wiring a service to widgets."""
