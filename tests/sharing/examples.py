"""The format-1 fixtures, and what they hold. Never change the files: they must open for good."""

import base64
import json
import zlib
from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"
FILE = FIXTURES / "format-1.json"
LINK = (FIXTURES / "format-1.link").read_text().strip()

NAME = "Côte & 50% <b>x</b>"
MODEL = """\
title = "SIRS"

[compartments]
S = 990
I = 10
R = 0

[parameters]
beta = 0.5
gamma = 0.25
omega = 0.01

[infections]
Infection = "S -> I: beta * S * I / N"

[flows]
Recovery = "I -> R: gamma * I"
Waning = "R -> S: omega * R"
"""
SCENARIO = {
    "format": 1,
    "name": NAME,
    "study": None,
    "model": {"toml": MODEL},
    "operator": "caputo",
    "order": 0.875,
    "normalization": "one",
    "method": "adams",
    "tolerance": 5e-4,
    "step": 0.02,
    "start": "2021-03-01",
    "days": 40,
    "parameters": {"beta": 0.6123456789012345, "gamma": 0.2, "omega": 3e-9},
    "initial": {"S": 4980.5, "I": 12, "R": 7.5},
    "reporting": 0.75,
    "interventions": [
        {"day": 12, "parameters": ["beta"], "factor": 0.4, "label": "=1+1"},
        {"day": 25.5, "parameters": ["beta", "gamma"], "factor": 1.25, "label": "Réouverture"},
    ],
    "data": {
        "name": "@district.csv",
        "dates": ["2021-03-08", "2021-03-15", "2021-03-22", "2021-03-29", "2021-04-05"],
        "values": [90, 410, None, 260, 1200.5],
        "kind": "new",
        "observable": "cases",
        "from": "2021-03-08",
        "to": "2021-03-29",
        "period": 7,
        "pool": False,
    },
    "fit": {
        "free": ["beta", "interventions.0.factor"],
        "bounds": {"beta": [0.1, 2]},
        "loss": "poisson",
    },
}
VIEW = {
    "tab": "explore",
    "scale": "log",
    "time": "days",
    "present": True,
    "present_controls": ["order", "parameters.beta"],
}
PINS = [
    {"name": "δ = 1", "hidden": False, "scenario": SCENARIO | {"order": 1}},
    {"name": "-hidden", "hidden": True, "scenario": SCENARIO | {"days": 30}},
]


def fragment(content):
    """A link as docs/formats.md describes one, from bytes or from what JSON can hold."""
    text = content if isinstance(content, bytes) else json.dumps(content).encode()
    return f"#s=1.{base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip('=')}.e"
