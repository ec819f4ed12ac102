"""All tuning values of a catalog."""

from burntrack.settings.approaches import ApproachSettings
from burntrack.settings.association import AssignmentSettings, DiscoverySettings
from burntrack.settings.breakups import BreakupSettings
from burntrack.settings.gating import ClutterSettings, ScreeningSettings
from burntrack.settings.group import SettingsGroup
from burntrack.settings.planning import PlanningSettings
from burntrack.settings.sensors import CalibrationSettings, DiagnosisSettings
from burntrack.settings.smoothing import SmoothingSettings
from burntrack.settings.tracking import TrackingSettings


class Settings(SettingsGroup):
    tracking: TrackingSettings = TrackingSettings()
    screening: ScreeningSettings = ScreeningSettings()
    clutter: ClutterSettings = ClutterSettings()
    assignment: AssignmentSettings = AssignmentSettings()
    discovery: DiscoverySettings = DiscoverySettings()
    breakups: BreakupSettings = BreakupSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    diagnosis: DiagnosisSettings = DiagnosisSettings()
    smoothing: SmoothingSettings = SmoothingSettings()
    approaches: ApproachSettings = ApproachSettings()
    planning: PlanningSettings = PlanningSettings()
