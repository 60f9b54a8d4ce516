"""What is built on a fit by resampling: intervals, forecasts, diagnostics and comparisons."""
