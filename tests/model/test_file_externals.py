"""The stand-ins for the external functions of the MSL that read files."""

import os
import struct
import zlib
from functools import cache
from pathlib import Path

import pytest

import flatmo
from flatmo.limits import running
from flatmo.model import datafiles
from flatmo.model.matfile import matrix_size, real_matrix
from tests.outside import needs_msl

session = cache(flatmo.Session)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("three.txt").write_bytes(b"one\r\n\n20 \xb0C")


@pytest.fixture(params=[pytest.param(each, marks=needs_msl(each)) for each in ("3.2.3", "4.0.0", "4.1.0")])
def load(request):
    def load(body):
        uses = f'annotation(uses(Modelica(version = "{request.param}")));'
        return session().loads(f"model M import Modelica.Utilities.*;\n{body}\n{uses} end M;")

    return load


def size(model):
    return sum(each.name.startswith("x[") for each in model.variables)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ('Streams.countLines("three.txt")', 3),
        ('size(Streams.readFile("three.txt"), 1)', 3),
        ('Strings.length(Streams.readLine("three.txt", 1))', 3),
        ('if Files.exist("three.txt") and not Files.exist("absent") then 2 else 1', 2),
        ('Integer(Internal.FileSystem.stat("."))', 3),
        ('Internal.FileSystem.getNumberOfFiles(".")', 2),
        ('Strings.scanInteger(Streams.readLine(Files.fullPathName("three.txt"), 3))', 20),
        ('Strings.scanInteger(Streams.readLine(Files.loadResource("three.txt"), 3))', 20),
        ('integer(Examples.readRealParameter("values.txt", "n"))', 7),
    ],
)
def test_a_file_decides_a_size(load, expression, value):
    Path("values.txt").write_text("// A comment\nm = 1;\n\nn = 2*3 + 1.5; // another\n")
    assert size(load(f"parameter Integer n = {expression}; Real x[n] = ones(n);")) == value


def test_arrays_of_lines_and_names_decide_a_size(load):
    model = load("""parameter String lines[:] = Streams.readFile("three.txt");
        parameter String names[:] = Internal.FileSystem.readDirectory(".", 1);
        function f input String file; output Integer n; algorithm Streams.close(file); n := 100; end f;
        Real x[Strings.scanInteger(lines[3]) + Strings.length(names[1]) + f("three.txt")];""")
    assert size(model) == 20 + 9 + 100


@pytest.mark.parametrize("version", ["4", "6", "7"])
def test_a_matrix_of_the_library_decides_a_size(load, version):
    uri = f"modelica://Modelica/Resources/Data/Utilities/Test_RealMatrix_v{version}.mat"
    model = load(f"""parameter Real a[3, 2] = Streams.readRealMatrix(Files.loadResource("{uri}"), "Matrix_A", 3, 2);
        Real x[integer(a[3, 1])];""")
    assert size(model) == 31


@pytest.mark.parametrize("file", ["three.txt", "absent.txt"])
def test_a_parameter_that_is_not_structural_stays_symbolic(load, file):
    model = load(f'parameter Integer n = Streams.countLines("{file}"); Real y = n;')
    assert str(model["n"].binding) == f'Modelica.Utilities.Streams.countLines("{file}")'
    assert flatmo.loads(flatmo.dumps(model))["n"].binding == model["n"].binding


def test_a_missing_file_is_a_located_error_where_a_size_needs_it(load):
    with pytest.raises(flatmo.FlatmoError, match=r"<text>:2:.*must be known.* there is no file absent\.txt"):
        load('Real x[Streams.countLines("absent.txt")];')


def test_the_error_of_a_library_function_is_passed_on(load):
    Path("values.txt").write_text("m = 1;\n")
    with pytest.raises(flatmo.FlatmoError, match='Parameter "n" not found in file'):
        load('Real x[integer(Examples.readRealParameter("values.txt", "n"))];')


def test_lines():
    lines = [datafiles.read_line("three.txt", number) for number in (3, 1, 2, 4)]
    assert lines == [("20 °C", False), ("one", False), ("", False), ("", True)]
    assert datafiles.read_lines("three.txt", 4) == ["one", "", "20 °C", ""]
    with pytest.raises(LookupError, match="has no line 0"):
        datafiles.read_line("three.txt", 0)


def test_a_changed_file_is_read_again():
    for text, count in (("", 0), ("a", 1), ("a\n", 1), ("a\n\n", 2)):
        Path("three.txt").write_text(text)
        assert datafiles.count_lines("three.txt") == count


