import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsumnet.errors import InputError
from nsumnet.tables.numbers import people, read_numbers


@pytest.mark.parametrize(
    "text",
    ["1234567", "1,234,567", "1.234.567", "1 234 567", "1\u202f234\u202f567", "1'234'567", "12,34,567", "1.234567E+06",
     "1,234567e6", "1.234.567,00", " +1234567.0 ", "'1234567", "１２３４５６７"],
)  # fmt: skip
def test_spellings_of_a_size(text):
    assert people(text, "It") == 1_234_567


def test_a_point_before_three_digits_is_ambiguous_in_a_size():
    with pytest.raises(InputError, match="--decimal"):
        people("12.700", "It")
    assert people("12.700", "It", ",") == people("12,700", "It") == 12_700


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,443", "0,5"], [1.443, 0.5]),
        (["1,443", "0.5"], [1443, 0.5]),
        (["1.443", "2.000,5"], [1443, 2000.5]),
        (["NA", ".", ".a", "", "n/a", "\u22123"], [np.nan] * 5 + [-3]),
    ],
)
def test_a_column_settles_its_own_decimal_mark(cells, expected):
    values, unread = read_numbers(pd.Series(cells))
    np.testing.assert_array_equal(values, expected)
    assert not unread.any()


def test_a_column_that_contradicts_itself_or_the_option_is_refused():
    with pytest.raises(InputError, match="'1,443' in row 3"):
        read_numbers(pd.Series(["0.5", "0,5", "1,443"]), usual=".")
    with pytest.raises(InputError, match=r"'1\.69' in row 2"):
        read_numbers(pd.Series(["1.443", "1.69"]), decimal=",")


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_float_is_read_back_exactly(number, mark):
    assert read_numbers(pd.Series([repr(number).replace(".", mark)]), decimal=mark)[0][0] == number
