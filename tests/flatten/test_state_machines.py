import flatmo
from flatmo.model.counts import balance

COUNTER = """
model Counter
  inner Integer level(start = 0);
  block Up outer output Integer level; Integer ticks(start = 0);
  equation level = previous(level) + 2; ticks = previous(ticks) + 1; end Up;
  block Down outer output Integer level; equation level = previous(level) - 1; end Down;
  Up up;
  Down down;
equation
  initialState(up);
  transition(up, down, level > 10, immediate = false);
  transition(down, up, level < 1, immediate = false);
end Counter;
"""


def test_the_states_equations_for_an_outer_variable_become_one():
    model = flatmo.loads(COUNTER, "Counter")
    assert [str(each) for each in model.equations[:2]] == [
        "up.ticks = previous(up.ticks) + 1;",
        'level = if activeState("up") then previous(level) + 2'
        ' elseif activeState("down") then previous(level) - 1 else previous(level);',
    ]
    assert balance(model) == (2, 2)
