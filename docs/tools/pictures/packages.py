"""The flow of data through the packages."""

from docs.tools.pictures.svg import Picture


def data_flow() -> Picture:
    picture = Picture("The flow of data through the packages", 700, 545)
    units = picture.box(290, 170, "units/ and logic/", "a unit: its ports and its netlist", width=550)
    sources = (
        (80, "design.toml", "design/", "options"),
        (220, "nodes.py", "fixed/", "traces Python"),
        (360, "RTL, port map", "hdl/", "elaborates RTL"),
        (500, "a stored set", "vectors/", "reads it back"),
    )
    for x, file, package, note in sources:
        reader = picture.box(x, 84, package, note, width=120)
        picture.down(picture.port(x, 22, file).bottom(), reader)
        picture.down(reader.bottom(), units)

    report = picture.box(350, 440, "report/", "text, JSON, CSV, plots and pages", width=670)
    vectors = picture.box(65, 262, "vectors/", "golden vectors", width=100)
    cosim = picture.box(65, 350, "cosim/", "simulators, logs", width=100)
    proofs = picture.box(175, 262, "proofs/", "verdicts", width=100)
    identify = picture.box(185, 350, "identify/", "finds a design", width=90)
    properties = picture.box(285, 262, "properties/", "what holds", width=100)
    faults = picture.box(395, 262, "faults/", "what breaks", width=100)
    decoders = picture.box(505, 262, "decoders/", "compiled nodes", width=100)
    simulation = picture.box(505, 350, "simulation/", "error rates", width=100)
    for user in (vectors, proofs, properties, faults, decoders):
        picture.down((user.x, units.bottom()[1]), user)
    picture.down(vectors.bottom(), cosim)
    picture.down(proofs.bottom(), identify)
    picture.wire(cosim.right(), identify.left())
    picture.down(decoders.bottom(), simulation)

    codes = picture.box(635, 262, "codes/", "with channels/", width=100)
    density = picture.box(635, 350, "density/", "uses no gates", width=100)
    picture.down(picture.port(635, 22, "a code").bottom(), codes)
    picture.wire(codes.left(), decoders.right())
    picture.down(codes.bottom(), density)
    for source in (cosim, identify, properties, faults, simulation, density):
        picture.down(source.bottom(), report)
    picture.down(report.bottom(), picture.box(350, 513, "cli/ prints and writes"))
    return picture


PICTURES = {"data_flow": data_flow}
