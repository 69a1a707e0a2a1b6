"""The paper's experiments and parameter sweeps, as independent trials that give one row each."""
