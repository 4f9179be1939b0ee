"""A TCP relay on loopback that loses what a server says, as a bad network does."""

import select
import socket
import socketserver
import threading
from contextlib import suppress


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target, self.port = port, self.server_address[1]
        # For each of the next connections, how many bytes from the server get through.
        self.cuts = []
        self.generation = 0
        self.flowing = threading.Event()
        self.flowing.set()
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def silence_open_connections(self):
        self.generation += 1

    def close(self):
        self.flowing.set()
        self.shutdown()
        self.server_close()


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client, generation = self.server, self.request, self.server.generation
        allowed = relay.cuts.pop(0) if relay.cuts else 2**62
        with suppress(OSError), socket.create_connection(("127.0.0.1", relay.target)) as server:
            while True:
                [speaker, *_], _, _ = select.select([client, server], [], [])
                relay.flowing.wait()
                if not (data := speaker.recv(2**16)):
                    return
                if generation != relay.generation:
                    continue
                if speaker is client:
                    server.sendall(data)
                    continue
                client.sendall(data[:allowed])
                if (allowed := allowed - len(data)) < 0:
                    return
