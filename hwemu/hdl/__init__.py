"""Source files, ports and port maps; RTL as a netlist, and a netlist as RTL. It knows nothing of LDPC."""
