"""What elaboration is for any language: three-valued wires, operators on words, processes, signals and registers."""
