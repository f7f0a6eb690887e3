import pytest

from hwemu import InputError
from hwemu.tables.memory import memory_kind, parse_memory

WORDS = [5, 13, 6, 2, 9, 20]
COE = "memory_initialization_radix=16;\nmemory_initialization_vector=\n"
MIF = "WIDTH=8;\nDEPTH=6;\nCONTENT BEGIN\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mem", "5\nd\n6\n2\n9\n14"),
        ("a.mem", "// 1 2 3\n05 0D /* 7\n8 */ 0_6 // -3\n02 09 14\n"),
        ("a.txt", "@3 2 9 14\n@0\n5 d @2 6\n"),
        ("a.mem", "// 0x00000000\n8'h05 0x0d 6 2 9 14\n"),
        ("a.mif", "00101\n01101\n00110\n00010\n01001\n10100\n"),
        ("a", "// format=mti addressradix=d dataradix=u version=1.0\n5: 20\n4: 9\n3: 2\n2: 6\n1: 13\n0: 5\n"),
        ("a.mem", "#Format=AddrHex\n#Depth=6\n#Width=8\n#Data\n0:05 0d 06\n3:02 09 14\n"),
        ("a.mi", "#File_format=Bin\n#Data_width=5\n101\n1101\n110\n10\n1001\n10100\n"),
        ("a.coe", COE + "5,\nd,\n6,\n2,\n9,\n14;"),
        ("a.coe", COE + "5, d 6\n2,9,14,\n;\n; 7, 8\n"),
        ("a", "; radix=2;\nMEMORY_INITIALIZATION_RADIX = 10 ; memory_initialization_vector = 5 13 6 2 9 20; 6 words"),
        ("a.coe", "radix=8;\ncoefficient_width=5;\ncoefdata=5,15,6,2,11,24;\n"),
        ("a.mif", MIF + "0:5; 1 : D;\n2 : 6 2\n 9; -- 3 : 0;\n5 : % 0;\n % 14;\nEND;\n"),
        (
            "a",
            "depth=6; width=5; address_radix=bin; data_radix=uns; content\nbegin [0..101]:9; 0:5 13 6 2; 101:20; end",
        ),
    ],
)
def test_words_come_in_the_order_of_their_addresses(name, text):
    image = parse_memory(name, text)
    assert memory_kind(name, text)
    assert image.numbers().tolist() == WORDS
    assert (image.notes, image.padding) == ((), 0)


@pytest.mark.parametrize(
    ("text", "words", "note"),
    [
        ("@10 1 2", [1, 2], "first word is at address 0x10"),
        ("1 2\n@1 3", [1, 3], "replace 1 at the same addresses, from line 1"),
        (COE + "1,\n2,", [1, 2], "may be cut short"),
        (COE + "1;\n2;", [1, 2], "go on after a semicolon, on line 4"),
        (MIF + "0 : 1 2; END;", [1, 2], "2 of its 6 words"),
    ],
)
def test_what_is_unusual_is_told(text, words, note):
    image = parse_memory("a.mem", text)
    assert image.numbers().tolist() == words
    assert note in image.notes[0]


def test_a_range_repeats_its_words_and_a_last_fill_is_padding():
    assert parse_memory("a.mif", MIF + "[0..5] : 1 2; END;").numbers().tolist() == [1, 2] * 3
    image = parse_memory("a.mif", "DATA_RADIX=DEC;" + MIF + "[0..5] : 0; 0 : -3; 2 : 1; END;")
    assert (image.numbers().tolist(), image.padding) == ([-3, 0, 1, 0, 0, 0], 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// nothing", "has no words"),
        ("1\n@3 2", "line 2: the addresses from 0x1 to 0x2"),
        ("1\n/* 2", "line 2: the comment .* never ends"),
        ("1\n2x", "line 2: a word is '2x', an unknown value"),
        ("1\n2, 3", "line 2: '2,' is not a word"),
        ("@g 1", "line 1: 'g' is not an address"),
        ("01\n10", "line 2.*--radix hex or --radix binary"),
        ("7: a b c d\n3: 1 2 3 4", "line 2: the addresses fall"),
        (":0400000000000000FC\n:00000001FF\n", "Intel HEX"),
        (COE + "1,\n,2;", "line 4: there is no word between"),
        (COE + "1;\n" + COE + "2;", "line 4: memory_initialization_radix is given again"),
        (COE.replace("16", "2") + "1,\n2;", "line 4: a word is '2', not a whole number in binary"),
        ("memory_initialization_vector=1,2;", "does not state its radix"),
        (MIF + "0 : 1;\n1 : 2;", "no END"),
        (MIF + "0 : 1\n1 : 2;\nEND;", "line 4: .* is not `address : word;`"),
        (MIF + "0 : 100;\nEND;", "line 4: .*a word has 8 bits"),
        (MIF + "[0..ffffffffff] : 0;\nEND;", "line 4: .*beyond the depth of 6"),
        ("CONTENT BEGIN [0..ffffffffff] : 0; END;", "limit"),
    ],
)
def test_a_damaged_image_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_memory("a.mem", text).numbers()


def test_a_radix_may_settle_a_doubt_but_not_contradict_the_file():
    assert parse_memory("a.mem", "01 10").numbers("binary").tolist() == [1, 2]
    with pytest.raises(InputError, match="says that its words are hex"):
        parse_memory("a.coe", COE + "10;").numbers("unsigned")
