import lowest_versions
import pytest


@pytest.mark.parametrize(
    ("requirement", "pinned"),
    [
        ("python-calamine>=0.4", "python-calamine==0.4"),
        ("a[b] >= 1.2, <2; sys_platform == 'win32'", "a[b]==1.2; sys_platform == 'win32'"),
    ],
)
def test_a_lower_bound_becomes_a_pin(requirement, pinned):
    assert lowest_versions.pin(requirement) == pinned


def test_a_dependency_needs_a_lower_bound():
    with pytest.raises(SystemExit, match="needs a lowest version"):
        lowest_versions.pin("numpy<3")


def test_extras_are_pinned_only_when_asked_for():
    (added,) = set(lowest_versions.pins(["cluster"])) - set(lowest_versions.pins([]))
    assert added.startswith("distributed==")
