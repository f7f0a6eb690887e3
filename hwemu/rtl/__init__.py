"""Other RTL against the model: simulators, port maps, logs and proofs."""
