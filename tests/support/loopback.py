"""Servers on loopback ports, in threads of the test's own process. Each can be stopped, and started again."""

import email
import email.policy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, ThreadingTCPServer

import uvicorn

from tests.support.api import SECRET


class Restartable:
    port = 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Listening(Restartable):
    """Serves the `app` of a `System`."""

    def __init__(self, api):
        self.api = api

    def start(self):
        listener = socket.create_server(("127.0.0.1", self.port))
        self.port = listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.client_variables = {"BURNTRACK_URL": self.url, "BURNTRACK_API_KEY": SECRET}
        self._server = uvicorn.Server(uvicorn.Config(self.api.app, lifespan="off", log_config=None))
        self._thread = threading.Thread(target=self._server.run, args=([listener],))
        self._thread.start()
        while not self._server.started and self._thread.is_alive():
            self._thread.join(0.005)

    def stop(self):
        self._server.should_exit = True
        self._thread.join()


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True


class Inbox(Restartable):
    def __init__(self):
        self.messages = []

    def start(self):
        self._server = _Server(("127.0.0.1", self.port), self.Handler)
        self._server.inbox, self.port = self, self._server.server_address[1]
        threading.Thread(target=self._server.serve_forever, args=[0.01]).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()

    def take(self):
        taken, self.messages = self.messages, []
        return taken


class Webhook(Inbox):
    """Keeps JSON bodies. It refuses any beyond `room`."""

    room = float("inf")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            inbox, body = self.server.inbox, self.rfile.read(int(self.headers["Content-Length"]))
            if has_room := len(inbox.messages) < inbox.room:
                inbox.messages.append(json.loads(body))
            self.send_response(200 if has_room else 500)
            self.end_headers()

        def log_message(self, *_):
            pass

    @property
    def address(self):
        return f"json://127.0.0.1:{self.port}/hook"


class Mailbox(Inbox):
    """Speaks just enough SMTP."""

    class Handler(StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for command in self.rfile:
                if command.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    data = b"".join(line.removeprefix(b".") for line in iter(self.rfile.readline, b".\r\n"))
                    self.server.inbox.messages.append(email.message_from_bytes(data, policy=email.policy.default))
                self.wfile.write(b"250 done\r\n")

    @property
    def address(self):
        return f"mailto://127.0.0.1:{self.port}?from=burntrack@example.org&to=night@example.org"
