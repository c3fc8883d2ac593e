import pytest

from tests.dae.stepping import Run, dae_of


def test_reinit_and_pre():
    dae = dae_of(
        """Real h(start = 1, fixed = true), v(start = -1, fixed = true); Integer n(start = 0, fixed = true);
        equation der(h) = v; der(v) = 0; when h < 0 then reinit(v, -0.5*pre(v)); n = pre(n) + 1; end when;"""
    )
    run = Run(dae).until(2)
    assert (run["n"], run["v"]) == (1, 0.5)
    assert run["h"] == pytest.approx(0.5, abs=0.03)


def test_a_when_clause_that_holds_at_the_start_waits_for_an_edge():
    run = Run(dae_of("Integer n(start = 0, fixed = true); equation when time >= 0 then n = 1; end when;"))
    assert run.until(1)["n"] == 0


def test_when_initial_and_the_priority_of_elsewhen():
    dae = dae_of(
        """Integer n; equation
        when initial() then n = 5; elsewhen time > 0.5 then n = pre(n) + 1; elsewhen time > 0.5 then n = 0; end when;"""
    )
    assert [Run(dae)["n"], Run(dae).until(1)["n"]] == [5, 6]


def test_each_element_of_a_vector_condition_has_its_own_edge():
    text = "Integer n(start = 0, fixed = true); equation when {time > 0.2, time > 0.6} then n = pre(n) + 1; end when;"
    assert Run(dae_of(text)).until(1)["n"] == 2


def test_sample():
    text = "discrete Real s(start = 0, fixed = true); equation when sample(0.25, 0.5) then s = pre(s) + time; end when;"
    assert Run(dae_of(text)).until(1.5)["s"] == 0.25 + 0.75 + 1.25


def test_an_algorithm_begins_with_the_pre_values_and_watches_each_turn_of_a_loop():
    dae = dae_of(
        """Integer passed, n(start = 0, fixed = true); algorithm passed := 0;
        for i in 1:3 loop if time > i/4 then passed := passed + 1; end if; end for;
        when change(passed) then n := n + passed; end when;"""
    )
    run = Run(dae).until(0.6)
    assert (len(dae.zero_crossings), run["passed"], run["n"]) == (3, 2, 3)


def test_only_what_raises_events_is_a_zero_crossing():
    dae = dae_of(
        """parameter Real p = 1; Real x = sin(time), a = if x > p then 1 else 0, b = noEvent(if x > 0.5 then 1 else 0),
        c = if p > 0 then mod(x, 0.25) else 0, d = if 2*time >= p then 1 else 0;"""
    )
    found = {str(each.source): (str(each.guard), each.instant is not None) for each in dae.zero_crossings}
    assert found == {"x > p": ("true", False), "mod(x, 0.25)": ("p > 0", False), "2*time >= p": ("true", True)}
    run = Run(dae).until(0.5)
    assert run["c"] == pytest.approx(run["x"] - 0.25)
    assert [run.value(each.instant) for each in dae.zero_crossings if each.instant] == [0.5]


def test_a_delay_breaks_a_loop_and_is_its_argument_at_the_start():
    dae = dae_of("Real x; equation x = 1 + 0.5*delay(x, 0.1);")
    [delay] = dae.delays
    assert (str(delay.expression), str(delay.time), str(delay.maximum)) == ("x", "0.1", "0.1")
    run = Run(dae)
    run.iterate(dae.initialization, initial=True)
    assert run["x"] == pytest.approx(2)
