"""The mathematics of the oldest-person process."""
