"""pymavlink playing an autopilot: what it streams, and by which rules it takes ODOMETRY."""

import math
import random

import numpy as np
from flight import IMU_RATE
from pymavlink.dialects.v20 import common as mavlink

SYSTEM = 7
ALWAYS_OFFERED = (
    mavlink.MAVLINK_MSG_ID_ATTITUDE,
    mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mavlink.MAVLINK_MSG_ID_DISTANCE_SENSOR,
    mavlink.MAVLINK_MSG_ID_SCALED_PRESSURE,
)


class Autopilot:
    """It streams only what it is asked for. `start` is the flight's beginning on the clock."""

    kind = mavlink.MAV_AUTOPILOT_GENERIC
    offers = ()
    speaks_version_1_first = False
    shortest_interval = 0  # us
    is_armed = False
    place = None  # north, east and down, if it has a position

    def __init__(self, clock, wire, flight, start):
        self.clock, self.wire, self.flight, self.start_time = clock, wire, flight, start
        self.boot = self.clock.now() - 3 - random.Random(start).random()
        self.link = mavlink.MAVLink(wire, SYSTEM, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self.link.robust_parsing = True
        self.version_1 = self.speaks_version_1_first
        self.streams = {}  # message id: samples between two
        self.received = []  # (arrival, message)
        self.spoils_samples = False
        self.index = math.ceil((clock.now() - start) * IMU_RATE)  # of the next sample
        clock.actors.append(self)
        clock.listener = self

    def stop(self):
        if self in self.clock.actors:
            self.clock.actors.remove(self)
            self.clock.listener = None
            self.wire.close()

    def messages(self, name, since=0.0):
        return [
            (at, message) for at, message in list(self.received) if message.get_type() == name and at >= since
        ]

    def send(self, message):
        self.link.send(message, force_mavlink1=self.version_1)

    @property
    def due(self):
        return self.start_time + self.index / IMU_RATE

    def act(self):
        self.tick(self.index)
        self.index += 1

    def listen(self, timeout):
        data = self.wire.read(timeout)
        for message in self.link.parse_buffer(data) or []:
            self.receive(message)
        return bool(data)

    def receive(self, message):
        now = self.clock.now()
        self.received.append((now, message))
        self.version_1 = False
        if message.get_type() == "TIMESYNC" and message.tc1 == 0:
            self.send(self.link.timesync_encode(int((now - self.boot) * 1e9), message.ts1))
        if message.get_type() == "COMMAND_LONG" and message.target_system == SYSTEM:
            wanted = int(message.param1)
            if message.command == 511 and message.param2 < self.shortest_interval:
                self.send(self.link.command_ack_encode(message.command, mavlink.MAV_RESULT_DENIED))
                return
            accepted = message.command == 511 and wanted in (*self.offers, *ALWAYS_OFFERED)
            if accepted:
                self.streams[wanted] = max(round(message.param2 / 1e6 * IMU_RATE), 1)
            self.send(self.link.command_ack_encode(message.command, 0 if accepted else 4))

    def tick(self, index):
        since_boot = self.start_time + index / IMU_RATE - self.boot
        if index % IMU_RATE == 0:
            self.send(
                self.link.heartbeat_encode(mavlink.MAV_TYPE_QUADROTOR, self.kind, 128 * self.is_armed, 0, 3)
            )
        if index % (IMU_RATE // 10) == 0:
            self.send(self.link.timesync_encode(0, int((self.clock.now() - self.boot) * 1e9)))
        for stream, every in self.streams.items():
            if index % every != 0:
                continue
            if stream == mavlink.MAVLINK_MSG_ID_ATTITUDE:
                yaw, pitch, roll = self.flight.attitude(index / IMU_RATE).as_euler("ZYX")
                self.send(self.link.attitude_encode(int(since_boot * 1e3), roll, pitch, yaw, 0, 0, 0))
            elif stream == mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED:
                self.send_place(since_boot, index / IMU_RATE)
            elif stream == mavlink.MAVLINK_MSG_ID_DISTANCE_SENSOR:
                centimetres = round(100 * self.flight.at(self.flight.ranges, index / IMU_RATE)[0])
                self.send(self.link.distance_sensor_encode(0, 10, 4000, centimetres, 0, 0, 25, 255))
            elif stream == mavlink.MAVLINK_MSG_ID_SCALED_PRESSURE:
                self.send(self.link.scaled_pressure_encode(0, 960, 0, 2000))
            else:
                self.send_imu(stream, since_boot, index)

    def send_place(self, since_boot, time):
        if self.place is not None:
            velocity = self.flight.attitude(time).apply(self.flight.at(self.flight.velocities, time))
            self.send(self.link.local_position_ned_encode(int(since_boot * 1e3), *self.place, *velocity))

    def send_imu(self, stream, since_boot, index):
        row = index % len(self.flight.rates)
        force, rate = self.flight.forces[row], self.flight.rates[row]
        if stream == mavlink.MAVLINK_MSG_ID_HIGHRES_IMU:
            samples = [(since_boot, force)]
            if self.spoils_samples and index % 20 == 0:
                samples += [
                    (since_boot, force),
                    (since_boot - 0.05, force),
                    (since_boot + 0.002, force * np.nan),
                ]
            for stamp, reading in samples:
                self.send(self.link.highres_imu_encode(int(stamp * 1e6), *reading, *rate, *[0] * 7, 0x3F))
            return
        # These are stamped when they are sent, and hold milli-g and mrad/s.
        sent = since_boot + random.Random(index).uniform(0, 0.001)
        values = [round(value) for value in (*(force / 9.80665e-3), *(rate * 1e3), 0, 0, 0)]
        if stream == mavlink.MAVLINK_MSG_ID_RAW_IMU:
            self.send(self.link.raw_imu_encode(int(sent * 1e6), *values))
        else:
            self.send(self.link.scaled_imu_encode(int(sent * 1e3), *values))


def is_finite(*values):
    return bool(np.isfinite(values).all())


class Px4(Autopilot):
    kind = mavlink.MAV_AUTOPILOT_PX4
    offers = (mavlink.MAVLINK_MSG_ID_HIGHRES_IMU, mavlink.MAVLINK_MSG_ID_SCALED_IMU)

    def fused(self, since):
        """(flight time, message) of what EKF2 would fuse, stamped through TIMESYNC."""
        trips = [
            (at, self.boot + reply.ts1 / 1e9, reply.tc1)
            for at, reply in self.messages("TIMESYNC")
            if reply.tc1
        ]
        offset = np.median(
            [(at + asked) / 2 - theirs / 1e9 for at, asked, theirs in trips if at - asked < 0.01]
        )
        return [
            (m.time_usec / 1e6 + offset - self.start_time, m)
            for _, m in self.messages("ODOMETRY", since)
            if m.estimator_type <= 3
            and m.frame_id in (1, 4, 20, 21)
            and m.child_frame_id == 12
            and is_finite(m.x, m.y, m.z, m.vx, m.vy, m.vz)
            and abs(np.linalg.norm(m.q) - 1) < 1e-5
            and all(m.velocity_covariance[i] > 0 and m.pose_covariance[i] > 0 for i in (0, 6, 11, 15, 18, 20))
        ]


class ArduPilot(Autopilot):
    kind = mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    offers = (mavlink.MAVLINK_MSG_ID_SCALED_IMU, mavlink.MAVLINK_MSG_ID_RAW_IMU)
    speaks_version_1_first = True
    shortest_interval = 3000

    def fused(self, since):
        """(flight time, message) of what EKF3 would fuse, stamped by the least lag seen."""
        received = self.messages("ODOMETRY", since)
        offset = min(at - m.time_usec / 1e6 for at, m in received)
        fused = []
        for _, m in received:
            stamp = m.time_usec / 1e6 + offset - self.start_time
            is_valid = is_finite(m.x, m.y, m.z, m.vx, m.vy, m.vz, *m.q, *m.pose_covariance) and m.quality >= 0
            if (
                (m.frame_id, m.child_frame_id) == (20, 12)
                and is_valid
                and (not fused or stamp - fused[-1][0] >= 0.02)
            ):
                fused.append((stamp, m))
        return fused


class ArduPilotWithRawImu(ArduPilot):
    offers = (mavlink.MAVLINK_MSG_ID_RAW_IMU,)
