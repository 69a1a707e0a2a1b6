"""The feasible set and the dual ellipsoid, as solids that the browser can turn."""

from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull

from explorer.plots.playback import frame_steps, path_paces
from explorer.plots.scenes.tiles import Scene
from overica_core.common import Array, unit_columns
from overica_core.planted.geometry import NO_ATOM, FeasibleSet, Path, even_directions
from overica_core.planted.problem import Problem

OUTLINE_POINTS = 1600  # smooth to the eye, and quick to turn without a graphics card
VIEWS = 300  # directions that are tried for the first view


def atom_name(atom: int) -> str:
    return "no atom" if atom == NO_ATOM else f"atom {atom + 1}"


@lru_cache(maxsize=32)
def body(problem: Problem) -> Scene:
    """The set itself, which does not depend on G."""
    shape = FeasibleSet(problem.mixing)
    outline = shape.outline(OUTLINE_POINTS)
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2  # about which the drawing turns
    corners = _in_space(shape.coordinates(shape.atoms) - middle)
    view = _clearest_view(corners) if shape.dim == 3 else np.eye(3)
    return {"mesh": _mesh(outline - middle), "atoms": corners, "view": view, "middle": middle}


def feasible_scene(
    problem: Problem, angles: tuple[int, int], optimum: Array, atom: int, path: Path
) -> Scene:
    steps = frame_steps(len(path.points))
    lines = [
        f"FISTA, step {step}: B is {path.distances[step]:.3f} away from its shadow here."
        for step in steps
    ]
    lines[0] = "FISTA starts from B = I/p."
    lines[-1] = f"FISTA with restarts ends on {atom_name(path.atom)}, after {steps[-1]} steps."
    frames = [
        {"stage": "Restarts" if path.rounds[step] else "Toward G", "line": line, "ms": ms / 2}
        for step, line, ms in zip(steps, lines, path_paces(path.points[steps]), strict=True)
    ]
    scene = body(problem)
    return scene | {
        "angles": angles,
        "optimum": _in_space(optimum - scene["middle"]),
        "atom": atom,
        "path": _in_space(path.points[steps] - scene["middle"]),
        "frames": frames,
    }


def ellipsoid_scene(Y: Array, mixing: Array) -> Scene:
    """The surface dᵀYd = 1, with the components that lie on it."""
    values, axes = np.linalg.eigh(Y)
    surface = even_directions(OUTLINE_POINTS // 2, len(Y)) / np.sqrt(values) @ axes.T
    view = _clearest_view(np.vstack([mixing.T, -mixing.T])) if len(Y) == 3 else np.eye(3)
    return {"mesh": _mesh(surface), "components": _in_space(mixing.T), "view": view}


def _mesh(points: Array) -> Scene:
    """A solid's triangles with their outward normals, or a flat shape's outline in order."""
    hull = ConvexHull(points)
    if points.shape[1] == 3:
        return {"points": points, "corners": hull.simplices, "normals": hull.equations[:, :3]}
    none = np.empty((0, 3), int)
    return {"points": _in_space(points[hull.vertices]), "corners": none, "normals": none}


def _clearest_view(points: Array) -> Array:
    """Axes (right, up, toward the viewer) from which the closest two points look furthest apart."""
    gaps = np.array([a - b for a, b in combinations(points, 2)])
    views = even_directions(VIEWS, 3)
    toward = views[(np.sum(gaps**2, axis=1) - (views @ gaps.T) ** 2).min(axis=1).argmax()]
    right = unit_columns(np.cross([0, 0, 1], toward))
    return np.array([right, np.cross(toward, right), toward])


def _in_space(points: Array) -> Array:
    return np.asarray(points @ np.eye(points.shape[-1], 3))
