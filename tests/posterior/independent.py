"""Posteriors by an independent route: emcee, on densities written afresh from the formulas."""

import emcee
import numpy as np
from scipy.special import ndtr, ndtri

import simlongevity as sl

PATH_NAMES = ("drift", "walk", "log arrivals", "hazard", "slope", "rising")


class WanderingDensity:
    """The wandering model's posterior for a history that is not cut off, in years.

    A point holds the log of those who reach the mean age at death in the middle cohort, the log
    hazard at that age, and then standard normal scores: of the drift, the walk's s.d., the slope
    (a plateau below a threshold), and each step of the walk.
    """

    def __init__(self, post):
        self.history, self.priors = post.data, post.priors
        self.onset, self.unit = post.settings["onset"], post.settings["unit"]
        knots = post.ensemble.draws.cohort_breaks
        self.knots = knots[knots < self.history.end - self.onset + 1e-9]
        self.size = 4 + len(self.knots)
        self.pivot = self.history.y.mean() - self.onset
        t, y, z = self.history.t[1:, None], self.history.y[1:, None], self.history.z[1:, None]
        nodes, weights = np.polynomial.legendre.leggauss(6)
        ages = z + (y - z) * (nodes + 1) / 2
        self.excess, self.weights = ages.ravel() - self.onset, ((y - z) * weights / 2).ravel()
        self.passed_over = self._hats((t - ages).ravel())
        self.successors = self._hats((t - z).ravel()).sum(axis=1)

    def _hats(self, born):
        return np.array([np.interp(born, self.knots, row) for row in np.eye(len(self.knots))])

    def parameters(self, points):
        priors, unit = self.priors, self.unit
        drift = (priors.drift_mean + priors.drift_sd * points[:, 2]) / unit
        walk = priors.walk * np.abs(points[:, 3]) / np.sqrt(unit)
        share = (ndtr(points[:, 4]) - (1 - priors.rising)) / priors.rising
        score = ndtri(np.clip(share, 1e-300, 1 - 1e-16))
        slope = priors.slope * np.exp(priors.slope_spread * score) / unit
        hazard = np.exp(points[:, 1] - slope * self.pivot)
        gaps = np.diff(self.knots)
        steps = drift[:, None] * gaps + walk[:, None] * np.sqrt(gaps) * points[:, 5:]
        path = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
        height = points[:, 0] + hazard * np.expm1(slope * self.pivot) / slope
        path += (height - path @ self.successors / self.successors.sum())[:, None]
        values = drift, walk, path[:, -1], hazard, slope, (share > 0).astype(float)
        return dict(zip(PATH_NAMES, values, strict=True)), path

    def log_likelihood(self, path, hazard, slope):
        history = self.history

        def cumulative(x):
            return hazard[:, None] * np.expm1(slope[:, None] * x) / slope[:, None]

        died = history.y[1:] - self.onset
        ends = cumulative(np.array([history.z[0], history.holder_age]) - self.onset)
        lives = len(died) * np.log(hazard) + slope * died.sum() - cumulative(died).sum(axis=1)
        unseen = np.exp(path @ self.passed_over - cumulative(self.excess)) @ self.weights
        return lives + ends[:, 0] - ends[:, 1] + path @ self.successors - unseen

    def last_score(self, path):
        return (
            path[:, -1] + np.log(self.unit / self.priors.arrivals)
        ) / self.priors.arrivals_spread

    def __call__(self, points):
        priors = self.priors
        with np.errstate(all="ignore"):
            values, path = self.parameters(points)
            level = np.log(values["hazard"] * self.unit / priors.hazard) / priors.hazard_spread
            last = self.last_score(path)
            total = self.log_likelihood(path, values["hazard"], values["slope"])
            total -= (level**2 + last**2 + (points[:, 2:] ** 2).sum(axis=1)) / 2
        return np.where(np.isfinite(total), total, -np.inf)


