"""Simulate, fit, validate and forecast the age of the oldest person."""
