"""The solver interface and alternating projection."""
