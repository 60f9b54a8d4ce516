"""Statistical checks of simulated runs."""