class CohortDensity(WanderingDensity):
    """The same with counted cohorts. A point begins with ten times the middle log H, moved."""

    def __init__(self, post):
        super().__init__(post)
        step = post.settings["spacing"] * self.unit
        self.knots = np.arange(self.history.end - self.onset, self.history.born[1] - step, -step)[
            ::-1
        ]
        self.size, people = 4 + len(self.knots), post.population
        t, y, z = self.history.t[1:, None], self.history.y[1:, None], self.history.z[1:, None]
        ages = z + (y - z) * (np.polynomial.legendre.leggauss(6)[0] + 1) / 2
        self.passed_over = self._hats((t - ages).ravel())
        self.successors = self._hats((t - z).ravel()).sum(axis=1)
        dates, logs = np.array(people.dates) - 90.5, np.log(people.counts)
        early, born = np.polyfit(dates[:20], logs[:20], 1)[0], (t - ages).ravel()
        self.log_last = np.interp(self.knots[-1], dates, logs)
        self.weights *= np.exp(
            np.interp(born, dates, logs) + early * np.minimum(born - dates[0], 0)
        )

    def parameters(self, points):
        values, _ = super().parameters(points)
        drift = self.priors.cohort_drift_sd * points[:, 2]
        walk, gaps = self.priors.cohort_walk * np.abs(points[:, 3]), np.diff(self.knots)
        steps = drift[:, None] * gaps + walk[:, None] * np.sqrt(gaps) * points[:, 5:]
        k = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
        # The level follows the hazard, which straightens the ridge. Its Jacobian is a constant.
        at_pivot = values["hazard"] * np.expm1(values["slope"] * self.pivot) / values["slope"]
        middle = np.log(np.maximum(12.5 - at_pivot, 0.5)) + points[:, 0] / 10
        k += (middle - k @ self.successors / self.successors.sum())[:, None]
        own = {"drift": drift, "walk": walk, "log arrivals": self.log_last - np.exp(k[:, -1])}
        return values | own, -np.exp(k)

    def last_score(self, path):
        return np.log(-path[:, -1] / self.priors.cohort_hazard) / self.priors.cohort_hazard_spread


def run_emcee(density, start, steps, seed):
    """Return the last three quarters of the chains, of shape (steps, walkers, dimensions)."""
    sampler = emcee.EnsembleSampler(
        *start.shape, density, moves=emcee.moves.DEMove(), vectorize=True
    )
    state = emcee.State(start, random_state=np.random.RandomState(seed).get_state())
    thin = max(steps // 2000, 1)
    sampler.run_mcmc(state, steps // thin, thin_by=thin)
    return sampler.get_chain(discard=steps // thin // 4)


def wandering_chains(post, walkers, steps, seed):
    """Return each quantity's chains, of shape (steps, walkers)."""
    density = (CohortDensity if post.population else WanderingDensity)(post)
    start = 0.3 * np.random.default_rng(seed).standard_normal((walkers, density.size))
    chains = run_emcee(density, start, steps, seed)
    values, _ = density.parameters(chains.reshape(-1, density.size))
    return {name: column.reshape(chains.shape[:2]) for name, column in values.items()}


def paper_chains(history, walkers, steps, seed):
    """Return the chains of the paper's law, under flat priors on alpha, log K and gamma."""
    result = sl.fit(history)

    def density(points):
        values = np.column_stack([points[:, 0], np.exp(points[:, 1]), points[:, 2]])
        return result.problem.log_likelihood(values)

    centre = np.array([result.params["alpha"], np.log(result.params["K"]), result.params["gamma"]])
    start = centre * (1 + 1e-3 * np.random.default_rng(seed).standard_normal((walkers, 3)))
    chains = run_emcee(density, start, steps, seed)
    return dict(zip(("alpha", "log K", "gamma"), np.moveaxis(chains, 2, 0), strict=True))


def column_of(post, name):
    """Return a posterior's values of a quantity, whose name may begin with "log "."""
    return np.log(post.values[name[4:]]) if name.startswith("log ") else post.values[name]


def differences(post, chains):
    """Return how far apart the two routes are, in standard errors, by quantity.

    The figures compared are the mean, and the shares below the chains' 5% and 95% points.
    """
    weights, found = post.ensemble.weights, {}
    for name, chain in chains.items():
        column, scores = column_of(post, name), []
        cuts = [cut for cut in np.quantile(chain, [0.05, 0.95]) if 1e-12 < abs(cut) != 1]
        for ours, theirs in [(column, chain), *((column < cut, chain < cut) for cut in cuts)]:
            mean = weights @ ours
            walkers = theirs.mean(axis=0)  # their spread allows for each chain's correlation
            variance = weights**2 @ (ours - mean) ** 2 + walkers.var(ddof=1) / len(walkers)
            scores.append(abs(mean - theirs.mean()) / np.sqrt(variance))
        found[name] = max(scores)
    return found
