"""Families of finite groups, and their orbits."""
