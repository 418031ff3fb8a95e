import pytest

from frontend.wording import alike, number, share, skill, zone_title


@pytest.mark.parametrize(
    ("value", "text"), [(1711310.4, "1,711,310 m"), (14.1549, "14.15 m"), (-0.04791, "−0.04791 m"), (-1e-12, "0 m")]
)
def test_a_number_has_four_digits_and_keeps_all_its_whole_ones(value, text):
    assert number(value, "m") == text


def test_only_all_is_a_hundred_per_cent():
    assert [share(1), share(0.99999), share(0.29)] == ["100 %", "99.99 %", "29 %"]


def test_a_score_has_four_decimals_unless_it_is_hopeless():
    assert [skill(0.99704), skill(-318068.09), skill(None)] == ["0.9970", "−318,068", "–"]


def test_the_terms_of_a_sum_share_their_decimals():
    assert alike([626.297, 29298.61, 0, -235.4]) == ["626.3", "29,298.6", "0", "−235.4"]


def test_a_fixed_zone_is_named_by_its_true_offset():
    zones = ("Etc/GMT+8", "Etc/GMT-10", "Europe/Belgrade")
    assert [zone_title(zone) for zone in zones] == ["UTC−08:00", "UTC+10:00", "Europe/Belgrade"]
