"""Blends of pictures: one a file, or the channels, pages, bands or colours of a single file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.arrays import ARRAY_SUFFIXES, array_shape, read_array
from overica_core.io.files import File
from overica_core.io.images.formats import is_picture, is_tiff, rasters_in
from overica_core.io.images.rasters import Decoded, Raster, full_scale, peak_of
from overica_core.io.options import SOUND_SUFFIXES
from overica_core.limits import check_blends

CHANNEL_AXES, UNNAMED_AXES = "CE", "QI"  # E counts wavelengths
AXIS_NAMES = {"Z": "slices", "T": "times", "R": "regions"}


@dataclass(frozen=True)
class Blends:
    # (p, height, width), with any axes of planes after the first, and a last of 3 in colour.
    values: Array  # NaN where a file has no data
    plane_axes: str  # a letter for each axis of planes, such as Z for slices and T for times
    notes: list[str]  # what was understood


@dataclass(frozen=True)
class _Roles:
    """What each of a raster's axes is for, by position."""

    blends: list[int]
    planes: list[int]  # more pixels of the same mixture
    picture: list[int]  # rows and columns
    colour: list[int]  # the axis of red, green and blue, if there is one

    def arranged(self, values: Array) -> Array:
        """(blends, planes…, height, width, 1 or 3). Axes without a role have length 1."""
        order = [*self.blends, *self.planes, *self.picture, *self.colour]
        order += [i for i in range(values.ndim) if i not in order]
        sides = [values.shape[i] for i in (*self.planes, *self.picture)]
        return values.transpose(order).reshape(-1, *sides, 3 if self.colour else 1)


def holds_pictures(file: File) -> bool:
    if file.suffix in SOUND_SUFFIXES:
        return False
    return file.suffix in ARRAY_SUFFIXES or is_picture(file)


def read_blends(
    files: Sequence[File],
    variable: str | None = None,
    axis: int | None = None,
    check: Callable[[int, int], None] = check_blends,
) -> tuple[Array, list[str]]:
    """The values and notes of `blends_in`."""
    blends = blends_in(files, variable, axis, check)
    return blends.values, blends.notes


def blends_in(
    files: Sequence[File],
    variable: str | None = None,
    axis: int | None = None,
    check: Callable[[int, int], None] = check_blends,
) -> Blends:
    """Read all the blends that the files hold. Colour is kept if every blend has it.

    `variable` names an array, and `axis` the axis of a cube or a TIFF that counts the blends.
    `check` gets the number of blends and of values in each, before any picture is decoded.
    """
    if variable is not None and not any(file.suffix in (".npz", ".mat") for file in files):
        raise InputError("variable (--variable) is for .npz and .mat files only. Leave it out.")
    notes: list[str] = []
    headers = [raster for file in files for raster in _rasters(file, variable, axis, [])]
    if axis is not None and all(_has_no_choice(raster) for raster in headers):
        raise InputError("axis (--axis) is for cubes and stacks only. Leave it out.")
    is_alone = len(headers) == 1
    if is_alone and files[0].suffix in ARRAY_SUFFIXES and len(headers[0].shape) == 3:
        raise _is_a_table(files[0], headers[0].shape[:2])
    _check_headers(headers, axis, check)

    blends: list[Array] = []
    plane_axes = ""
    for file in files:
        for raster in _rasters(file, variable, axis, notes):
            values = _without_hidden_pixels(raster.decode())
            roles = _roles(raster, values.shape, axis, is_alone)
            arranged = roles.arranged(values)
            if blends and arranged.shape[1:-1] != blends[0].shape[:-1]:
                raise InputError(
                    f"The blends have different sizes: {_size(blends[0])} in {files[0].name}, and "
                    f"{_size(arranged[0])} in {file.name}. They must match pixel for pixel, so "
                    "crop or scale them alike."
                )
            blends += list(arranged)
            plane_axes = "".join(raster.axes[i] for i in roles.planes)
            notes += _notes_on(file, raster, roles, axis)
    stack = _in_colour_or_grey(blends, files[0], notes)
    check(len(stack), stack[0].size)  # a band that was tagged as transparency now counts too
    return Blends(stack, plane_axes, list(dict.fromkeys(notes)))


def _rasters(
    file: File, variable: str | None, axis: int | None, notes: list[str]
) -> Iterator[Raster]:
    is_array = file.suffix in ARRAY_SUFFIXES
    for raster in [_cube(file, variable, axis, notes)] if is_array else rasters_in(file, notes):
        if axis is not None and not _has_no_choice(raster):
            count = len(_own_axes(raster))
            if not -count <= axis < count:
                raise InputError(f"{file.name} has axes 0 to {count - 1}, and no axis {axis}.")
        yield raster


def _cube(file: File, variable: str | None, axis: int | None, notes: list[str]) -> Raster:
    """A matrix is one blend. A cube's bands lie along its odd axis out, or else its shortest."""
    shape = array_shape(file, variable, most_axes=3)
    if len(shape) not in (2, 3) or not prod(shape):
        raise InputError(f"{file.name} has shape {shape}. A blend has two axes, and a cube three.")
    axes = ["Y", "X"]
    if len(shape) == 3:
        guess = min(range(3), key=lambda i: (shape.count(shape[i]), shape[i]))
        axes.insert(guess, "Q")
        if axis is None:
            notes.append(
                f"Axis {guess} of {file.name}, of shape {'×'.join(map(str, shape))}, was taken to "
                "count the blends. Set axis (--axis) if another does."
            )

    def decode() -> Decoded:
        values = read_array(file, variable, most_axes=3).values
        peak = peak_of(values) if values.dtype.kind in "biuf" else 0
        white = full_scale(file, values.dtype, peak, notes)
        return Decoded(values.astype(float)[..., None] / white)

    return Raster("".join(axes) + "S", (*shape, 1), False, decode)


