"""Model texts that several tests share."""

SEIRS = """\
title = "SEIRS with vaccination"

[compartments]
S = 9990
E = 0
I = 10
R = 0
V = 0

[parameters]
beta = 0.6
sigma = 0.25
gamma = 0.2
omega = 0.01
nu = 0.004

[infections]
Infection = "S -> E: beta * S * I / N"

[flows]
Onset = "E -> I: sigma * E"
Recovery = "I -> R: gamma * I"
Waning = "R -> S: omega * R"
Vaccination = "S -> V: nu * S"
"Waning of the vaccine" = "V -> S: omega * V"
"""
# Without infection a share omega/(omega + nu) is susceptible.
SEIRS_R0 = 0.6 / 0.2 * 0.01 / (0.01 + 0.004)


def sir(infection="beta * S * I / N", recovery="gamma * I", parameters="", more=""):
    """The infection is on line 10 and the recovery on line 12, unless `parameters` has several."""
    return f"""\
[compartments]
S = 990
I = 10
R = 0
[parameters]
beta = 0.5
gamma = 0.2
{parameters}
[infections]
Infection = "S -> I: {infection}"
[flows]
Recovery = "I -> R: {recovery}"
{more}
"""
