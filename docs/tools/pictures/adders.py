"""The adder of hwemu/units/adder.py in each format, at the default width of 5 bits."""

from docs.tools.pictures.svg import Box, Picture

MIDDLE = 200


def _saturate_and_inject(picture: Picture, above: Box) -> None:
    """What follows the exact sum, in every format."""
    saturate = picture.box(MIDDLE, above.y + 76, "saturate to ±15")
    inject = picture.faulty(MIDDLE, above.y + 150, "inject an error", "error, coin", width=170)
    total = picture.port(MIDDLE, above.y + 218, "sum")
    picture.down(above.bottom(), saturate, bits=6, label="exact")
    picture.down(saturate.bottom(), inject, bits=5, label="limited")
    picture.down(inject.bottom(), total, bits=5)


def twos() -> Picture:
    picture = Picture("The adder in two's complement", 400, 330)
    adder = picture.box(MIDDLE, 90, "ripple-carry adder", "top bit: x[4] xor y[4] xor carry", width=210)
    picture.down(picture.port(150, 20, "x").bottom(), adder, bits=5)
    picture.down(picture.port(250, 20, "y").bottom(), adder, bits=5)
    _saturate_and_inject(picture, adder)
    return picture


def ones() -> Picture:
    picture = Picture("The adder in one's complement", 400, 525)
    adder = picture.box(MIDDLE, 150, "ripple-carry adder", width=210)
    for x, name in ((135, "x"), (265, "y")):
        extend = picture.box(x, 82, "extend the sign", width=120)
        picture.down(picture.port(x, 20, name).bottom(), extend, bits=5)
        picture.down(extend.bottom(), adder, bits=6)
    around = picture.box(MIDDLE, 218, "add the carry back in", width=210)
    picture.down(adder.bottom(-65), around, bits=6)
    picture.down(adder.bottom(65), around, bits=1, label="carry")
    clean = picture.box(MIDDLE, 286, "−0 becomes +0")
    picture.down(around.bottom(), clean, bits=6)
    _saturate_and_inject(picture, clean)
    return picture


def sign_magnitude() -> Picture:
    picture = Picture("The adder in sign-magnitude", 400, 500)
    order = picture.box(MIDDLE, 90, "compare the magnitudes", "and put the larger first", width=360)
    picture.down(picture.port(150, 20, "x").bottom(), order, bits=5)
    picture.down(picture.port(250, 20, "y").bottom(), order, bits=5)
    adder = picture.box(250, 180, "add or subtract", "subtract if the signs differ", width=190)
    picture.down(order.bottom(-10), adder, bits=4, label="larger")
    picture.down(order.bottom(100), adder, bits=4, label="smaller")
    clean = picture.box(MIDDLE, 260, "join; −0 becomes +0")
    picture.down(adder.bottom(), clean, bits=5, label="magnitude")
    picture.bend(order.bottom(-165), clean.left(), bits=1, label="sign of the larger")
    _saturate_and_inject(picture, clean)
    return picture


PICTURES = {"adder_twos": twos, "adder_ones": ones, "adder_sign_magnitude": sign_magnitude}
