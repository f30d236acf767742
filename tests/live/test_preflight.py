"""`nadir preflight`, against autopilots that have parameters."""

import struct
import subprocess
from pathlib import Path

import pytest
from autopilot import SYSTEM, ArduPilot, Px4, mavlink
from flight import Flight
from pymavlink import mavparm
from pymavlink.dialects.v20 import ardupilotmega
from rig import Camera
from wires import Serial, Udp

PX4_ALONE = {
    "EKF2_EV_CTRL": 4,
    "EKF2_EV_QMIN": 1,
    "EKF2_EV_NOISE_MD": 0,
    "EKF2_EV_DELAY": 0.0,
    "EKF2_GPS_CTRL": 0,
}
ARDUPILOT_FLOW = {
    "VISO_TYPE": 0,
    "FLOW_TYPE": 5,
    "RNGFND1_TYPE": 10,
    "RNGFND1_ORIENT": 25,
    "RNGFND1_MIN": 0.02,
    "RNGFND1_MAX": 40.0,
    "EK3_SRC1_POSXY": 0,
    "EK3_SRC1_VELXY": 5,
    "EK3_SRC1_VELZ": 0,
    "EK3_SRC1_POSZ": 1,
    "EK3_SRC1_YAW": 1,
}


def with_parameters(base, parameters, version, *, fuses=True, armed=False):
    class Vehicle(base):
        is_armed = armed
        questions = 0

        def receive(self, message):
            super().receive(message)
            if message.get_type() == "PARAM_REQUEST_READ" and message.param_id in parameters:
                self.questions += 1
                if self.questions % 3:  # the link loses the others
                    self.tell(message.param_id, parameters[message.param_id])
            if message.get_type() == "COMMAND_LONG" and message.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
                self.send(self.answer(int(message.param1)))

        def tell(self, name, value):
            kind = mavlink.MAV_PARAM_TYPE_INT32 if isinstance(value, int) else mavlink.MAV_PARAM_TYPE_REAL32
            if base is Px4 and isinstance(value, int):
                (value,) = struct.unpack("f", struct.pack("i", value))
            self.send(self.link.param_value_encode(name.encode(), value, kind, len(parameters), 0))

        def answer(self, wanted):
            if wanted == mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
                packed = version[0] << 24 | version[1] << 16
                return self.link.autopilot_version_encode(0, packed, 0, 0, 0, *[[0] * 8] * 3, 0, 0, 0)
            if wanted == mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS:
                return self.link.estimator_status_encode(0, 0xAF, 0.1 if fuses else float("nan"), *[0] * 7)
            if wanted == mavlink.MAVLINK_MSG_ID_SYS_STATUS:
                aids = (
                    mavlink.MAV_SYS_STATUS_SENSOR_OPTICAL_FLOW | mavlink.MAV_SYS_STATUS_SENSOR_VISION_POSITION
                )
                return self.link.sys_status_encode(*[aids] * 3, *[0] * 10)
            return ardupilotmega.MAVLink_ekf_status_report_message(0x0F if fuses else 0x87, 0, 0, 0, 0, 0)

    return Vehicle


@pytest.fixture
def preflight(clock, program, lap, tmp_path):
    def run(vehicle, *arguments, wire=None, listens=True):
        wire = wire or Udp()
        autopilot = vehicle(clock, wire, Flight(lap, 0, 0), clock.now()) if vehicle else None
        command = [program, "preflight", *(["--mavlink", wire.url] if listens else []), *arguments]
        environment = clock.environment | {"HOME": str(tmp_path), "RUNTIME_DIRECTORY": str(tmp_path / "run")}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            clock.pid = process.pid
            clock.wait_for(lambda: process.poll() is not None, "the verdict")
            text = process.stdout.read()
        print(text)
        if autopilot:
            autopilot.stop()
        return process.returncode, text, autopilot

    return run


def test_a_ready_vehicle_passes_and_is_only_asked(preflight):
    status, text, autopilot = preflight(with_parameters(Px4, PX4_ALONE, (1, 16)), "--use", "alone")
    assert status == 0
    assert f"PX4 1.16 is system {SYSTEM}" in text
    assert "the autopilot fuses the estimate" in text
    assert {m.get_type() for _, m in autopilot.received} == {
        "HEARTBEAT",
        "TIMESYNC",
        "PARAM_REQUEST_READ",
        "COMMAND_LONG",
    }
    assert {m.command for _, m in autopilot.messages("COMMAND_LONG")} == {mavlink.MAV_CMD_REQUEST_MESSAGE}


