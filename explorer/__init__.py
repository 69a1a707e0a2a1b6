"""The Streamlit app, the command line, and figures for notebooks."""

from explorer.moved import MOVED
from overica_core.moved import forward

forward(MOVED, __name__)
