import pytest

from hwemu import InputError
from hwemu.files import read_toml


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nbits\xa0= 5", r"line 2, column 5: this is a non-breaking space \(U\+00A0"),
        ("a = 1\n\xa0\xa0bits = 5", "line 2, column 1: this is a non-breaking space"),
        ("bits = 5\xa0", "line 1, column 9: this is a non-breaking space"),
        ('top = "cnu\xa0"', "line 1, column 11: this is a non-breaking space"),
        ('[ports]\n"gamma,\xa0beta" = "m"', "line 2, column 8: this is a non-breaking space"),
        ("top = “cnu”", 'line 1, column 7: this is a curly quote .*straight "'),
        ('# it’s “fine”\ntop = "cnu”\nb = 1', "line 2, column 11: this is a curly quote"),
        ("top = 'cnu’\nb = 1", "line 1, column 11: this is a curly quote .*straight '"),
        ("top = 'cnu’\nb = 'x'", "line 1, column 11: this is a curly quote"),
        ("pad = –3", "line 1, column 7: this is a typographic dash"),
        ("# “so”\nbits == 5", r"line 2, column 7\): 'bits == 5'"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_lookalike_character_is_named_with_its_place(tmp_path, text, message, encoding):
    (tmp_path / "map.toml").write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match=message):
        read_toml(tmp_path / "map.toml")


def test_comments_and_free_text_may_have_any_character(write):
    path = write("map.toml", 'files = ["Zoë’s\xa0unit.sv"]  # “ours”\n')
    assert read_toml(path, free_text=["files"]) == {"files": ["Zoë’s\xa0unit.sv"]}


def test_a_lenient_reading_takes_a_non_breaking_space_and_names_it(write):
    with pytest.warns(UserWarning, match="line 1, column 5: this is a non-breaking space.*read as a plain space"):
        assert read_toml(write("design.toml", "bits\xa0=\xa05"), lenient_spaces=True) == {"bits": 5}
