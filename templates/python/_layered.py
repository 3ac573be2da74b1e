"""The methods of every set that are layers. Each imports its framework at first use."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Mapping, Optional

from . import _layers

if TYPE_CHECKING:
    import torch

Onto = Literal["cone", "dual", "polar"]

# A saved graph needs the operator before any layer is called.
if "torch" in sys.modules:
    import_module("._torch", __package__)


class Layered:
    """A layer is differentiable in its arguments and in the parameters given, and keeps the points' dtype and device.

    `dim` or `axis` is the axis along which a point lies. A keyword that names a parameter of the spec sets it.
    """

    defaults: ClassVar[Mapping[str, float]]
    #: Its keys, since PyTorch's compiler cannot look into a read-only mapping before 2.7.
    _names: ClassVar[tuple[str, ...]]
    #: The module's name; and why it has no argmax, if it has none.
    _module: ClassVar[str]
    _no_argmax: ClassVar[str]

    def _layer(
        self, is_torch: bool, operation: str, v: Any, given: Any, axis: Optional[int], parameters: dict[str, Any]
    ) -> Any:
        framework: Any
        if is_torch:
            from . import _torch as framework
        else:
            from . import _jax as framework
        number, place = {"prox_f": "gamma", "argmax": "total"}.get(operation), "dim" if is_torch else "axis"
        if place in self._names and axis is not None:
            parameters[place], axis = axis, None
        if number in parameters and number not in self._names and given is None:
            given = parameters.pop(number)
        if operation == "argmax" and self._no_argmax:
            raise ValueError(self._no_argmax)
        if operation == "prox_f" and given is None:
            raise ValueError("the prox needs a step, as its second argument")
        return _layers.apply(
            framework, self, operation, v, 1.0 if given is None else given, -1 if axis is None else axis, parameters
        )

    def project_torch(self, v: torch.Tensor, onto: Onto = "cone", dim: Optional[int] = None, **parameters: Any) -> Any:
        """The projection, for PyTorch."""
        return self._layer(True, _layers.projection_onto(self, onto), v, None, dim, parameters)

    def project_jax(self, v: Any, onto: Onto = "cone", axis: Optional[int] = None, **parameters: Any) -> Any:
        """The projection, for JAX."""
        return self._layer(False, _layers.projection_onto(self, onto), v, None, axis, parameters)

    def prox_f_torch(self, x: torch.Tensor, gamma: Any = None, /, dim: Optional[int] = None, **parameters: Any) -> Any:
        """The prox of gamma f, for PyTorch. gamma broadcasts against x."""
        return self._layer(True, "prox_f", x, gamma, dim, parameters)

    def prox_f_jax(self, x: Any, gamma: Any = None, /, axis: Optional[int] = None, **parameters: Any) -> Any:
        """The same for JAX."""
        return self._layer(False, "prox_f", x, gamma, axis, parameters)

    def argmax_torch(self, v: torch.Tensor, total: Any = None, /, dim: Optional[int] = None, **parameters: Any) -> Any:
        """The x with Σ x = total, or 1, that maximises v · x - f(x), for PyTorch. -inf masks an entry."""
        return self._layer(True, "argmax", v, total, dim, parameters)

    def argmax_jax(self, v: Any, total: Any = None, /, axis: Optional[int] = None, **parameters: Any) -> Any:
        """The same for JAX."""
        return self._layer(False, "argmax", v, total, axis, parameters)

    def argmax(self, v: Any, total: Any = 1, out: Any = None, axis: int = -1) -> Any:
        """Raises a ValueError that says why this set has no argmax."""
        raise ValueError(self._no_argmax)
