"""Type aliases for arrays."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# Most arrays are real or complex according to the space, which a static type cannot follow.
Array: TypeAlias = NDArray[Any]