def test_wrong_parameters_are_named_and_their_fixes_written_for_qgroundcontrol(preflight, tmp_path):
    parameters = PX4_ALONE | {"EKF2_EV_CTRL": 15, "EKF2_EV_QMIN": 51, "COM_POS_FS_EPH": 5.0}
    fixes = tmp_path / "fixes.params"
    status, text, _ = preflight(
        with_parameters(Px4, parameters, (1, 14), fuses=False), "--use", "alone", "--write", fixes
    )
    assert status == 1
    assert "EKF2_EV_CTRL is 15; set it to 5." in text
    assert "fuses no velocity" in text
    assert [line.split("\t") for line in fixes.read_text().splitlines()[1:]] == [
        [str(SYSTEM), "1", "EKF2_EV_CTRL", "5", "6"],
        [str(SYSTEM), "1", "EKF2_EV_QMIN", "0", "6"],
        [str(SYSTEM), "1", "COM_POS_FS_EPH", "400", "9"],
    ]


@pytest.mark.parametrize(("version", "status"), [((1, 14), 1), ((1, 15), 0)])
def test_the_position_check_can_be_turned_off_only_from_px4_1_15(preflight, version, status):
    vehicle = with_parameters(Px4, PX4_ALONE | {"COM_POS_FS_EPH": -1.0}, version)
    assert preflight(vehicle, "--use", "alone")[0] == status


def test_ardupilot_beside_gps_may_fly_on_gps_alone(preflight):
    parameters = {"VISO_TYPE": 3, "VISO_ORIENT": 0, "VISO_QUAL_MIN": 0, "VISO_VEL_M_NSE": 0.1}
    parameters |= {"VISO_DELAY_MS": 3, "EK3_SRC_OPTIONS": 0, "EK3_SRC1_POSXY": 3, "EK3_SRC2_POSXY": 6}
    parameters |= {"EK3_SRC2_VELXY": 6, "EK3_SRC2_POSZ": 1, "EK3_SRC2_YAW": 1}
    status, text, _ = preflight(with_parameters(ArduPilot, parameters, (4, 7)))
    assert (status, "11 are right for beside-gps" in text) == (0, True)


def test_an_old_ardupilot_is_refused_for_flow_and_its_fixes_load(preflight, tmp_path):
    parameters = ARDUPILOT_FLOW | {"RNGFND1_MIN": 0.2}
    del parameters["FLOW_TYPE"]
    fixes = tmp_path / "fixes.param"
    status, text, _ = preflight(
        with_parameters(ArduPilot, parameters, (4, 6)), "--use", "flow", "--write", fixes
    )
    assert status == 1
    assert "this use needs 4.7 or later" in text
    assert "FLOW_TYPE cannot be read" in text
    assert "whether that is Nadir's or GPS's" in text
    loaded = mavparm.MAVParmDict()
    loaded.load(fixes)
    assert loaded == {"RNGFND1_MIN": 0.02}


def test_with_a_config_it_runs_the_service_and_measures_it(preflight, clock, lap, frames, tmp_path):
    wire, camera = Serial(tmp_path / "port"), Camera(clock, frames, clock.now())
    config = tmp_path / "nadir.yaml"
    config.write_text(
        f"camera: udpsrc address=127.0.0.1 port={camera.port} caps=image/jpeg ! jpegdec\n"
        f"calib: [{', '.join(map(str, Flight(lap, 0, 0).write_calibration(tmp_path)))}]\n"
        f"imu: {wire.url}\nmavlink: {wire.url}\noutput: flow\ndistance_sensor: on\n"
    )
    vehicle = with_parameters(ArduPilot, ARDUPILOT_FLOW, (4, 7))
    status, text, _ = preflight(vehicle, "--config", config, wire=wire, listens=False)
    camera.socket.close()
    found = [line.split(maxsplit=2) for line in text.splitlines()[:-1]]
    assert status == 1
    assert [line[2] for line in found if line[0] == "FAULT"] == [
        "landed_height is not set, so no distance goes out before take-off"
    ]
    rates = {subject: float(rest.split()[0]) for _, subject, rest in found if rest.endswith(" Hz")}
    assert rates == pytest.approx({"IMU": 200, "frames": 30, "estimate": 30}, rel=0.1)
    assert "% of the line" in text


def test_silence_and_an_armed_vehicle_are_faults_that_keep_an_older_file(preflight, tmp_path):
    fixes = tmp_path / "fixes.params"
    fixes.write_text("older")
    for vehicle, cause in ((None, "none is heard"), (with_parameters(Px4, {}, (1, 16), armed=True), "armed")):
        status, text, _ = preflight(vehicle, "--write", fixes)
        assert status == 1
        assert cause in text
    assert fixes.read_text() == "older"


def test_the_manual_has_the_tables_that_the_command_goes_by(program):
    tables = subprocess.run(
        [program, "preflight", "--tables"], capture_output=True, text=True, check=True
    ).stdout
    assert "EKF2_EV_CTRL" in tables
    assert tables in (Path(__file__).parents[2] / "docs/autopilots.md").read_text()
