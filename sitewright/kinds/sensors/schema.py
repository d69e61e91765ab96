"""The fields of a sensors scenario."""

from marshmallow import fields, validate

from sitewright.kinds.kind import SiteSchema
from sitewright.model.common import ScenarioSchema, about
from sitewright.model.terrain import skip_off_terrain
from sitewright.schema import NOT_NEGATIVE, Number, Object, Schema

_SLOPE = validate.Range(min=1e-9, max=1e9)


class SensorSchema(Schema):
    range_m = Number(
        required=True,
        validate=validate.Range(min=1e-3, max=1e8),
        metadata=about("The distance at which the chance of detection is a half.", primary=True),
    )
    range_slope = Number(validate=_SLOPE, metadata=about("How sharply it fades, per metre. Default: 30 / range_m."))
    pan_deg = Number(
        load_default=60.0,
        validate=validate.Range(min=0, max=360, min_inclusive=False),
        metadata=about("Half the horizontal field of view; 360 sees all round.", primary=True),
    )
    pan_slope = Number(load_default=0.15, validate=_SLOPE, metadata=about("How sharp its edge is, per degree."))
    tilt_deg = Number(
        load_default=60.0,
        validate=validate.Range(min=0, max=180, min_inclusive=False),
        metadata=about("Half the vertical field of view.", primary=True),
    )
    tilt_slope = Number(load_default=0.15, validate=_SLOPE, metadata=about("How sharp its edge is, per degree."))


class SensorsSchema(ScenarioSchema):
    skip_off_terrain = skip_off_terrain()
    terrain = Object(metadata=about("The ground's heights. Absent: level ground.", primary=True, accepts=["raster"]))
    sensor = fields.Nested(SensorSchema, required=True, metadata=about("What each sensor detects.", primary=True))
    height_m = Number(load_default=10.0, validate=NOT_NEGATIVE, metadata=about("The mast's height.", primary=True))
    target_height_m = Number(
        validate=NOT_NEGATIVE, metadata=about("Height above the ground of demand that has none of its own. Default: 0.")
    )


class SensorSiteSchema(SiteSchema):
    azimuth_deg = Number(validate=validate.Range(min=-360, max=360))
    tilt_deg = Number(validate=validate.Range(min=-90, max=90))
    height_m = Number(validate=NOT_NEGATIVE)
