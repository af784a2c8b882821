"""What the crews wrote: recurring faults, coding by the handful, suggested codes and similar failures."""
