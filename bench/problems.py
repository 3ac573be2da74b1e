"""Ten curved problems in plain CVXPY, other than those on which the solver's constants were chosen."""

import cvxpy as cp
import numpy as np
import scipy.sparse as sp


def features(random, samples, count, density):
    return sp.random(samples, count, density, random_state=random, data_rvs=random.standard_normal).tocsr()


def multinomial_regression(random):
    data, weights = features(random, 1500, 30, 0.3), cp.Variable((30, 4))
    labels = np.eye(4)[
        np.argmax(data @ random.standard_normal(weights.shape) + 2 * random.gumbel(size=(1500, 4)), axis=1)
    ]
    loss = cp.sum(cp.log_sum_exp(data @ weights, axis=1)) - cp.sum(cp.multiply(data.T @ labels, weights))
    return cp.Problem(cp.Minimize(loss + cp.sum_squares(weights)))


def gamma_regression_in_mixed_units(random):
    units = 10 ** random.uniform(-3, 3, 40)
    data, weights = features(random, 4000, 40, 0.2) @ sp.diags(units), cp.Variable(40)
    claims = random.gamma(3, np.exp(data @ (0.3 * random.standard_normal(40) / units)) / 3)
    return cp.Problem(cp.Minimize(claims @ cp.exp(-data @ weights) + cp.sum(data @ weights)))


def emission_tomography(random):
    rays, image = abs(features(random, 4000, 200, 0.03)), cp.Variable(200, nonneg=True)
    counts = random.poisson(rays @ np.repeat(random.uniform(0, 8, 10), 20) + 1)
    return cp.Problem(cp.Minimize(cp.sum(rays @ image) - counts @ cp.log(rays @ image + 1) + cp.norm1(cp.diff(image))))


def unbalanced_transport(random):
    sources, sinks, plan = random.uniform(size=(70, 2)), random.uniform(size=(70, 2)), cp.Variable((70, 70))
    costs = ((sources[:, None] - sinks) ** 2).sum(axis=2)
    misfit = sum(cp.sum(cp.kl_div(cp.sum(plan, axis=axis), random.uniform(0.5, 2, 70))) for axis in (0, 1))
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(costs, plan)) - 0.1 * cp.sum(cp.entr(plan)) + misfit))


def traffic_assignment(random):
    links, trips, flows = 1500, 100, cp.Variable(400, nonneg=True)
    routes = sp.random(links, flows.size, 0.015, random_state=random, data_rvs=np.ones).tocsr()
    times, capacities = random.uniform(1, 10, links), random.uniform(500, 2000, links)
    delay = times @ routes @ flows + 0.03 * (times * capacities) @ cp.power(routes @ flows / capacities, 5)
    return cp.Problem(
        cp.Minimize(delay), [sp.kron(sp.eye(trips), np.ones(4)) @ flows == random.uniform(200, 1200, trips)]
    )


def power_allocation(random):
    power, budgets = cp.Variable(5000, nonneg=True), abs(features(random, 30, 5000, 0.2))
    rate = cp.sum(cp.log1p(cp.multiply(random.exponential(10, power.size), power)))
    return cp.Problem(cp.Maximize(rate), [budgets @ power <= 200, cp.sum(power) <= 1500])


def market_impact(random):
    trades, exposures = cp.Variable(3000), features(random, 15, 3000, 0.5)
    gain = 1e-3 * random.standard_normal(trades.size) @ trades - random.uniform(1e-3, 1e-2, trades.size) @ cp.power(
        cp.abs(trades), 1.5
    )
    return cp.Problem(
        cp.Maximize(gain - 1e-3 * cp.sum_squares(exposures @ trades)), [cp.sum(trades) == 0, cp.abs(trades) <= 0.2]
    )


def robust_smoothing(random):
    curve = cp.Variable(4000)
    seen = np.sin(np.linspace(0, 30, curve.size)) + 0.2 * random.standard_t(1.5, curve.size)
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(curve - seen, 0.3)) + 100 * cp.sum_squares(cp.diff(curve, 2))))


def one_bit_completion(random):
    scores = cp.Variable((60, 40))
    signs = np.sign(
        random.standard_normal((60, 2)) @ random.standard_normal((2, 40)) + random.logistic(size=scores.shape)
    )
    rows, columns = np.nonzero(random.uniform(size=scores.shape) < 0.6)
    loss = cp.sum(cp.logistic(cp.multiply(-signs[rows, columns], scores[rows, columns])))
    return cp.Problem(cp.Minimize(loss + 3 * cp.normNuc(scores)))


def neyman_pearson(random):
    weights, offset, shift = cp.Variable(25), cp.Variable(), 0.3 * random.standard_normal(25)
    sound, faulty = random.standard_normal((2, 1500, 25))
    missed, alarms = cp.logistic(-(faulty + shift) @ weights - offset), cp.logistic(sound @ weights + offset)
    return cp.Problem(cp.Minimize(cp.mean(missed)), [cp.mean(alarms) <= 0.2, cp.norm1(weights) <= 4])


PROBLEMS = [
    multinomial_regression,
    gamma_regression_in_mixed_units,
    emission_tomography,
    unbalanced_transport,
    traffic_assignment,
    power_allocation,
    market_impact,
    robust_smoothing,
    one_bit_completion,
    neyman_pearson,
]