def _own_axes(raster: Raster) -> list[int]:
    """The axes that the file itself has. The reader adds an S where a pixel is one number."""
    return [i for i, letter in enumerate(raster.axes) if letter != "S" or raster.shape[i] > 1]


def _has_no_choice(raster: Raster) -> bool:
    return raster.axes == "YXS" and (raster.is_rgb or raster.shape[2] == 1)


def _roles(raster: Raster, shape: tuple[int, ...], axis: int | None, is_alone: bool) -> _Roles:
    """Channels and bands are the blends, and slices or times are planes, unless `axis` is set."""
    letters, samples = raster.axes, raster.axes.index("S")
    picture = [letters.index("Y"), letters.index("X")]
    colour = [samples] if raster.is_rgb and shape[samples] == 3 else []
    others = [i for i in range(len(shape)) if i not in (*picture, *colour) and shape[i] > 1]
    if axis is not None and not _has_no_choice(raster):
        chosen = _own_axes(raster)[axis]
        colour = [i for i in colour if i != chosen]
        if chosen in picture:  # a cube that was saved with its bands last, as if they were columns
            *planes, rows, columns = [i for i in _own_axes(raster) if i not in (chosen, *colour)]
            return _Roles([chosen], planes, [rows, columns], colour)
        return _Roles([chosen], [i for i in others if i != chosen], picture, colour)
    has_channels = any(letter in CHANNEL_AXES for letter in letters)
    counting = "S" + (CHANNEL_AXES if has_channels else UNNAMED_AXES)
    blends = [i for i in others if letters[i] in counting]
    if is_alone and not (blends or colour):  # one channel over time: each frame is a blend
        blends = others[:1]
    return _Roles(blends, [i for i in others if i not in blends], picture, colour)


def _check_headers(
    headers: Sequence[Raster], axis: int | None, check: Callable[[int, int], None]
) -> None:
    counts, sizes = [], []
    for raster in headers:
        roles = _roles(raster, raster.shape, axis, len(headers) == 1)
        counts.append(prod(raster.shape[i] for i in roles.blends))
        sizes.append(prod(raster.shape) // counts[-1])
        if len(headers) == counts[-1] == 1 and roles.colour:  # its colours will be the blends
            counts, sizes = [3], [sizes[0] // 3]
    check(sum(counts), max(sizes))


def _without_hidden_pixels(decoded: Decoded) -> Array:
    if decoded.opacity is None:
        return decoded.values
    return np.where(decoded.opacity == 0, np.nan, decoded.values)


def _in_colour_or_grey(blends: list[Array], first: File, notes: list[str]) -> Array:
    with np.errstate(invalid="ignore"):  # an infinite pixel is left out later
        coloured = [bool((np.ptp(blend, axis=-1) > 0).any()) for blend in blends]
    if coloured == [True]:
        notes.append(f"The red, green and blue of {first.name} were taken as three blends.")
        return np.moveaxis(blends[0], -1, 0)
    if all(coloured):
        return np.array(blends)
    if any(coloured):
        notes.append("Some blends are grey, so the colour of the others was left out.")
    return np.array([blend.mean(axis=-1, dtype=float) for blend in blends])


def _notes_on(file: File, raster: Raster, roles: _Roles, axis: int | None) -> list[str]:
    if file.read(3) == b"\xff\xd8\xff":
        return ["JPEG rounds fine detail away, which leaves ghosts. PNG or TIFF does better."]
    if not is_tiff(file) or (not roles.planes and len(roles.blends) < 2):
        return []
    own = _own_axes(raster)
    said = (
        f"{file.name} has the axes {''.join(raster.axes[i] for i in own)}, of shape "
        f"{'×'.join(str(raster.shape[i]) for i in own)}."
    )
    if roles.planes:
        planes = (
            f"{raster.shape[i]} {AXIS_NAMES.get(raster.axes[i], 'planes')}" for i in roles.planes
        )
        said += f" Its {' and '.join(planes)} are more pixels of the same mixture."
    else:
        said += " Every plane was taken as a blend."
    return [said + (" Set axis (--axis) to say which counts the blends." if axis is None else "")]


def _is_a_table(file: File, shape: tuple[int, ...]) -> InputError:
    transpose = " --transpose" if shape[0] < shape[1] else ""
    return InputError(
        f"{file.name} is a table of {shape[0]:,}×{shape[1]:,} numbers, or a single picture. If it "
        f"holds bands by pixels, use: overica fit {file.name}{transpose}. To get pictures, save it "
        "as (bands, height, width), or give at least two blends."
    )


def _size(blend: Array) -> str:
    *planes, height, width, _ = blend.shape
    stacked = f" in {'×'.join(map(str, planes))} planes" if planes else ""
    return f"{width}×{height} pixels{stacked}"
