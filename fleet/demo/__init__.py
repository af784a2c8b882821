"""The simulated fleet and the demo."""
