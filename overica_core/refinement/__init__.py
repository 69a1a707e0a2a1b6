"""The methods that refine the SDP's directions. `candidates.py` lists those that apply."""
