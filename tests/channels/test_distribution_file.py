import pytest

from hwemu import Design, InputError
from hwemu.channels import read_distribution


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8"):
        (tmp_path / "gamma.csv").write_bytes(text.encode(encoding))
        return read_distribution(tmp_path / "gamma.csv", Design(bits=2)).tolist()

    return call


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "value,probability\n-1,0.25\n1,0.75\n",
        "My channel\r\n\r\ngamma;p\r\n+1;0,75\r\n\u22121;0,25\r\n;\r\n",
        'probability,value\n"25%","-1"\n"75%","1"',
        "# from the bench\n-1\t2.5E-1\n0\t0\n1\t.75  # most\n",
        "row,note,probability,value\n0,checked,0.25,-1\n1,,0.75,1\n",
        "0.25 0 0.75",
        "[0.25, 0, 0.75]",
        "0.25\n0\n0.75\n",
    ],
)
def test_a_distribution_is_read_as_people_save_it(read, text, encoding):
    assert read(text, encoding) == [0.25, 0, 0.75]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no probabilities"),
        ("-1,0.25\n1,0.7\n", "sum to 0.95"),
        ("-2,0.25\n1,0.75\n", "line 1: a value must be a whole number from -1 to 1"),
        ("1,0.25\n1,0.75\n", "line 2: the value 1 is already on line 1"),
        ("-1,-0.25\n1,1.25\n", "line 1: a probability"),
        ("-l,1e-9\n1,1\n", "line 1: '-l' is not a number"),
        ("-1,0.25\n1,nan\n", "line 2: 'nan' is not a number"),
        ("-1,0.25\n1\n", "line 2 has 1 fields"),
        ("0.25 0.25 0.25 0.25", "must list 3 probabilities, not 4"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_spreadsheets_error_is_not_a_comment(read, cell):
    with pytest.raises(InputError, match=r"line 2: .* is not a number"):
        read(f"-1,0.00001\n{cell},0.00001\n1,0.99998\n")
