"""The command `convert`."""

from nullcline.library import load


def test_options_reach_the_file_and_new_names_are_told(command, tmp_path):
    result = command("convert", "x' = β x", "--set", "beta=2", "--start", "x=3", "-o", "m.ode")
    assert (result.status, result.out) == (0, "")
    assert "β to beta" in result.err
    model = load(tmp_path / "m.ode")
    assert (model.values, model.start) == ({"beta": 2}, {"x": 3})


def test_refusals_leave_no_file(command, tmp_path):
    for name, words in (("m.ode", "a has no value"), ("m.doc", ".tex"), ("no/m.xml", "Cannot")):
        result = command("convert", "x' = a x", "-o", name)
        assert result.status == 2
        assert words in result.err
    assert not list(tmp_path.iterdir())
