"""The columns of a workbook's sheets, apart from its tasks."""

from passplan.formats.tables import cells
from passplan.formats.tables.columns import (
    DEGREES,
    MBPS,
    Field,
    Layout,
    label_field,
    seconds_field,
    time_field,
)

GBIT = ("gbit", "gbits")
_STATION = label_field("station_id site 地面站")
_SWITCH = seconds_field("switch 切换")
_FLOWN = {
    "satellite": Field(cells.text),
    "station": Field(cells.text),
    "kind": Field(cells.kind),
    "start": time_field(),
    "end": time_field(),
    "cost": Field(cells.number),
}

SHEETS = {
    "Stations": Layout(
        {
            "id": label_field("station station_id name 地面站 编号"),
            "latitude_deg": Field(cells.coordinate, "latitude lat 纬度", DEGREES),
            "longitude_deg": Field(cells.coordinate, "longitude lon 经度", DEGREES),
            "altitude_m": Field(cells.number, "altitude 海拔", {"m": 1}),
            "min_elevation_deg": Field(cells.coordinate, "min_elevation 最低仰角", DEGREES),
            "min_peak_elevation_deg": Field(cells.coordinate, "min_peak_elevation", DEGREES),
            "lead_s": seconds_field("lead_time"),
        },
        required=("id",),
    ),
    "Antennas": Layout(
        {
            "id": label_field("antenna antenna_id name 天线 编号"),
            "station": _STATION,
            "capability": Field(cells.capability, "天线能力 能力"),
            "bands": Field(cells.bands, "band 频段"),
            "cost_per_contact": Field(cells.number, "cost_per_pass"),
            "cost_per_minute": Field(cells.number),
            "switch_s": _SWITCH,
        },
        required=("id", "station"),
    ),
    "Recorders": Layout(
        {
            "id": label_field("recorder recorder_id name 记录器 编号"),
            "station": _STATION,
            "channels": Field(cells.number, "逻辑记录器个数"),
            "channel_rate_mbps": Field(cells.rate, "channel_rate 逻辑码速率", MBPS),
            "total_rate_mbps": Field(cells.rate, "total_rate 物理码速率", MBPS),
            "switch_s": _SWITCH,
        },
        required=("id", "station"),
    ),
    "Satellites": Layout(
        {
            "id": label_field("satellite satellite_id name 卫星 编号"),
            "imaging": Field(cells.boolean, "遥感"),
            "exclusive": Field(cells.boolean),
            "channel_rates_mbps": Field(cells.rates, "channel_rates 码速率 下行码速率", MBPS),
            "antenna_ranks": Field(cells.ranks, "天线首选性"),
            "recorder_ranks": Field(cells.ranks, "记录器首选性"),
            "mission": Field(cells.text),
            "downlink_band": Field(cells.text),
            "ttc_band": Field(cells.text),
            "norad_id": Field(cells.text, "norad norad_cat_id catalogue_number catalog_number"),
            "passes_min_elevation_deg": Field(cells.coordinate, "min_elevation_deg min_elevation", DEGREES),
            "passes_min_peak_elevation_deg": Field(
                cells.coordinate, "min_peak_elevation_deg min_peak_elevation", DEGREES
            ),
            "storage_capacity_gbit": Field(cells.number, "storage_gbit capacity_gbit storage", GBIT),
            "storage_initial_gbit": Field(cells.number, "initial_gbit on_board_gbit on_board", GBIT),
            "storage_initial_at": time_field("initial_at"),
            "passes_kind": Field(cells.kind),
            "passes_priority": Field(cells.priority),
            "passes_setup_s": seconds_field("passes_setup"),
            "passes_teardown_s": seconds_field("passes_teardown"),
        },
        required=("id",),
        is_timed=False,
    ),
    "Outages": Layout(
        {
            "antenna": Field(cells.text, "天线"),
            "recorder": Field(cells.text, "记录器"),
            "start": time_field("开始"),
            "end": time_field("stop 结束"),
            "reason": Field(cells.text, "原因"),
        },
        required=("start", "end"),
    ),
    "Masks": Layout(
        {
            "station": _STATION,
            "azimuth_deg": Field(cells.coordinate, "azimuth 方位角", DEGREES),
            "elevation_deg": Field(cells.coordinate, "elevation 仰角", DEGREES),
        },
        required=("station",),
    ),
    "Acquisitions": Layout(
        {
            "satellite": label_field("sat satellite_id satellite_name spacecraft 卫星"),
            "start": time_field("begin acquisition_start 开始"),
            "end": time_field("stop acquisition_end 结束"),
            "rate_mbps": Field(cells.rate, "rate acquisition_rate acquisition_rate_mbps", MBPS),
        },
        required=("satellite", "start", "end", "rate_mbps"),
    ),
    "Goals": Layout(
        {
            "id": label_field("goal goal_id name"),
            "satellites": Field(cells.ids, "satellite"),
            "missions": Field(cells.ids, "mission"),
            "each": Field(cells.each),
            "kind": Field(cells.kind),
            "stations": Field(cells.ids, "station"),
            "start": time_field(),
            "end": time_field(),
            "every_s": seconds_field("every period"),
            "wants_contacts": Field(cells.number),
            "wants_contact_s": seconds_field("wants_contact"),
            "wants_share": Field(cells.number, "share"),
            "wants_max_gap_s": seconds_field("wants_max_gap max_gap max_gap_s"),
            "limits_contacts": Field(cells.number),
            "limits_contact_s": seconds_field("limits_contact"),
            "limits_cost": Field(cells.number, "budget"),
            "limits_min_gap_s": seconds_field("limits_min_gap min_gap min_gap_s"),
            "weight": Field(cells.number),
            "paced": Field(cells.boolean),
        },
        required=("id",),
        is_timed=False,
    ),
    "Flown": Layout(_FLOWN, required=("satellite", "station")),
    "Flown totals": Layout(
        _FLOWN | {"contacts": Field(cells.number), "contact_s": seconds_field("contact")},
        required=("satellite", "station"),
    ),
    "Goal starts": Layout({"goal": Field(cells.text), "start": time_field()}, required=("goal", "start")),
    "Rules": Layout(
        {
            "name": Field(cells.text),
            "antenna_switch_s": seconds_field("antenna_switch 天线切换"),
            "recorder_switch_s": seconds_field("recorder_switch 记录器切换"),
            "min_downlink_s": seconds_field("min_downlink"),
            "objective": Field(cells.objective),
            "history_since": time_field(),
            "history_wants_until": time_field(),
        },
        is_timed=False,
    ),
}
STATION_PARTS = {"Antennas": "antennas", "Recorders": "recorders", "Masks": "horizon_mask"}
HISTORY_PARTS = {"Flown": "contacts", "Flown totals": "totals", "Goal starts": "starts"}
