"""The sets of matrices between which alternating projection moves."""
