"""ClickHouse's HTTP interface, as far as weir uses it, in front of the engine in an old chdb release.

Usage: server.py DATA_FOLDER QUERY_LOG. It prints the ports of two shards, and serves until its input ends.

That engine cannot listen. So sessions are kept here, queries run one at a time in place of the lock on a query
id, the second shard is a second database, and a Merge table takes the place of each Distributed
one once that has been created.
"""

import json
import os
import re
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import chdb

FOLDER, LOG = sys.argv[1:]
CONFIG = os.path.join(os.path.dirname(os.path.abspath(__file__)), "config.xml")
ADDRESS = f"{FOLDER}?config-file={CONFIG}"
SECOND = "__2"
OF_HTTP = {
    "query", "database", "query_id", "session_id", "session_check", "close_session", "wait_end_of_query",
    "session_timeout", "default_format", "readonly",
}

engine = chdb.connect(ADDRESS)
sessions, turn = {}, threading.Lock()
log = open(LOG, "a", buffering=1)


def quoted(text):
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def execute(connection, url, body, suffix):
    database = url.get("database", "default")
    settings = {name: value for name, value in url.items() if name not in OF_HTTP}
    if "param_database" in settings:
        settings["param_database"] += suffix
    connection.query(f"USE `{database}{'' if database == 'system' else suffix}`")
    connection.query("SET " + ", ".join(f"{name} = {quoted(value)}" for name, value in settings.items()))
    try:
        sql = url.get("query") or body.decode()
        log.write(json.dumps(sql) + "\n")
        if "query" in url:
            with tempfile.NamedTemporaryFile() as data:
                data.write(body)
                data.flush()
                sql, named = re.fullmatch(r"(.*)FORMAT (\w+)\s*", sql, re.S).groups()
                selected = sql.replace("input(", f"file('{data.name}', {named}, ")
                connection.query(selected if selected != sql else f"{sql} FROM INFILE '{data.name}' FORMAT {named}")
            return b""
        sql, named = re.fullmatch(r"(.*?)(?:\sFORMAT (\w+))?\s*", sql, re.S).groups()
        result = connection.query(sql, named or url.get("default_format", "TabSeparated")).bytes()
        twin = re.match(r"CREATE OR REPLACE TABLE all_(\w+) AS \w+ ENGINE = Distributed", sql)
        if twin:
            shards = f"REGEXP('^{database}({SECOND})?$')"
            connection.query(f"CREATE OR REPLACE TABLE all_{twin[1]} AS {twin[1]} ENGINE = Merge({shards}, '^{twin[1]}$')")
        return result
    finally:
        connection.query("SET " + ", ".join(f"{name} = DEFAULT" for name in settings if not name.startswith("param_")))


def answer(url, body, suffix):
    session = (suffix, url.get("session_id"))
    with turn:
        if session not in sessions:
            if "session_check" in url:
                raise RuntimeError("Code: 372. DB::Exception: No such session. (SESSION_NOT_FOUND)")
            sessions[session] = chdb.connect(ADDRESS)
        try:
            return execute(sessions[session], url, body, suffix)
        finally:
            if "close_session" in url:
                sessions.pop(session).close()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def body(self):
        if "Content-Length" in self.headers:
            return self.rfile.read(int(self.headers["Content-Length"]))
        chunks = []
        while size := int(self.rfile.readline(), 16):
            chunks.append(self.rfile.read(size + 2)[:-2])
        self.rfile.readline()
        return b"".join(chunks)

    def reply(self, status, content):
        self.send_response(status)
        self.send_header("Content-Length", len(content))
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        self.reply(200, b"Ok.\n")

    def do_POST(self):
        url = dict(parse_qsl(urlsplit(self.path).query, keep_blank_values=True))
        try:
            self.reply(200, answer(url, self.body(), self.server.suffix))
        except RuntimeError as error:
            self.reply(500, str(error).encode())

    def log_message(self, *_):
        pass


ports = []
for suffix in ["", SECOND]:
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.suffix = suffix
    ports.append(server.server_port)
    threading.Thread(target=server.serve_forever, daemon=True).start()
# In one piece, since the reader takes the first that comes.
print(" ".join(map(str, ports)), flush=True)
sys.stdin.read()
os._exit(0)
