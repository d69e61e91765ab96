"""The fields of a radio scenario and of its sites."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validates_schema
from marshmallow.validate import Length, Range

from sitewright.kinds.kind import SiteSchema
from sitewright.model.common import ScenarioSchema, about
from sitewright.propagation.hata import ENVIRONMENTS
from sitewright.propagation.models import MODELS
from sitewright.schema import Choice, Flag, Number, Object, Schema, Whole

MOST_SECTORS = 12
LEVEL = Range(-300, 300)
HEIGHT = Range(0.1, 100_000)
AZIMUTH = Range(-360, 360)
TILT = Range(-90, 90)

_PRESET_FIELDS = ("frequency_mhz", "eirp_dbm", "threshold_dbm", "height_m", "receiver_height_m", "noise_dbm")
PRESETS = {
    name: dict(zip(_PRESET_FIELDS, values, strict=True))
    for name, values in {
        "lte_800": (800.0, 60.0, -85.0, 30.0, 1.5, -97.0),
        "5g_3500": (3500.0, 70.0, -80.0, 25.0, 1.5, -87.0),
        "lora_868": (868.0, 16.0, -127.0, 30.0, 1.5, -117.0),
        "lora_915": (915.0, 22.0, -122.0, 30.0, 1.5, -117.0),
    }.items()
}


class RadioSchema(ScenarioSchema):
    preset = Choice(PRESETS, metadata=about("Typical frequency, power, threshold and heights.", primary=True))
    frequency_mhz = Number(validate=Range(1, 1e6), metadata=about("The carrier frequency.", primary=True))
    eirp_dbm = Number(validate=LEVEL, metadata=about("Power radiated in the best direction.", primary=True))
    power_dbm = Number(validate=LEVEL, metadata=about("In place of eirp_dbm: power into the antenna."))
    threshold_dbm = Number(validate=LEVEL, metadata=about("The weakest level that counts as covered.", primary=True))
    height_m = Number(validate=HEIGHT, metadata=about("Masts, above the ground; 30 by default.", primary=True))
    receiver_height_m = Number(validate=HEIGHT, metadata=about("Receivers, above the ground; 1.5 by default."))
    noise_dbm = Number(validate=LEVEL, metadata=about("The receiver's noise, for SINR; -97 by default."))
    shadowing_db = Number(validate=Range(0, 50), metadata=about("The deviation of log-normal shadowing."))
    model = Choice(MODELS, metadata=about("Path loss; by default the one that fits the data.", primary=True))
    terrain = Object(metadata=about("Ground heights.", primary=True, accepts=["raster"]))
    links = Object(metadata=about("For the model 'table': site, demand and loss_db.", accepts=["table"]))
    environment = Choice(ENVIRONMENTS, metadata=about("For 'hata' and 'cost231'; urban by default."))
    line_of_sight = Flag(metadata=about("For the 3GPP models; false by default."))
    polarization = Choice(["vertical", "horizontal"], metadata=about("For 'terrain'; vertical by default."))
    delta_n = Number(validate=Range(0, 150), metadata=about("For 'terrain': refractivity lapse; 45 a km by default."))
    clutter_m = Number(validate=Range(0, 1000), metadata=about("For 'terrain': the height of trees or buildings."))
    antenna = fields.Raw(metadata=about("'omni', 'sector', a sector's shape, or a pattern.", accepts=["antenna"]))
    sectors = Whole(validate=Range(1, MOST_SECTORS), metadata=about("Antennas on each site.", primary=True))


class AimSchema(Schema):
    azimuth_deg = Number(required=True, validate=AZIMUTH)
    tilt_deg = Number(load_default=0.0, validate=TILT)


class RadioSiteSchema(SiteSchema):
    height_m = Number(validate=HEIGHT)
    eirp_dbm = Number(validate=LEVEL)
    azimuth_deg = Number(validate=AZIMUTH)
    tilt_deg = Number(validate=TILT)
    sectors = fields.List(fields.Nested(AimSchema), validate=Length(1, MOST_SECTORS))

    @validates_schema
    def _one_aim(self, data: Mapping[str, Any], **_: Any) -> None:
        for name in ("azimuth_deg", "tilt_deg"):
            if name in data and "sectors" in data and data[name] != data["sectors"][0][name]:
                raise ValidationError("Differs from that of the first of 'sectors'. Give only one of the two.", name)