def test_reading_line_by_line_scans_each_file_once():
    names = [f"{number}.txt" for number in range(8)]
    for name in names:
        Path(name).write_text("".join(f"{number}\n" for number in range(1, 101)))
    before = datafiles._line_offsets.cache_info().misses
    total = sum(int(datafiles.read_line(name, number)[0]) for number in range(1, 101) for name in names)
    assert (total, datafiles._line_offsets.cache_info().misses - before) == (8 * 5050, 8)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no FIFOs")
@pytest.mark.parametrize("read", [datafiles.count_lines, lambda path: matrix_size(path, "A")])
def test_only_regular_files_are_read(read):
    os.mkfifo("fifo")
    assert [datafiles.file_type(each) for each in ("absent", "a\0", "three.txt", ".", "fifo")] == [1, 1, 2, 3, 4]
    for path in ("fifo", "."):
        with pytest.raises(LookupError, match="is not a regular file"):
            read(path)
    with pytest.raises(LookupError, match="cannot be read"):
        read("a\0")


@pytest.mark.parametrize(("limits", "option"), [({"file_size": 10}, "file-size"), ({"scalars": 2}, "scalars")])
def test_the_limits_hold_for_a_file_that_was_read_before(limits, option):
    assert datafiles.count_lines("three.txt") == 3
    with running(flatmo.Limits(**limits)), pytest.raises(LookupError, match=f"--limit {option}=N"):
        datafiles.read_line("three.txt", 1)


def test_paths_and_directories():
    os.mkdir("a")
    assert datafiles.full_path("a/../a/") == Path("a").resolve().as_posix() + "/"
    assert datafiles.directory_entries(".") == ["a", "three.txt"]
    with pytest.raises(LookupError, match="has 2 entries, not 3"):
        datafiles.directory_entries(".", 3)
    with pytest.raises(LookupError, match="the URI modelica://Lib/a"):
        datafiles.full_path("modelica://Lib/a")


def version_4(order, name, values):
    kind = 30 + 1000 * (order == ">")
    return struct.pack(f"{order}5I2s6h", kind, 2, 3, 0, 2, name, *values)


def version_6(order, name, values, flags=6, compressed=False):
    body = struct.pack(f"{order}9I4s2I6h4x", 6, 8, flags, 0, 5, 8, 2, 3, 1 << 16 | 1, name, 3, 12, *values)
    matrix = struct.pack(f"{order}2I", 14, len(body)) + body
    packed = zlib.compress(matrix)
    return struct.pack(f"{order}2I", 15, len(packed)) + packed if compressed else matrix


def header(order):
    return b"MATLAB".ljust(126) + (b"IM" if order == "<" else b"MI")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [4, 6, 7])
def test_a_matrix_is_stored_by_columns(order, version):
    def stored(name, values):
        return version_4(order, name, values) if version == 4 else version_6(order, name, values, 6, version == 7)

    data = header(order) * (version != 4) + stored(b"B", [0] * 6) + stored(b"A", [1, 4, 2, 5, 3, -6])
    Path("m.mat").write_bytes(data)
    assert (matrix_size("m.mat", "A"), real_matrix("m.mat", "A", 2, 3)) == ([2, 3], [[1, 2, 3], [4, 5, -6]])
    with pytest.raises(LookupError, match=r"has the size \[2, 3\], not \[3, 2\]"):
        real_matrix("m.mat", "A", 3, 2)
    with pytest.raises(LookupError, match="has no matrix C"):
        real_matrix("m.mat", "C", 2, 3)
    Path("m.mat").write_bytes(data[:-10])
    with pytest.raises(LookupError, match="cut off or damaged"):
        real_matrix("m.mat", "A", 2, 3)


@pytest.mark.parametrize("flags", [4, 5, 0x806], ids=["text", "sparse", "complex"])
def test_only_a_full_real_matrix_is_read(flags):
    Path("m.mat").write_bytes(header("<") + version_6("<", b"A", [0] * 6, flags))
    with pytest.raises(LookupError, match="not a full matrix of real numbers"):
        real_matrix("m.mat", "A", 2, 3)


@pytest.mark.parametrize(
    "body",
    [
        'equation when time > 1 then y = if Files.exist("three.txt") then 1 else 2; end when;',
        'equation when time > 1 then if Files.exist("three.txt") then y = 1; else y = 2; end if; end when;',
        'equation when time > 1 then y = v[Streams.countLines("three.txt")]; end when;',
        'algorithm when time > 1 then if Files.exist("three.txt") then y := 1; end if; end when;',
        'algorithm when time > 1 then for i in 1:Streams.countLines("three.txt") loop y := i; end for; end when;',
    ],
)
def test_a_file_that_is_read_at_an_event_is_not_read_at_translation_time(load, body):
    model = load(f"discrete Real y; parameter Real v[3] = {{1, 2, 3}}; {body}")
    assert '("three.txt")' in flatmo.dumps(model, "modelica")
