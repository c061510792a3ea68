"""The least that Dash can do, for the page to be measured against.

/graph/ has one graph. /slider/ has a slider whose callback returns one text.
"""

from dash import Dash, Input, Output, dcc, html
from flask import Flask

server = Flask(__name__)

graph = Dash(__name__, server=server, url_base_pathname="/graph/", compress=True)
graph.layout = dcc.Graph(figure={"data": [{"y": list(range(70)), "mode": "lines"}]})

slider = Dash(__name__, server=server, url_base_pathname="/slider/")
slider.layout = html.Div(
    [
        html.Div(dcc.Slider(0, 1, 0.001, value=0.5, marks=None, updatemode="drag", id="slider")),
        html.P(id="text"),
    ],
    style={"width": 400},
)
slider.callback(Output("text", "children"), Input("slider", "value"))(str)
