"""Each option is declared once, and functions, help and flags all show that declaration."""

import inspect

import pytest
import typer
from wfdb_symbolic.adapters.cli import app
from wfdb_symbolic.adapters.neurokit.signatures import HrvFunction
from wfdb_symbolic.adapters.options import HrvOptions, StudyOptions
from wfdb_symbolic.adapters.options.declaring import declared_options

import wfdb_symbolic as ws


def one_line(text):
    return " ".join(text.split())


def test_a_function_and_its_command_show_the_same_options_and_help():
    flags = {flag.name: flag for flag in typer.main.get_command(app).commands["analyze"].params}
    for name, option in declared_options(StudyOptions).items():
        assert len(option.help) > 20, name
        assert flags[name].default == inspect.signature(ws.study).parameters[name].default == option.default
        assert f"{name} {flags[name].help}" in one_line(ws.study.__doc__)


def test_what_editors_show_of_the_hrv_functions_is_true():
    shown, real = (inspect.signature(own).parameters for own in (HrvFunction.__call__, ws.hrv_words))
    assert set(shown) == {"self", "data", "sampling_rate", "show", *declared_options(HrvOptions), "rules"}
    assert all(shown[name].default == real[name].default for name in shown if name in real)


def test_an_option_that_a_function_does_not_take_is_refused():
    with pytest.raises(TypeError, match=r"read\(\) got an unexpected keyword argument 'day_first'"):
        ws.read("any.txt", day_first=True)
    with pytest.raises(ws.InputError, match="the analysis is 'dayfirst'"):
        ws.features({"RRI": [800, 810]}, dayfirst=True)
    with pytest.raises(ws.InputError, match="no parameter 'grid_hz'"):
        ws.hrv_words({"RRI": [800, 810]}, grid_hz=128)
