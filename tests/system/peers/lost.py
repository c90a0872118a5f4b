"""lost.py PORT [CERTIFICATE]: a LoST server that answers /NAME with the file /srv/NAME.

A file may start with an HTTP status and a Location, on one line. Each request is printed as JSON.
"""

import http.server
import json
import ssl
import sys
import threading
from pathlib import Path


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        request = self.rfile.read(int(self.headers["Content-Length"])).decode()
        print(json.dumps({"path": self.path, "headers": dict(self.headers), "body": request}))
        if self.path == "/stall":
            threading.Event().wait()

        body = Path("/srv" + self.path).read_bytes()
        status, _, location = body.decode().partition(" ") if body[:3].isdigit() else (200, "", "")
        self.send_response(int(status))
        self.send_header("Content-Type", "application/lost+xml")
        if location:
            self.send_header("Location", location)
        if self.path != "/endless":
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


server = http.server.ThreadingHTTPServer(("", int(sys.argv[1])), Handler)
if sys.argv[2:]:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(sys.argv[2])
    server.socket = context.wrap_socket(server.socket, server_side=True)
print("ready")
server.serve_forever()
