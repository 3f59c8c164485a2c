import bz2
import gzip
import io
import subprocess
import sys
import tarfile

import pytest

import gopt
from gopt.readers import source
from tests.readers.samples import SAMPLES

MODEL = "# Modèle\nvar é >= 1;\nminimize f: é^2;\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_one_model(read, encoding, line_end):
    model = read(MODEL.replace("\n", line_end).encode(encoding))
    assert model.variables[0].name == "é"
    assert model.graph.nodes == read(MODEL).graph.nodes


def test_latin_1_in_comments_and_strings_loses_nothing(read):
    model = read("# Modèle\nvar x {{'é', 'è'}}; /* à */ minimize f: x['é'];".encode("latin-1"))
    assert [variable.name for variable in model.variables] == [r"x['\xe9']", r"x['\xe8']"]


def test_name_is_the_stem_and_the_extension_has_any_case(read):
    assert read(MODEL, "my modèle.v2.MOD").name == "my modèle.v2"


def test_format_overrides_the_extension(tmp_path):
    (tmp_path / "model.nl").write_bytes(MODEL.encode())
    assert len(gopt.read(tmp_path / "model.nl", format="mod").variables) == 1


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(MODEL.encode())))
    assert gopt.read("-", format="mod").name == "stdin"


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("", "a.nl", "a.nl: the file is empty"),
        (" \n", "a.mod", "a.mod: the file is empty"),
        ("Dear reader", "a.txt", "give its format: nl, mod, dag, gms, bch"),
        (gzip.compress(b"", mtime=0), "a.mod.gz", "a.mod.gz: the file is empty"),
        (bz2.compress(MODEL.encode()), "a.mod.bz2", "unpack this archive"),
        (gzip.compress(tarfile.TarInfo("a.mod").tobuf(), mtime=0), "a.tar.gz", "unpack this archive"),
        (MODEL.encode("utf-16")[:-1], "a.mod", "is not Unicode text"),
        (
            MODEL.encode("latin-1"),
            "a.mod",
            r"line 2: the byte \xe9 is not Unicode text; save the file as UTF-8",
        ),
    ],
)
def test_unusable_content(refusal, content, name, cause):
    assert cause in refusal(content, name)


def test_unusable_paths_and_formats(tmp_path):
    with pytest.raises(gopt.InputError, match=r"absent\.nl: no such file"):
        gopt.read(tmp_path / "absent.nl")
    with pytest.raises(gopt.InputError, match="is a directory"):
        gopt.read(tmp_path)
    with pytest.raises(gopt.InputError, match="unknown format 'lp'"):
        gopt.read("model.nl", format="lp")


def test_readers_import_no_numerical_library():
    code = "import sys, gopt.readers; print({'numpy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", SAMPLES)
def test_content_tells_the_format(read, monkeypatch, name):
    expected = read(SAMPLES[name], name).graph.nodes
    assert read(SAMPLES[name], "download.txt").graph.nodes == expected
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAMPLES[name])))
    assert gopt.read("-").graph.nodes == expected


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "binary.nl"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_format_as_windows_saves_it(read, name, encoding):
    saved = SAMPLES[name].decode().replace("\n", "\r\n").rstrip().encode(encoding)
    assert read(saved, "no extension").graph.nodes == read(SAMPLES[name], name).graph.nodes


@pytest.mark.parametrize(
    ("name", "number"),
    [("sample.gms", "2.5"), ("sample.bch", "1.e1"), ("sample.dag", "0.1"), ("text.nl", "0.25")],
)
def test_pasted_numbers_are_named(refusal, name, number):
    text = SAMPLES[name].decode()
    assert "MINUS SIGN" in refusal(text.replace(number, "\N{MINUS SIGN}2"), name)
    assert "not a comma" in refusal(text.replace(number, "2,5"), name)


def test_size_limit(refusal, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_MEGABYTES", 1)
    assert "larger than the limit of 1 MB" in refusal(MODEL + " " * 10**6)
    assert "unpacked, the file is larger" in refusal(gzip.compress(b" " * (10**6 + 1)), "a.mod.gz")


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_compressed(read, monkeypatch, name):
    plain, packed = read(SAMPLES[name], name), gzip.compress(SAMPLES[name])
    model = read(packed, f"{name}.GZ")
    assert (model.name, model.digest, model.graph.nodes) == (plain.name, plain.digest, plain.graph.nodes)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert gopt.read("-").graph.nodes == plain.graph.nodes


def test_damage_to_a_compressed_file_has_one_message(refusal):
    packed = gzip.compress(MODEL.encode(), mtime=0)
    cuts = [packed[:length] for length in range(2, len(packed))]
    flips = [packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1 :] for at in range(10, len(packed))]
    for content in [*cuts, *flips, packed + b"more"]:
        assert refusal(content, "a.mod.gz").endswith("a.mod.gz: the compressed file is damaged or truncated")


@pytest.mark.parametrize(("name", "pack"), [("a.v2.col", bytes), ("a.v2.col.gz", gzip.compress)])
def test_names_beside_a_compressed_model(read, tmp_path, name, pack):
    names = [f"name{index}" for index in range(len(read(SAMPLES["text.nl"], "text.nl").variables))]
    (tmp_path / name).write_bytes(pack("\n".join(names).encode()))
    model = read(gzip.compress(SAMPLES["text.nl"]), "a.v2.nl.gz")
    assert [variable.name for variable in model.variables] == names


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        ("param low; var x >= low;", 3),
        ("param low default 1; var x >= low;", 3),
        ("param low; param up; var x >= low, <= up; data; param up := 9;", 3),
        ("param low; var x >= low; data a.dat;", 3),
        ("param low; var x >= low; data; param low := 2;", 2),
        ("param low; param unused; var x >= low; let low := 2;", 2),
        ("param low := 2; var x >= low;", 2),
    ],
)
def test_the_data_beside_a_model_are_found_if_it_needs_them(tmp_path, text, lower):
    (tmp_path / "a.mod").write_text(text)
    (tmp_path / "a.dat.gz").write_bytes(gzip.compress(b"param low := 3;"))
    assert gopt.read(tmp_path / "a.mod", find_data=True).variables[0].lower == lower


def test_only_ampl_takes_data(tmp_path):
    (tmp_path / "a.mod").write_text("param low; var x >= low;")
    (tmp_path / "a.dat").write_text("param low := 3;")
    (tmp_path / "a.gms").write_bytes(SAMPLES["sample.gms"])
    assert gopt.read(tmp_path / "a.mod", tmp_path / "a.dat").variables[0].lower == 3
    with pytest.raises(gopt.InputError, match="only an AMPL model"):
        gopt.read(tmp_path / "a.gms", tmp_path / "a.dat")


def test_a_reader_is_imported_only_for_its_own_format():
    listing = (
        "print(*(name for name in 'ampl dag gams minibex nl'.split() if f'gopt.readers.{name}' in modules))"
    )
    code = f"from sys import modules; import gopt; {listing}; gopt.parse('var x;'); {listing}"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines() == ["", "ampl"]
