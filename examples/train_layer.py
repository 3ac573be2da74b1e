"""Trains a linear map whose outputs pass through a projection, so that each lies in a power cone.

npx cone-gen build power --target python --out python && pip install ./python
"""

import torch

from cones import power

torch.manual_seed(0)
cone = power.create(alpha=0.3)
inputs = torch.randn(500, 5)
targets = cone.project_torch(inputs @ torch.randn(5, 3))

layer = torch.nn.Linear(5, 3)
optimiser = torch.optim.Adam(layer.parameters(), lr=0.05)
for step in range(601):
    loss = torch.nn.functional.mse_loss(cone.project_torch(layer(inputs)), targets)
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    if step % 200 == 0:
        print(f"step {step}: loss {loss.item():.1e}")

assert loss.item() < 1e-6
