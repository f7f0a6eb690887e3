"""The nodes and the layer of hwemu/units/, with 4-bit messages and 5-bit adders, and the decoder around them."""

from docs.tools.pictures.svg import Box, Picture


def flooding() -> Picture:
    picture = Picture("A flooding decoder", 460, 440)
    sample = picture.port(230, 20, "channel")
    quantizer = picture.box(230, 68, "quantizer", width=130)
    gammas = picture.faulty(230, 142, "stored γ", "pm_channel", width=130)
    variables = picture.box(230, 224, "variable nodes", "one for each column", width=170)
    alphas = picture.faulty(290, 312, "stored α", "pm", width=104)
    betas = picture.faulty(170, 312, "stored β", "pm", width=104)
    checks = picture.box(230, 400, "check nodes", "one for each row", width=170)
    picture.down(sample.bottom(), quantizer)
    picture.down(quantizer.bottom(), gammas, bits=4)
    picture.down(gammas.bottom(), variables, bits=4, label="gamma")
    picture.down(variables.bottom(60), alphas, bits=4, label="alpha")
    picture.down(alphas.bottom(), checks, bits=4)
    picture.wire(checks.top(-60), betas.bottom(), bits=4, label="beta")
    picture.wire(betas.top(), variables.bottom(-60), bits=4)
    picture.wire(variables.right(), picture.port(405, 224, "posterior").left(), bits=5)
    return picture


def _finish_check(picture: Picture, sign: Box, minimum: Box, output: str) -> None:
    """From an edge's sign and least magnitude to its β."""
    scale = picture.box(minimum.x, minimum.y + 76, "factor, offset, clamp, table", width=190, style="optional")
    join = picture.box(minimum.x, minimum.y + 144, "apply the sign, and limit", width=190)
    picture.down(minimum.bottom(), scale, bits=3, label="minimum")
    picture.down(scale.bottom(), join, bits=3)
    picture.bend(sign.bottom(), join.left(), bits=1, label="sign")
    picture.down(join.bottom(), picture.port(minimum.x, minimum.y + 206, output), bits=4)


def check_fold() -> Picture:
    picture = Picture("One output of a check node of degree 4, with cn = fold", 460, 480)
    split = picture.box(230, 82, "split each into a sign and a magnitude", width=430)
    for j in (1, 2, 3):
        picture.down(picture.port(110 * j + 10, 20, f"alpha{j}").bottom(), split, bits=4)
    ends = []
    for x, title, fault, bits in ((85, "xor", "xflip", 1), (305, "the lesser", "cflip", 3)):
        first = picture.faulty(x, 166, title, f"{fault}_0_0")
        second = picture.faulty(x, 250, title, f"{fault}_0_1")
        picture.down((x - 40, split.bottom()[1]), first, bits=bits, label="α1")
        picture.down((x + 20, split.bottom()[1]), first, bits=bits, label="α2")
        picture.down(first.bottom(), second, bits=bits)
        picture.bend((x + 85, split.bottom()[1]), second.right(), bits=bits, label="α3")
        ends.append(second)
    _finish_check(picture, *ends, "beta0")
    return picture


def check_two_minima() -> Picture:
    picture = Picture("A check node of degree 4, with cn = min1min2", 500, 575)
    split = picture.box(250, 82, "split each into a sign and a magnitude", width=470)
    for j in range(4):
        picture.down(picture.port(100 * j + 100, 20, f"alpha{j}").bottom(), split, bits=4)
    parity = picture.faulty(85, 166, "xor them all", "xflip_p_k")
    sign = picture.faulty(85, 345, "xor", "xflip_j_0")
    picture.down(split.bottom(-165), parity, label="4 signs")
    picture.down(parity.bottom(), sign, bits=1, label="parity")
    picture.bend(split.bottom(-85), sign.right())
    picture.text(171, 304, "sign j", "small", "start")
    update = picture.box(330, 255, "update m1, m2 and the index", "once for each input after the first", width=240)
    for x, name in ((265, "m1"), (395, "m2")):
        compare = picture.faulty(x, 166, f"a < {name}", f"cflip_{name}_k")
        picture.down((x, split.bottom()[1]), compare, bits=3, label="a")
        picture.down(compare.bottom(), update, bits=1)
    picture.wire(update.right(), (480, 255), (480, 166), compare.right())
    picture.wire(update.left(), (185, 255), (185, 166), (205, 166))
    select = picture.box(330, 345, "m2 if the index is j, else m1", width=240)
    for along, bits, name in ((-85, 3, "m1"), (-15, 3, "m2"), (55, 2, "index")):
        picture.down(update.bottom(along), select, bits=bits, label=name)
    _finish_check(picture, sign, select, "beta j")
    return picture


