"""The position carries on, whatever becomes of the service or of GPS."""

import numpy as np
import pytest
from autopilot import ArduPilot, Px4, mavlink
from flight import IMU_RATE

SET_EKF_SOURCE_SET = 42007


def place_of(odometry):
    return np.array([odometry.x, odometry.y, odometry.z])


class BesideGps(ArduPilot):
    is_armed = True
    has_fix = True
    latitude = 0  # of the fix, in 1e-7 degrees; its own position has 0
    place = (300, 0, -80)
    parameters = (("EK3_SRC1_POSXY", 3), ("EK3_SRC2_POSXY", 6), ("EK3_SRC2_VELXY", 6))

    def receive(self, message):
        if message.get_type() == "COMMAND_LONG" and message.command == SET_EKF_SOURCE_SET:
            self.received.append((self.clock.now(), message))
            self.send(self.link.command_ack_encode(message.command, mavlink.MAV_RESULT_ACCEPTED))
            return
        super().receive(message)
        if message.get_type() == "PARAM_REQUEST_READ":
            value = dict(self.parameters)[message.param_id]
            self.send(self.link.param_value_encode(message.param_id.encode(), value, 2, 3, 0))

    def tick(self, index):
        super().tick(index)
        if index % (IMU_RATE // 5) == 0:
            since_boot = self.clock.now() - self.boot
            self.send(self.link.global_position_int_encode(int(since_boot * 1e3), *[0] * 8))
            self.send(
                self.link.gps_raw_int_encode(
                    int(since_boot * 1e6), 3 * self.has_fix, self.latitude, 0, 0, 90, 90, 0, 0, 12
                )
            )

    def switches(self):
        return [m.param1 for _, m in self.messages("COMMAND_LONG") if m.command == SET_EKF_SOURCE_SET]


class Px4BesideGps(BesideGps):
    kind = Px4.kind
    offers = Px4.offers
    parameters = (("EKF2_GPS_CTRL", 7), ("EKF2_EV_CTRL", 5))


@pytest.mark.parametrize("keeps_its_position", [True, False])
def test_a_restart_goes_on_from_where_the_vehicle_is(clock, fly, keeps_its_position):
    rig = fly(autopilot=type("FarOut", (Px4,), {"place": (186, 0, -20)}))
    _, first = rig.wait_for_odometry()
    assert place_of(first) == pytest.approx((186, 0, -20), abs=0.3)
    rig.wait_for_odometry(quality=51)
    clock.sleep(2)
    rig.autopilot.place = (190, 5, -20) if keeps_its_position else None
    rig.restart(1)
    _, second = rig.wait_for_odometry(clock.now())
    if keeps_its_position:
        assert place_of(second) == pytest.approx((190, 5, -20), abs=0.3)
    else:
        assert place_of(second) == pytest.approx((186, 0, -20), abs=6)
    assert second.reset_counter == first.reset_counter + 1
    assert "going on from what was known" in rig.service.log.read_text()


def test_px4_gets_the_position_only_while_gps_is_lost(clock, fly):
    rig = fly(autopilot=Px4BesideGps)

    def last_after(seconds):
        clock.sleep(seconds)
        return rig.autopilot.messages("ODOMETRY")[-1][1]

    rig.wait_for_odometry()
    assert np.isnan(place_of(last_after(4))).all()
    rig.autopilot.has_fix = False
    lost = last_after(1.5)
    assert lost.frame_id == mavlink.MAV_FRAME_LOCAL_NED
    assert place_of(lost) == pytest.approx(BesideGps.place, abs=1.5)
    rig.autopilot.has_fix = True
    assert np.isnan(place_of(last_after(4.5))).all()
    assert rig.autopilot.switches() == []


def test_ardupilot_is_switched_over_while_gps_is_lost_and_back(clock, fly, tmp_path):
    rig = fly("--record", tmp_path / "out", autopilot=BesideGps)
    rig.wait_for_odometry()
    clock.sleep(4)
    assert place_of(rig.autopilot.messages("ODOMETRY")[-1][1]) == pytest.approx(BesideGps.place, abs=0.3)
    assert rig.autopilot.switches() == [1]  # whatever an earlier process has left
    rig.autopilot.has_fix = False
    clock.sleep(1.5)
    assert rig.autopilot.switches() == [1, 2]
    assert "Nadir: GPS is lost, flying on Nadir" in [m.text for _, m in rig.autopilot.messages("STATUSTEXT")]
    rig.restart(0.5)  # the new process must know that it has to hand back
    rig.wait_for_odometry(clock.now())
    rig.autopilot.has_fix = True
    clock.wait_for(lambda: rig.autopilot.switches()[-1] == 1, "the switch back")
    assert {m.reset_counter for _, m in rig.autopilot.messages("ODOMETRY")} == {0}

    theirs = np.loadtxt(tmp_path / "out/mav0/autopilot0/data.csv", delimiter=",")
    truth = [rig.flight.at(rig.flight.velocities, stamp / 1e9 - rig.start) for stamp in theirs[:, 0]]
    assert len(theirs) > 30
    assert np.median(np.abs(theirs[:, 1:] - truth)) < 0.02


def test_ardupilot_gets_the_fix_and_no_echo_and_is_handed_back_when_the_estimate_stops(clock, fly):
    rig = fly(autopilot=type("AstrayOfItsFix", (BesideGps,), {"latitude": 450}))
    rig.wait_for_odometry()
    clock.sleep(4)
    assert rig.autopilot.messages("ODOMETRY")[-1][1].x == pytest.approx(305, abs=0.3)
    rig.autopilot.has_fix = False
    clock.wait_for(lambda: rig.autopilot.switches()[-1] == 2, "the switch")
    rig.camera.is_on = False
    clock.wait_for(lambda: rig.autopilot.switches()[-1] == 1, "the switch back")
    assert clock.now() - rig.autopilot.messages("ODOMETRY")[-1][0] == pytest.approx(4, abs=0.3)
    texts = [
        m.text for _, m in rig.autopilot.messages("STATUSTEXT") if m.severity == mavlink.MAV_SEVERITY_CRITICAL
    ]
    assert "Nadir: lost: no frames" in texts
    assert rig.service.state()["fusion"] == "not fused"
    clock.sleep(6)
    asked = [m.param1 for _, m in rig.autopilot.messages("COMMAND_LONG", rig.start + 10)]
    assert mavlink.MAVLINK_MSG_ID_HIGHRES_IMU not in asked  # it has none, and would complain each time
