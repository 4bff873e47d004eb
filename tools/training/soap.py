"""SOAP (Vyas et al. 2024): Adam along the principal axes of each matrix's gradients."""

from typing import Dict, Iterable, List, Optional

import torch
from torch import Tensor

MOMENTUM, MEMORY = 0.92, 0.99
STEPS_PER_COVARIANCE, STEPS_PER_AXES = 2, 40

# Longer sides keep their own axes.
MAX_SIDE = 256


def turned(matrix: Tensor, axes: List[Optional[Tensor]], back: bool = False) -> Tensor:
    left, right = axes
    if left is not None:
        matrix = (left if back else left.T) @ matrix
    if right is not None:
        matrix = matrix @ (right.T if back else right)
    return matrix.float()


class Soap:
    def __init__(self, parameters: Iterable[Tensor], decay: float) -> None:
        self.decay = decay
        self.n_steps = 0
        self.states = [self.new_state(parameter) for parameter in parameters]

    @staticmethod
    def new_state(parameter: Tensor) -> Dict:
        matrix = parameter.data.view(-1, parameter.shape[-1])
        turns = [parameter.dim() > 1 and side <= MAX_SIDE for side in matrix.shape]
        return {
            "parameter": parameter, "matrix": matrix,
            "mean": torch.zeros_like(matrix), "square": torch.zeros_like(matrix),
            "covariance": [torch.zeros(n, n) if t else None for n, t in zip(matrix.shape, turns)],
            "axes": [None, None],
        }

    def follow_axes(self, state: Dict, gradient: Tensor) -> None:
        for side, covariance in enumerate(state["covariance"]):
            if covariance is None:
                continue
            along = gradient.T if side else gradient
            covariance.lerp_((along @ along.T).float(), 1 - MEMORY ** STEPS_PER_COVARIANCE)
            if self.n_steps % STEPS_PER_AXES == 0 or self.n_steps <= 10:
                scaled = covariance.double() / (covariance.trace() + 1e-30)
                state["axes"][side] = torch.linalg.eigh(scaled)[1].float()

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.n_steps += 1
        correction = (1 - MEMORY ** self.n_steps) ** 0.5 / (1 - MOMENTUM ** self.n_steps)
        for state in self.states:
            matrix, axes = state["matrix"], state["axes"]
            gradient = state["parameter"].grad.reshape(matrix.shape)
            state["mean"].lerp_(gradient, 1 - MOMENTUM)
            state["square"].lerp_(turned(gradient, axes).square_(), 1 - MEMORY)
            move = turned(state["mean"], axes) / state["square"].sqrt().add_(1e-9)
            move = turned(move.mul_(correction).clamp_(-2, 2), axes, back=True)
            matrix.mul_(1 - rate * self.decay).sub_(move, alpha=rate)
            if self.n_steps % STEPS_PER_COVARIANCE == 0:
                self.follow_axes(state, gradient)
