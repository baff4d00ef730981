from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias

from numpy.typing import NDArray

_Values: TypeAlias = NDArray[Any] | list[str]
_Variable: TypeAlias = tuple[str, list[str], list[int], _Values, dict[str, _Values]]
_Arrays: TypeAlias = list[tuple[str, list[str], _Values]]

version: str

class InputError(ValueError): ...
class RunError(RuntimeError): ...

class Extract:
    kind: str
    file: str | bytes
    navigation: str | bytes | None
    channels: list[int]
    allow_clipping: bool
    window: str | None
    duration: float | None
    method: str | None
    aperture: float | None
    unrefined: bool
    bubble: bool
    charge: float | None
    smoothing: float | None
    detrend: int | None
    unmigrated: bool

class Request:
    input: str | bytes
    overrides: list[str]
    seed: int | None
    frequencies: list[float]
    depths: list[float]
    members: str | bytes | None
    derivatives: bool
    by: list[str]
    noise: bool
    modes: int
    at_estimate: bool
    ranges: list[float]
    source_depth: float | None
    model: str | None
    extract: Extract
    dry_run: bool
    def add_text(self, name: str, text: str) -> None: ...

class Backend:
    __members__: ClassVar[dict[str, Backend]]

class RunOptions:
    backend: Backend
    threads: int
    chunk: int
    progress: Callable[[int, int], object] | None
    def set_checkpoint(self, file: bytes, resume: bool, interval: float) -> None: ...

def run(
    command: str, request: Request, options: RunOptions, verbose: int
) -> tuple[list[_Variable], dict[str, _Values], str]: ...
def doctor(options: RunOptions, verbose: int) -> list[dict[str, Any]]: ...
def write_report(
    variables: _Arrays,
    attributes: dict[str, _Values],
    sizes: dict[str, int],
    path: bytes,
    verbose: int,
) -> None: ...
def check_seal(path: bytes) -> None: ...
def members_shown(command: str) -> int: ...
def data_columns(kind: str) -> list[str]: ...
def csv_rows(table: NDArray[Any], for_nan: str) -> str: ...
