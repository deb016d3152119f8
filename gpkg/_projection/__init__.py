"""The paper's algorithm: alternating projection."""
