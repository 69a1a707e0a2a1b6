"""The least that a Streamlit page can be, for benchmarks/browser.py: one slider and one chart."""

import plotly.graph_objects as go
import streamlit as st

st.title("Floor")
slope = st.slider("Slope", 0, 1000)
st.plotly_chart(go.Figure(go.Scatter(y=[slope * x for x in range(20)])))
