"""Study one country: its own births, and a list of its titleholders.

The country is synthetic, so that the truth is known. With real data, take the births from
`read_yearly_series` and pass your own file to `read_history`.
"""

import simlongevity as sl

births = sl.TableBirths([1820, 1860, 1900, 1940], [85_000, 130_000, 138_000, 95_000])
truth = sl.Model(births, sl.GammaGompertz(K=3e-5, b=0.09, gamma=0.08, alpha=0.012))
holders = sl.simulate(truth, 1940, 2025, seed=1).holders()[["born", "died"]]

history = sl.read_history(holders, until=2025)
own, worlds = sl.fit(history, births=births), sl.fit(history)
print(own, "", sep="\n")
print(f"K is truly 3e-05. With the world's births it would seem to be {worlds.params['K']:.2g}.\n")
print("The wandering model needs no births:")
print(sl.forecast(sl.posterior(history, seed=1), years=[2040, 2060]))
