"""What a beginner is told. mistakes.txt holds the commonest mistakes, each with the whole of its message."""

import re
from pathlib import Path

import pytest

import flatmo
from flatmo.structure.diagnosis import diagnose

MISTAKES = Path(__file__).with_name("mistakes.txt")
STANDARD_LIBRARY = """package Modelica
  model Sine parameter Real f = 1; end Sine;
  annotation(version = "4.0.0");
end Modelica;"""


@pytest.fixture(autouse=True)
def only_version_4(tmp_path, monkeypatch):
    (tmp_path / "Modelica 4.0.0.mo").write_text(STANDARD_LIBRARY)
    monkeypatch.setenv("MODELICAPATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))


def messages(text):
    try:
        return diagnose(flatmo.loads(text))
    except flatmo.FlatmoError as fault:
        return fault.diagnostics


def test_the_commonest_mistakes(golden):
    cases = re.findall(r"^(==== .*?\n)(.*?)^----\n", MISTAKES.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    assert len(cases) >= 20
    told = ["".join(f"{each}\n" for each in messages(text)) for _, text in cases]
    assert all("error: " in each for each in told)
    golden(MISTAKES, "\n".join(f"{title}{text}----\n{each}" for (title, text), each in zip(cases, told, strict=True)))


def check(marked, words):
    """`@` marks the place of the message."""
    first = messages(marked.replace("@", ""))[0]
    before = marked.partition("@")[0].split("\n")
    assert words in first.message
    assert (first.line, first.column) == (len(before), len(before[-1]) + 1), first.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("@Model M\n Real x;\nend M;", "did you mean 'model'?"),
        ("model My @Tank\n parameter Real x;\nend My Tank;", "one word"),
        ("model My@-Tank end My-Tank;", "one word"),
        ("model @2Tanks end 2Tanks;", "cannot begin with a digit"),
        ("model M@; end M;", "remove it"),
        ("package P\nmodel M\n@end model;\nend P;", "the 'model' of line 2 must be closed by 'end M;'"),
        ("model M\nmodel N end N;\n@end;", "the 'model' of line 1 must be closed by 'end M;'"),
        ("model M end M@", "a ';' is missing after 'M'"),
        ("model M Real x;@", "ends too early"),
        ("Real x;\n@equation\n x = 1;", "inside a class"),
        ("@1 model M\n2 end M;", "begins with a word such as 'model'"),
        ("model M Real x;\n@equations\n x = 1;\nend M;", "did you mean 'equation'?"),
        ("model M Real x;\n@initial equations\n x = 1;\nend M;", "write 'initial equation'"),
        ("model M Real x; algorithm return @x; end M;", "takes no value"),
    ],
)
def test_classes(text, words):
    check(text, words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('Real x "level"@\nReal y;', "a ';' is missing"),
        ("Real x@\nReal y;", "a ';' is missing after 'x'"),
        ("Real x @Real y;", "a ';' is missing before 'Real'"),
        ("parameter @k = 1;", "a type such as Real is missing"),
        ("Real @parameter k = 1;", "must come before the type"),
        ("parameter Real k = 1@,5;", "decimal point"),
        ("Real @flow;", "reserved word"),
        ("Real x(start @== 1);", "'==' only compares"),
        ("Real x(start = 1@; fixed = true);", "separated by ','"),
        ("Real x(start = 1 @fixed = true);", "a ',' is missing"),
        ("Real x(fixed = @True);", "in Modelica that is true"),
        ("Real x(@3);", "in brackets"),
        ("Real x[2] = {1 @2};", "a ',' or an operator is missing"),
        ('Real x; @"level"', "before the ';'"),
        ('Real x @"level" = 1;', "comes last"),
        ("Real x @'level';", "double quotes"),
        ('Real x @"level;', "never closed"),
        ("Real x; @/* level", "never closed"),
        ("Real x; @# level", "write '//'"),
        ("@SI.Length x;", "import Modelica.Units.SI"),
        ("Modelica.Sine s(@freqHz = 1);", "it is called 'f'"),
    ],
)
def test_declarations(text, words):
    check(f"model M\n{text}\nend M;", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = k@\nder(x) = 1;", "a ';' is missing after 'k'"),
        ("x = 2@k;", "'*' is missing"),
        ("x = (k + 1)@(k + 2);", "'*' is missing"),
        ("x = k@**2;", "'^'"),
        ("x = k^@-2;", "in parentheses"),
        ("x = k^2@^3;", "needs parentheses"),
        ("x = k + 1@);", "closes nothing"),
        ("x = k + @;", "an expression is missing"),
        ("x @+= 1;", "has no '+='"),
        ("x@' = 1;", "der(x)"),
        ("x = v[1]@[2];", "x[i, j]"),
        ("x = @v(1);", "v[...]"),
        ("x = @pi;", "Modelica.Constants.pi"),
        ("x = 1@,5*k;", "decimal point"),
        ("x = 1;@;", "remove it"),
        ("x = if k > 0 then 1@;", "needs an 'else'"),
        ("x = if k > 0 then 1 else 2 @end if;", "has no 'end if'"),
        ("x = if 0 < k @< 1 then 1 else 2;", "cannot be chained"),
        ("x = if k @!= 1 then 1 else 2;", "'<>'"),
        ("if k > 0@\nx = 1; end if;", "'then' is missing"),
        ("if k > 0 then x = 1; @elif k < 0 then x = 2; end if;", "did you mean 'elseif'?"),
        ("if k > 0 then x = 1; @endif;", "two words"),
        ("if k > 0 then x = 1; else if k < 0 then x = 2; end if;\n@end M;", "'else if' opens a new 'if'"),
        ("if k > 0 then\nx = if k > 1 then 1 else if k > 2 then 2 else 3;\n@end;", "the 'if' of line 3"),
        ("for i @= 1:2 loop end for;", "'for i in ... loop'"),
        (
            "for i in 1:2 loop\nfor j in 1:2 loop end for;\n@end loop;",
            "the 'for' of line 2 must be closed by 'end for;'",
        ),
        ("when time > 1 then x = 1; @else x = 2; end when;", "has no 'else'"),
    ],
)
def test_equations(text, words):
    check(f"model M parameter Real k = 1; Real x, v[2]; equation\n{text}\nend M;", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Real x @\u201clevel\u201d;", "U+201C (left double quotation mark) cannot be used here; write a straight"),
        ("Real x = @\u22121;", "U+2212 (minus sign) cannot be used here; write '-'"),
        ("Real x = 1e@\u22123;", "U+2212 (minus sign)"),
        ("Real x = 2@\u22173;", "write '*'"),
        ("Real x = 2@\u00b2;", "write '^2'"),
        ("Real@\u00a0x;", "U+00A0 (no-break space) cannot be used here; write an ordinary space"),
        ("Real@\u200b x;", "U+200B (zero width space) cannot be used here; it is invisible"),
        ("Real @\ufb02ux;", "write 'fl'"),
        ("Real gr@\u00f6\u00dfe;", "unless it stands in single quotes"),
    ],
)
def test_a_paste_from_a_pdf_names_the_character(text, words):
    check(f"model M\n{text}\nend M;", words)
