import re
from base64 import b64encode
from hashlib import sha256

from lxml import html

import flatmo
from flatmo.formats.report import report
from flatmo.structure.diagnosis import diagnose


def page_of(body, **options):
    model = flatmo.loads(f"model M {body} end M;", **options)
    return html.fromstring(report(model, [] if options else diagnose(model)))


def counts(page):
    return {each.findtext("dt"): each.findtext("dd") for each in page.xpath("//dl/div")}


def equations(page):
    return [[cell.text_content() for cell in row][:4] for row in page.xpath("//tr[@id]")]


def test_counts_and_equations_in_blt_order():
    page = page_of("parameter Real k = 2; Real x, a, b; equation der(x) = a; a + b = k; a = b*x;")
    expected = {"Unknowns": "3", "Equations": "3", "States": "1", "Parameters": "1"}
    assert counts(page) == expected | {"Blocks": "2", "Loops": "1", "Largest loop": "2"}
    assert [row[1] for row in equations(page)] == ["1", "1", "2"]
    assert equations(page)[2][2:] == ["der(x)", "der(x)=a"]


def test_the_picture_is_block_triangular():
    page = page_of("Real a, b, c; equation c = a; a + b = 1; a = 2*b;")
    (path,) = page.xpath("//path[@class='used']/@d")
    dots = {(int(x), int(y)) for x, y in re.findall(r"M(\d+) (\d+)", path)}
    assert dots - {(0, 2), (1, 2)} == {(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)}
    assert page.xpath("//rect[@class='loop']/@width") == ["2.0"]


def test_formulas_keep_their_grouping():
    page = page_of("input Real a, b; Real y; equation y = a - (b - 1)*(-a) - (a + b) + (a/b)^2;")
    assert equations(page)[0][3].replace("\N{MINUS SIGN}", "-").replace("\N{DOT OPERATOR}", "*") == (
        "y=a-(b-1)*(-a)-(a+b)+(ab)2"
    )
    assert page.xpath("//msup/mrow/mfrac")


def test_a_singular_model_shows_its_faults():
    page = page_of("Real x, y; equation x = 1; x = 2;")
    assert len(page.xpath("//pre[@class='message error']")) == 2
    assert len(page.xpath("//rect[@class='fault']")) == 2
    assert len(page.xpath("//tr[@class='fault']")) == 1


def test_a_model_with_arrays_is_shown_as_written():
    page = page_of("Real x[3]; equation for i in 1:3 loop x[i] = i; end for;", keep_arrays=True)
    assert not page.xpath("//svg")
    assert page.xpath("//pre")[0].text.startswith("for i in 1:3 loop")


def test_the_text_of_a_model_stays_text():
    markup = "</title></pre></mi><script>x</script><img src=x onerror=x>&amp;"
    model = flatmo.loads(f"""model '{markup}' "{markup}\u202e"
      function 'f{markup}' input Real u; output Real y "{markup}"; algorithm y := u; end 'f{markup}';
      Real '<b>'(unit = "{markup}") "{markup}", 'u{markup}'; String s = "{markup}";
      equation '<b>' = 'f{markup}'(time); assert(time < 1, "{markup}"); end '{markup}';""")
    text = report(model, diagnose(model))
    page = html.fromstring(text)
    assert not page.xpath("//script | //img | //b | //@onerror | //@src | //@href[not(starts-with(., '#'))]")
    assert "<script" not in text
    assert page.xpath("//p")[0].text == markup + "\ufffd"
    (policy,) = page.xpath("//meta[@http-equiv='Content-Security-Policy']/@content")
    digest = b64encode(sha256(page.findtext(".//style").encode()).digest()).decode()
    assert policy.startswith(f"default-src 'none'; style-src 'sha256-{digest}'")


def test_a_large_model_is_folded_and_drawn_coarsely():
    page = page_of("Real x[2000]; equation x[1] = time; for i in 2:2000 loop x[i] = 2*x[i - 1]; end for;")
    assert len(equations(page)) == 2000
    assert len(page.xpath("//details[@open]//tr[@id]")) == 250
    assert "A dot stands for 5 rows" in page.findtext(".//figcaption")
