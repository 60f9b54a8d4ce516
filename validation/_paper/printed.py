"""Figures as printed in Kiss, Németh and Vető (2024), Scientific Reports 14, 20592.

Tables 1 and 2 are also `published_model`.
"""

LAST_DEATH = "2018-04-21"  # the last of the 63 handovers that the paper fits
BACKTEST_END = "1988-01-11"  # Jeanne Calment's accession, the 30th handover

# Tables 2 and 3: for each (b, entry age), the estimates alpha, K, gamma and the log-likelihood.
FITS = {
    (0.09, 0): (0.01277, 2.951e-5, 0.08596, -119.64),
    (0.09, 30): (0.01124, 5.950e-4, 0.08061, -117.68),
    (0.09, 60): (0.01110, 0.01208, 0.08026, -117.27),
    (0.11, 0): (0.01561, 3.728e-6, 0.1160, -119.48),
    (0.11, 30): (0.01376, 1.495e-4, 0.1117, -117.51),
    (0.11, 60): (0.01352, 0.005901, 0.1110, -117.09),
    (0.13, 0): (0.01845, 4.530e-7, 0.1441, -119.37),
    (0.13, 30): (0.01628, 3.613e-5, 0.14065, -117.40),
    (0.13, 60): (0.01596, 0.002784, 0.1399, -116.98),
    (0.15, 0): (0.02129, 5.362e-8, 0.1708, -119.31),
    (0.15, 30): (0.01880, 8.500e-6, 0.1681, -117.34),
    (0.15, 60): (0.01842, 0.001281, 0.1674, -116.91),
}
BACKTEST = (0.01516, 2.064e-5, 0.08413)

# For each outlier: the age at death, and the probability of so high an oldest age at that time.
OUTLIERS = {"Jeanne Calment": (122.45, 0.000286), "Sarah Knauss": (119.27, 0.0116)}
MEAN_REIGN = {1955: 1.195, 2019: 1.188}
OBSERVED_MEAN_REIGN = 1.008
AGES_IN_THE_DATA = (107, 123)
RECORD_EXCEEDED_IN_2060 = 0.5
DEGENERATE_K_BELOW = 1e-10
