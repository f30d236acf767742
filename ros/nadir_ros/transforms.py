"""Rigid transforms as 4x4 matrices, and the tree of the static ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Floats = NDArray[np.float64]


def xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def rotation_of(quaternion: Any) -> Floats | None:
    """None for a message's quaternion that is no rotation."""
    xyzw = [*xyz(quaternion), quaternion.w]
    return np.array(Rotation.from_quat(xyzw).as_matrix()) if abs(np.linalg.norm(xyzw) - 1) < 0.01 else None


def rigid(rotation: Any, translation: Any = (0, 0, 0)) -> Floats:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = rotation, translation
    return pose


class StaticTransforms:
    """A mount is rigid, so /tf, which is costly to follow in Python, is not needed."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Floats]] = {}

    def add(self, stamped: Any) -> None:
        """Like tf2, it ignores a transform that is not rigid."""
        rotation, translation = rotation_of(stamped.transform.rotation), xyz(stamped.transform.translation)
        if rotation is not None and np.isfinite(translation).all():
            parent = stamped.header.frame_id.lstrip("/")
            self._parents[stamped.child_frame_id.lstrip("/")] = parent, rigid(rotation, translation)

    def find(self, target: str, source: str) -> Floats | None:
        """The transform target_from_source, if the two are connected."""
        above_target = self._ancestors(target)
        for name, ancestor_from_source in self._ancestors(source).items():
            if name in above_target:
                return np.array(np.linalg.inv(above_target[name]) @ ancestor_from_source)
        return None

    def _ancestors(self, frame: str) -> dict[str, Floats]:
        """Each with ancestor_from_frame, from the frame itself up."""
        frame = frame.lstrip("/")
        found = {frame: np.eye(4)}
        while frame in self._parents and self._parents[frame][0] not in found:
            parent, parent_from_frame = self._parents[frame]
            found[parent] = parent_from_frame @ found[frame]
            frame = parent
        return found
