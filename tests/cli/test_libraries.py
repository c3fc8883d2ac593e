"""`install` against a server on loopback, with an index and archives that are made here; `list`; zipped libraries."""

import io
import json
import stat
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import Request

import pytest

import flatmo
from flatmo.library import download
from tests.cli.command import finish, start

USER = 'model User extends Lib.Examples.Run; annotation(uses(Lib(version = "1.0.0"))); end User;'


def library(version):
    return {
        "Lib/package.mo": f"""package Lib class Guide "A page" end Guide; model Part Real x; end Part;
            annotation(version = "{version}", uses(Base(version = "1.0.0"))); end Lib;""",
        "Lib/Examples.mo": """within Lib; package Examples
            model Run "Runs" Real x = Base.k; annotation(experiment(StopTime = 1)); end Run; end Examples;""",
        "Base.mo": 'package Base constant Real k = 7; annotation(version = "1.0.0"); end Base;',
    }


def archive(files, links=(), top="repo-abc/"):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in files.items():
            file.writestr(top + name, text)
        for name, target in links:
            entry = zipfile.ZipInfo(top + name)
            entry.external_attr = (stat.S_IFLNK | 0o777) << 16
            file.writestr(entry, target)
    return data.getvalue()


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            if self.path not in server.files:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", len(server.files[self.path]) + 100 * (self.path == server.cut))
            self.end_headers()
            self.wfile.write(server.files[self.path])

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.address, server.asked, server.cut = f"http://127.0.0.1:{server.server_port}", [], None

    def entry(version, path, number, **others):
        zip = f"{server.address}/{number}.zip"
        return {version: {"version": version, "path": path, "zipfile": zip, "support": "fullSupport", **others}}

    versions = entry("1.0.0+maint.om", "Lib", 1, uses={"Base": "1.0.0"})
    versions |= entry("1.1.0+maint.om", "Lib", 2, uses={"Base": "1.0.0"}, provides=["1.0.0", "0.9.0"])
    versions |= entry("2.0.0-beta.1", "Lib", 3) | entry("1.2.0", "Lib", 3, support="obsolete")
    index = {"libs": {"Lib": {"versions": versions}, "Base": {"versions": entry("1.0.0", "Base.mo", 1)}}}
    server.files = {"/index.json": json.dumps(index).encode()}
    server.files |= {"/1.zip": archive(library("1.0.0")), "/2.zip": archive(library("1.1.0"))}
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def run(tmp_path):
    home = {"HOME": str(tmp_path), "XDG_DATA_HOME": str(tmp_path / "data"), "MODELICAPATH": "", "no_proxy": "*"}
    return lambda *arguments: finish(start(*arguments, env=home, cwd=tmp_path))


@pytest.fixture
def install(server, run):
    return lambda *arguments: run("install", *arguments, "--index", f"{server.address}/index.json")


def test_the_message_gives_the_command_and_the_library_is_then_found(server, run, install, tmp_path):
    (tmp_path / "user.mo").write_text(USER)
    assert "flatmo install Lib==1.0.0" in run("check", "user.mo").stderr
    assert install("Lib==1.0.0").returncode == 0
    assert server.asked == ["/index.json", "/1.zip"]
    assert "x = 7" in run("export", "user.mo", "-f", "modelica").stdout
    listed = [json.loads(line) for line in run("list", "--json").stdout.splitlines()]
    assert [(each["name"], each["version"]) for each in listed] == [("Base", "1.0.0"), ("Lib", "1.0.0")]
    assert "is already in" in install("Lib==1.0.0").stdout and server.asked[2:] == ["/index.json"]


@pytest.mark.parametrize("wanted", ["Lib", "Lib==0.9.0", "Lib==1.1"])
def test_the_choice_of_a_version(install, tmp_path, wanted):
    install(wanted, "--to", "own")
    assert sorted(each.name for each in (tmp_path / "own").iterdir()) == ["Base 1.0.0.mo", "Lib 1.1.0+maint.om"]


FILES = library("1.0.0")


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("/1.zip", None, "404"),
        ("/1.zip", "cut", "cut off"),
        ("/1.zip", archive(FILES)[:-40], "damaged or incomplete"),
        ("/1.zip", archive(FILES | {"Lib/../../../out.mo": ""}), "path that leaves its folder"),
        ("/1.zip", archive(FILES, top="/"), "path that leaves its folder"),
        ("/1.zip", archive(FILES, [("Lib/up", "../../..")]), "link that leaves its folder"),
        ("/1.zip", archive(FILES, [("Lib/a/here", ".."), ("Lib/up", "a/here/..")]), "link that leaves its folder"),
        ("/1.zip", archive(FILES | {"Lib/large": " " * 200_000}), "exceeds the limit"),
        ("/1.zip", archive({"Base.mo": ""}), "has no library at 'Lib'"),
        ("/index.json", b"<html>", "not JSON"),
        ("/index.json", b'{"libs": {"Lib": {"versions": {"1.0.0": {"uses": 3}}}}}', "no proper 'uses'"),
        ("/index.json", b'{"libs": {"Lib": {"versions": {"3.0.0": {}}}}}', "no version 1.0.0 of Lib; it has 3.0.0"),
        ("/index.json", b'{"libs": {"Lip": {}}}', "did you mean 'Lip'"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_failure_leaves_nothing(server, install, tmp_path, path, content, message):
    if content == "cut":
        server.cut = path
    elif content is None:
        del server.files[path]
    else:
        server.files[path] = content
    before = set(tmp_path.iterdir())
    done = install("Lib==1.0.0", "--limit", "file-size=100000")
    assert (done.returncode, message in done.stderr) == (1, True), done.stderr
    assert set(tmp_path.iterdir()) == before


def test_a_link_inside_the_library_is_kept(server, install, tmp_path):
    server.files["/2.zip"] = archive(library("1.1.0"), [("Lib/Resources/same.txt", "../package.mo")])
    install("Lib", "--to", "own")
    assert (tmp_path / "own/Lib 1.1.0+maint.om/Resources/same.txt").read_text().startswith("package Lib")


@pytest.mark.parametrize(
    ("target", "message"), [("http://127.0.0.1/a", "never followed"), ("ftp://127.0.0.1/a", "not an")]
)
def test_a_redirect_does_not_lower_the_safety(target, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        download._Redirects().redirect_request(Request("https://127.0.0.1/a"), None, 302, "", {}, target)


@pytest.mark.parametrize("top", ["", "repo-abc/"])
def test_a_zipped_library(run, tmp_path, top):
    (tmp_path / "lib.zip").write_bytes(archive(FILES, top=top))
    assert run("list", "lib.zip").stdout == run("list", "Lib", "-L", "lib.zip").stdout == "Lib.Examples.Run  Runs\n"
    assert "x = 7" in run("export", "lib.zip", "-m", "Lib.Examples.Run", "-f", "modelica").stdout
    assert run("check", "-L", "lib.zip", "-m", "Lib").stderr.count("Lib.") == 1


def test_a_damaged_cache_does_not_change_a_zipped_library(tmp_path, monkeypatch):
    monkeypatch.setenv("FLATMO_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "lib.zip").write_bytes(archive(FILES))
    first = flatmo.load(model="Lib.Examples.Run", libraries=tmp_path / "lib.zip")
    (unpacked,) = (tmp_path / "cache").rglob("Base.mo")
    unpacked.write_text(unpacked.read_text().replace("7", "8"))
    assert flatmo.load(model="Lib.Examples.Run", libraries=tmp_path / "lib.zip") == first
