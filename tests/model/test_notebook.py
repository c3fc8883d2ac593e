import flatmo


def test_a_notebook_gets_the_first_equations_typeset():
    html = flatmo.loads("model M Real '<b>'[100] = {1/(time + i) for i in 1:100}; end M;")._repr_html_()
    assert html.count("<mfrac>") == 30 and "and 70 more" in html
    assert "&lt;b&gt;" in html