def _chain(picture: Picture, x: float, fold: str, betas: list[int]) -> Box:
    """γ plus some β, one adder after another. Returns the last adder."""
    above = picture.port(x, 20, "gamma")
    for k, j in enumerate(betas):
        adder = picture.faulty(x, 90 + 82 * k, "add", f"error_{fold}_{k}")
        picture.down(above.bottom(), adder, bits=5 if k else 4)
        picture.wire(picture.port(x - 124, adder.y, f"beta{j}").right(), adder.left(), bits=4)
        above = adder
    return above


def _finish_alpha(picture: Picture, above: Box) -> None:
    limit = picture.box(above.x, above.y + 76, "saturate to ±7", width=120)
    picture.down(above.bottom(), limit, bits=5)
    picture.down(limit.bottom(), picture.port(above.x, above.y + 138, "alpha0"), bits=4)


def variable_extrinsic() -> Picture:
    picture = Picture("A variable node of degree 3, with vn = extrinsic", 480, 345)
    total = _chain(picture, 160, "p", [0, 1, 2])
    picture.down(total.bottom(), picture.port(160, 324, "posterior"), bits=5)
    _finish_alpha(picture, _chain(picture, 400, "0", [1, 2]))
    return picture


def variable_subtract() -> Picture:
    picture = Picture("A variable node of degree 3, with vn = subtract and self-correction", 460, 590)
    total = _chain(picture, 240, "p", [0, 1, 2])
    difference = picture.faulty(240, 346, "add", "error_0_0")
    picture.wire(total.right(), picture.port(395, total.y, "posterior").left(), bits=5)
    picture.down(total.bottom(), difference, bits=5, label="posterior")
    negate = picture.box(112, 346, "negate", width=64)
    picture.down(picture.port(112, 290, "beta0").bottom(), negate, bits=4)
    picture.wire(negate.right(), difference.left(), bits=5)
    limit = picture.box(240, 422, "saturate to ±7", width=120)
    picture.down(difference.bottom(), limit, bits=5)
    correct = picture.faulty(240, 498, "self-correct", "sflip_0")
    picture.down(limit.bottom(), correct, bits=4)
    for along, name in ((-12, "sign0"), (12, "erased0")):
        picture.text(136, 498 + along, f"last_{name}", "name", "end")
        picture.wire((142, 498 + along), correct.left(along))
        picture.text(344, 498 + along, name, "name", "start")
        picture.wire(correct.right(along), (338, 498 + along))
    picture.down(correct.bottom(), picture.port(240, 568, "alpha0"), bits=4)
    return picture


def layer() -> Picture:
    picture = Picture("Edge j of a layer", 460, 460)
    subtract = picture.faulty(200, 90, "subtract", "error_j_0")
    picture.down(picture.port(200, 20, "posterior j").bottom(), subtract, bits=5)
    picture.wire(picture.port(375, 90, "beta j").left(), subtract.right(), bits=4)
    limit = picture.box(200, 180, "saturate to ±7", width=120)
    check = picture.faulty(200, 258, "check node", "cflip, xflip", width=140)
    add = picture.faulty(200, 366, "add", "error_p_j")
    picture.down(subtract.bottom(), limit, bits=5, label="difference")
    picture.down(limit.bottom(), check, bits=4, label="alpha j")
    picture.wire((330, 258), check.right())
    picture.text(336, 258, "the other edges' α", "small", "start")
    picture.down(check.bottom(), add)
    picture.wire((200, 316), picture.port(385, 316, "new_beta j").left(), bits=4)
    picture.line([(200, 126), (60, 126)])
    picture.bend((60, 126), add.left(), bits=5)
    picture.down(add.bottom(), picture.port(200, 438, "new_posterior j"), bits=5)
    return picture


PICTURES = {
    "flooding": flooding,
    "check_fold": check_fold,
    "check_two_minima": check_two_minima,
    "variable_extrinsic": variable_extrinsic,
    "variable_subtract": variable_subtract,
    "layer": layer,
}
