from burntrack.settings.tracking import TrackingSettings


def test_groups_are_equal_by_value_even_after_a_copy_with_changes():
    settings = TrackingSettings()
    assert {settings: "found"}[TrackingSettings()] == "found"
    changed = settings.model_copy(update={"seed": settings.seed + 1})
    assert changed != settings
    assert {changed: "found"}[TrackingSettings(seed=settings.seed + 1)] == "found"
