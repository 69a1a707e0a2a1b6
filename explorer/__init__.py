"""The Streamlit app and the `overica` command."""
