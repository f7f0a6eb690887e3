"""Simulators, logs and waveforms against the model."""
