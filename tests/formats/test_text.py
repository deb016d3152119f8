"""Text as people and their programs save it."""

import gzip

import numpy as np
import pytest

import gpkg

REAL = np.array([[0.5, -0.25, 1.5], [-2.0, 0.125, 0.75], [0.0, 1.25, -0.5], [3.5, 1.0, 0.001]])
COMPLEX = np.array([[0.5 + 0.25j, -1j], [1.5 - 2j, 0.001 + 1j], [-0.75, 2 - 0.5j]])
PLAIN = "0.5,-0.25,1.5\n-2,0.125,0.75\n0,1.25,-0.5\n3.5,1,1e-3\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
ROWS = PLAIN.splitlines()


def each_row(pattern):
    return "".join(pattern.format(row=row, n=n) + "\n" for n, row in enumerate(ROWS, 1))


def assert_reads_as(tmp_path, content, vectors, name="packing.txt", **options):
    file = tmp_path / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    space = gpkg.Grassmannian(
        "complex" if np.iscomplexobj(vectors) else "real", 1, vectors.shape[1]
    )
    expected = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    np.testing.assert_allclose(
        gpkg.load(file, space, **options).bases[..., 0], expected, atol=1e-15
    )
    assert gpkg.certify(file, space, **options).lower == pytest.approx(
        gpkg.Packing(space, vectors[..., None]).diameter, abs=1e-12
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = f"Größen für 2024\n{PLAIN}".replace("\n", line_end)
    assert_reads_as(tmp_path, text.encode(encoding), REAL)


@pytest.mark.parametrize(
    "text",
    [
        *(PLAIN.replace(",", separator) for separator in (" ", "\t", ";", ", ", " | ", "\u00a0")),
        *(GERMAN.replace(";", separator) for separator in (";", "\t", " ", ", ")),
        *(PLAIN.replace("1e-3", e) for e in ("1E-3", ".1D-02", "1*^-3", "1.*10^(-3)", "1/1000")),
        "".join('"' + row.replace(";", '","') + '"\n' for row in GERMAN.splitlines()),
        PLAIN.rstrip(),
        PLAIN.replace("-", "\u2212"),
        PLAIN.replace("\n", "\n\n"),
        PLAIN.replace("\n", " % a, 1.5\n// b\n"),
        f"sep=;\nDirections 3;;\n;;\nx1;x2;x3\n{GERMAN};;\n",
        f"Exported 2024-01-05\n05.01.2024\ni,j,k\n{PLAIN}\nEnd of table 1\n",
        f"Best packing, coherence 0.4472\n{PLAIN}",
        f"coherence = 0.4472, N = 4\n{PLAIN}",
        f"4 3\n{PLAIN}",
        f"0,1,2\n{PLAIN}",
        ",0,1,2\n" + each_row("{n},{row}"),
        '"","V1","V2","V3"\n' + each_row('"{n}",{row}'),
        "name,x,y,z\n" + each_row("Point {n},{row}"),
        each_row("v{n}: {row}"),
        "x,y,z,remark\n" + each_row("{row},checked {n} times"),
        each_row("v{n},{row},good"),
        PLAIN.replace("0.5", "\uff10\uff0e\uff15"),
        each_row(",{row},,"),
        each_row("({row})"),
        each_row("[{row}]"),
        each_row("{row};"),
        f"A = [{'; '.join(ROWS)}];",
        f"% Saved by MATLAB\nA = ...\n[{PLAIN.replace('0.125,', '0.125 ...' + chr(10))}];",
        f"(* a, 1.5 *)\n{{{','.join('{' + row + '}' for row in ROWS)}}}",
        repr(REAL),
        str([tuple(row) for row in REAL.tolist()]),
        str(REAL),
        str(REAL.tolist()),
        "\n".join(map(str, REAL.ravel())),
        ",".join(map(str, REAL.ravel())),
        "\n".join(" ".join(map(str, column)) for column in REAL.T),
        pytest.param(gzip.compress(PLAIN.encode()), id="gzip"),  # its bytes hold the time
    ],
)
def test_real_tables(tmp_path, text):
    assert_reads_as(tmp_path, text, REAL)


@pytest.mark.parametrize(
    "text",
    [
        "0.5+0.25i,-i\n1.5-2i,0.001+i\n-0.75,2-0.5i",
        "0.5+0.25J -1J\n1.5-2J 1E-3+1J\n-0.75 2-0.5J",
        "0,5+0,25i;-i\n1,5-2i;0,001+i\n-0,75;2-0,5i",
        " (0.5+0.25j)  (0+-1j)\n (1.5+-2j)  (0.001+1j)\n (-0.75+0j)  (2+-0.5j)",
        "0.5 + 0.25i   0 - 1i\n1.5 - 2i   0.001 + 1i\n-0.75 + 0i   2 - 0.5i",
        "0.5 + 0.25im\t0.0 - 1.0im\n1.5 - 2.0im\t0.001 + 1.0im\n-0.75 + 0.0im\t2.0 - 0.5im",
        "0.5+i*0.25,-i\n1.5-i*2,0.001+i*1\n-0.75,2-i*0.5",
        "(0.5,0.25) (0,-1)\n(1.5,-2) (0.001,1)\n(-0.75,0) (2,-0.5)",
        "{{1/2 + 0.25*I, -I}, {1.5`20 - 2 I, 1.*^-3 + \n I}, {-3/4, 2 - 0.5 I}}",
        "{{Complex[0.5, 0.25], -I}, {Complex[1.5, -2], 0.001 + I}, {-0.75, Complex[2, -0.5]}}",
        '"0.5 + 0.25*I","-I"\n"1.5 - 2*I","0.001 + I"\n-0.75,"2 - 0.5*I"',
        "re1,im1,re2,im2\n0.5,0.25,0,-1\n1.5,-2,0.001,1\n-0.75,0,2,-0.5",
        "Re x,Re y,Im x,Im y\n0.5,0,0.25,-1\n1.5,0.001,-2,1\n-0.75,2,0,-0.5",
        "# name: C\n# type: complex matrix\n# ndims: 3\n 2 1 3\n"
        + "".join(f" ({z.real},{z.imag})\n" for z in COMPLEX.ravel()),
        repr(COMPLEX),
        str(COMPLEX),
        str(COMPLEX.tolist()),
        str(np.stack([COMPLEX.real, COMPLEX.imag], axis=-1).tolist()),
    ],
)
def test_complex_tables(tmp_path, text):
    assert_reads_as(tmp_path, text, COMPLEX)


@pytest.mark.parametrize("name", ["2x3_abc.txt", "2X3_ABC.TXT", "2x3_abc (1).txt", "other.txt"])
@pytest.mark.parametrize("mark", [".", ","])
def test_game_of_sloanes_list(tmp_path, name, mark):
    parts = np.r_[COMPLEX.real.ravel(), COMPLEX.imag.ravel()]
    text = "".join(f"{part:.9f}\n" for part in parts).replace(".", mark)
    assert_reads_as(tmp_path, text, COMPLEX, name)


def test_game_of_sloanes_list_with_a_vector_on_each_line(tmp_path):
    text = "\n".join(" ".join(map(str, row)) for row in np.r_[COMPLEX.real, COMPLEX.imag])
    assert_reads_as(tmp_path, text, COMPLEX, "2x3_abc.txt")


def test_whole_numbers_are_not_taken_for_decimals_or_numbering(tmp_path):
    assert_reads_as(tmp_path, "1,0\n2,1\n3,5\n", np.array([[1, 0], [2, 1], [3, 5]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n\n", "empty"),
        (PLAIN.replace("0.125", "NaN"), "NaN.*entry 2 of line 2"),
        (PLAIN.replace("0.5,-0.25,1.5", "nan,nan,1"), "NaN.*line 1"),
        (PLAIN.replace("0.75", "1e999"), "finite.*line 2"),
        (PLAIN.replace("-2", "#N/A"), "line 2"),
        (PLAIN.replace("0.5,-0.25", "0.5x,-0.25"), "'0.5x'.*line 1"),
        (PLAIN.replace("3.5", "oops"), "line 4"),
        (PLAIN.replace("0.125", ""), "line 2"),
        (PLAIN.replace("0.125", "1_0"), "line 2"),
        ("1\n0\n0\n0\n1\n0\n0\n0\n0\n", "member 2.*zero vector"),
        (PLAIN[:-6], "line 4.*cut short"),
        (PLAIN[:-3], "line 4.*cut short"),
        ("0.250000 0.125000 0.500000\n0.750000 0.100000 0.3", "cut short"),
        (str(REAL.tolist())[:-9], "cut short"),
        (str(REAL.tolist())[:-1], "cut short"),
        ("{{1, 0, 0}, {0, 1/Sqrt[2], 1}}", "not evaluated"),
        ("1.234,5;1;0\n0;1;2,5\n", "decimal mark"),
        ("1,,0.5,2\n1,3,,2\n", "empty cells of line 2"),
        (f"# 5 lines in R^3\n{PLAIN}", "cut short"),
        ("1 2 3 4\n5 6 7 9\n" * 2, "does not fit"),
    ],
)
def test_faults_are_named_with_their_place(tmp_path, text, message):
    file = tmp_path / "bad.txt"
    file.write_text(text)
    with pytest.raises(ValueError, match=f"bad.txt.*{message}"):
        gpkg.load(file, gpkg.Grassmannian("real", 1, 3))
