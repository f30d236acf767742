"""The server as curl, Prometheus and a browser see it."""

import contextlib
import http.client
import json
import socket

from prometheus_client.parser import text_string_to_metric_families


def request(service, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", service.port)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status


def test_the_data_are_what_their_readers_expect(clock, demo):
    service = demo()
    assert request(service, "/healthz") == 503
    clock.wait_for(lambda: request(service, "/healthz") == 200, "health")
    families = {family.name: family for family in text_string_to_metric_families(service.get("metrics"))}
    assert families["nadir_frames_estimated"].samples[0].value > 10
    assert sum(sample.value for sample in families["nadir_status"].samples) == 1
    assert families["nadir_latency_seconds"].type == "summary"

    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", service.port)) as connection:
        connection.request("GET", "/api/stream")
        stream = connection.getresponse()
        clock.sleep(4)
        lines = [stream.readline().decode() for _ in range(60)]
    documents = [json.loads(line.removeprefix("data: ")) for line in lines if line.startswith("data: ")]
    times = [document["time"] for document in documents if "status" in document]
    assert len(times) > 5
    assert times == sorted(set(times))
    assert any("the camera delivers 320x240" in document.get("text", "") for document in documents)


def test_the_server_guards_itself(demo):
    service = demo("--set", "web_token=s3cret")
    assert request(service, "/") == 200
    for path in ("/api/state", "/api/stream", "/api/picture", "/api/events", "/metrics", "/healthz"):
        assert request(service, path) == 401
    assert request(service, "/api/state?token=s3cret") == 200
    assert request(service, "/metrics", "HEAD", Authorization="Bearer s3cret") == 200
    assert request(service, "/api/state?token=s3cret", Host="other.example") == 403
    assert request(service, "/api/state?token=s3cret", Origin="http://other.example") == 403
    assert request(service, "/", "POST") == 405
    assert request(service, "/", Cookie="x" * 9000) == 431

    with contextlib.ExitStack() as clients:

        def ask(text):
            client = clients.enter_context(socket.create_connection(("127.0.0.1", service.port)))
            with contextlib.suppress(ConnectionError):
                client.sendall(text)
                return client.recv(12)
            return b""

        assert ask(b"\x16\x03\x01 not HTTP\r\n\r\n") == b"HTTP/1.1 400"
        streams = [ask(b"GET /api/stream?token=s3cret HTTP/1.1\r\nHost: localhost\r\n\r\n") for _ in range(9)]
        assert streams == [b"HTTP/1.1 200"] * 8 + [b"HTTP/1.1 429"]
        assert [ask(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n") for _ in range(70)].count(
            b"HTTP/1.1 200"
        ) == 56


def test_a_browser_sees_the_plots_move(clock, demo, tmp_path, browser):
    service = demo("--set", "web_token=s3cret", "--record", tmp_path / "<img src=x>")
    browser.get(service.url + "?token=s3cret")
    clock.wait_for(
        lambda: browser.find_element("id", "status").text.lower() == "tracking", "tracking on the page"
    )

    for name in (
        "#velocity-plot canvas",
        "#distance-plot canvas",
        "#speed-plot canvas",
        "#track",
        "#camera",
    ):
        drawings = set()

        def has_moved(name=name, drawings=drawings):
            drawings.add(
                browser.execute_script("return document.querySelector(arguments[0]).toDataURL()", name)
            )
            return len(drawings) >= 3

        clock.wait_for(has_moved, f"{name} to move")
    assert "<img src=x>" in browser.find_element("id", "log").get_attribute("textContent")
    assert browser.get_log("browser") == []
    assert "imu_rotation" not in service.log.read_text()
    assert browser.find_element("id", "lamp-camera").get_attribute("class") == "on"

    service.process.terminate()
    clock.wait_for(
        lambda: browser.find_element("id", "status").text.lower() == "offline", "the page to notice"
    )
    assert {lamp.get_attribute("class") for lamp in browser.find_elements("css selector", "#lamps li")} == {
        ""
    }
