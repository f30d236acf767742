"""Invariants of the frames, without a node."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from nadir_ros.autopilot_pose import AutopilotPose
from nadir_ros.odom_frame import OdomFrame
from nadir_ros.transforms import StaticTransforms, rigid
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from vehicle import header, transform, yawed

triples = st.tuples(*[st.floats(-3, 3)] * 3)
poses = st.builds(lambda turn, place: rigid(Rotation.from_rotvec(turn).as_matrix(), place), triples, triples)


@given(
    st.lists(st.tuples(st.integers(0, 9), poses), min_size=1, max_size=6),
    st.integers(0, 9),
    st.integers(0, 9),
)
def test_any_two_frames_of_a_tree_are_connected(links, target, source):
    tree, root_from = StaticTransforms(), [np.eye(4)]
    for child, (parent, pose) in enumerate(links, start=1):
        tree.add(transform(f"/{parent % child}", str(child), Rotation.from_matrix(pose[:3, :3]), pose[:3, 3]))
        root_from.append(root_from[parent % child] @ pose)
    target, source = target % len(root_from), source % len(root_from)
    np.testing.assert_allclose(
        root_from[target] @ tree.find(str(target), str(source)), root_from[source], atol=1e-9
    )
    assert tree.find(str(target), "elsewhere") is None


def test_a_loop_of_transforms_ends():
    tree = StaticTransforms()
    for parent, child in "ab", "ba":
        tree.add(transform(parent, child, yawed(0), [1, 0, 0]))
    assert tree.find("a", "c") is None


@given(poses, poses, st.floats(-3, 3), triples)
def test_odom_hides_a_jump_of_the_world_and_keeps_the_tilt(first, second, turn, shift):
    odom = OdomFrame()
    odom.place(first, 0, None)
    before = odom.place(second, 0, None)
    after = odom.place(rigid(yawed(turn).as_matrix(), shift) @ second, 1, None)
    np.testing.assert_allclose(after, before, atol=1e-9)
    np.testing.assert_allclose(after[2, :3], second[2, :3], atol=1e-9)


def test_an_autopilots_old_pose_counts_only_if_it_is_newer_than_ours():
    pose, last = AutopilotPose(), Odometry(header=header(20 * 10**9, "map"))
    last.pose.pose.position.x, last.twist.twist.linear.x = 100.0, 8.0
    pose.take(last)
    assert pose.at(25 * 10**9, published=13 * 10**9)[1].tolist() == [140, 0, 0]
    assert pose.at(25 * 10**9, published=24 * 10**9) is None
