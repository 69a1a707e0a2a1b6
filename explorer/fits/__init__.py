"""The fits that several pages show, in caches that all visitors share. None needs Streamlit."""
