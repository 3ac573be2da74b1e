"""Learns the exponent and the radius of a ball from points and their projections.

npx cone-gen build examples/p-ball.yaml --target python --out python && pip install ./python
"""

import torch

from cones import p_ball

torch.manual_seed(0)
points = 2 * torch.randn(200, 5, dtype=torch.float64)
targets = p_ball.project_torch(points, p=1.4, radius=2.5)

# Any two numbers give an exponent above 1 and a radius above 0.
free = torch.zeros(2, dtype=torch.float64, requires_grad=True)
optimiser = torch.optim.LBFGS([free], max_iter=100, tolerance_change=1e-15, line_search_fn="strong_wolfe")


def loss():
    optimiser.zero_grad()
    value = (p_ball.project_torch(points, p=1 + free[0].exp(), radius=free[1].exp()) - targets).square().mean()
    value.backward()
    return value


optimiser.step(loss)
p, radius = 1 + free[0].exp().item(), free[1].exp().item()
print(f"p = {p:.4f}, radius = {radius:.4f}")
assert abs(p - 1.4) < 1e-4 and abs(radius - 2.5) < 1e-4
