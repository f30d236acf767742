"""REP 105's odom frame, in which a pose may drift but never jumps."""

import numpy as np
from scipy.spatial.transform import Rotation

from .transforms import Floats, rigid


def turn_onto(ours: Floats, theirs: Floats) -> Floats:
    """The rotation about the vertical that brings one attitude nearest to another."""
    error = theirs @ ours.T
    angle = np.arctan2(error[1, 0] - error[0, 1], error[0, 0] + error[1, 1])
    return np.array(Rotation.from_rotvec([0, 0, angle]).as_matrix())


class OdomFrame:
    def __init__(self) -> None:
        self._odom_from_world = np.eye(4)
        self._last = np.eye(4)
        self._epoch: object = None

    def place(
        self,
        world_from_base: Floats,
        epoch: object,
        enu_from_base: Floats | None,
        position: Floats | None = None,
    ) -> Floats:
        """Returns odom_from_base. The world may have jumped whenever `epoch` is a new one.

        The pose then goes on from the last, or from the heading of `enu_from_base` and from `position`.
        """
        if epoch != self._epoch:
            self._epoch = epoch
            attitude = self._last[:3, :3] if enu_from_base is None else enu_from_base
            turn = turn_onto(world_from_base[:3, :3], attitude)
            outset = self._last[:3, 3] if position is None else position
            self._odom_from_world = rigid(turn, outset - turn @ world_from_base[:3, 3])
        self._last = self._odom_from_world @ world_from_base
        return self._last
