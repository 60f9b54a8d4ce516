"""How many years of titleholders does it take to pin down alpha, the pace of progress?"""

import argparse

import simlongevity as sl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=2000, help="simulated histories of each length")
n = parser.parse_args().n

model = sl.published_model()
print(f"{'years':>5}{'handovers':>11}{'90% of estimates':>22}{'failed fits':>13}")
for years in (20, 40, 64, 100, 160):
    runs = sl.simulate(model, 1955, 1955 + years, n=n, seed=years, method="jump")
    fits = sl.fit_many(runs)
    low, high = fits["alpha"][fits["converged"]].quantile([0.05, 0.95])
    print(
        f"{years:5}{fits['n_triples'].mean():11.0f}{low:12.4f} to {high:.4f}"
        f"{(~fits['converged']).sum():13}"
    )
