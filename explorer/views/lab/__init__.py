"""The Lab: one planted mixture, stage by stage."""
