"""The columns of a workbook's sheets, apart from its tasks."""

from passplan.formats.quantities.measures import (
    ALTITUDE,
    ANGLE,
    CONTACT_PRICE,
    COUNT,
    DURATION,
    FREQUENCY,
    LATITUDE,
    LONGITUDE,
    MINUTE_PRICE,
    MONEY,
    RATE,
    SHARE,
    SIZE,
    SYMBOL_RATE,
)
from passplan.formats.tables import cells
from passplan.formats.tables.columns import (
    Field,
    Layout,
    label_field,
    quantity_field,
    seconds_field,
    time_field,
)

_STATION = label_field("station_id site 地面站")
_SWITCH = seconds_field("switch 切换")
_FLOWN = {
    "satellite": Field(cells.text),
    "station": Field(cells.text),
    "kind": Field(cells.kind),
    "start": time_field(),
    "end": time_field(),
    "cost": quantity_field(MONEY),
}

SHEETS = {
    "Stations": Layout(
        {
            "id": label_field(
                "station station_id station_name ground_station gs_id name site site_id site_name 地面站 编号"
            ),
            "latitude_deg": quantity_field(LATITUDE, "latitude lat 纬度"),
            "longitude_deg": quantity_field(LONGITUDE, "longitude lon long lng 经度"),
            "altitude_m": quantity_field(ALTITUDE, "altitude alt height elevation_m 海拔"),
            "min_elevation_deg": quantity_field(ANGLE, "min_elevation 最低仰角"),
            "min_peak_elevation_deg": quantity_field(ANGLE, "min_peak_elevation"),
            "max_elevation_deg": quantity_field(ANGLE, "max_elevation keyhole"),
            "min_ttc_elevation_deg": quantity_field(ANGLE, "min_ttc_elevation"),
            "lead_s": seconds_field("lead_time"),
            "confirms": Field(cells.boolean),
            "provider_json": Field(cells.json_object),
            "min_contact_s": seconds_field("min_contact"),
            "max_contact_s": seconds_field("max_contact"),
            "antennas": Field(cells.ids, "antenna antenna_count number_of_antennas"),
            "bands": Field(cells.bands, "band frequency_bands"),
        },
        required=("id",),
    ),
    "Antennas": Layout(
        {
            "id": label_field("antenna antenna_id name 天线 编号"),
            "station": _STATION,
            "capability": Field(cells.capability, "天线能力 能力"),
            "bands": Field(cells.bands, "band 频段"),
            "cost_per_contact": quantity_field(
                CONTACT_PRICE, "cost_per_pass price_per_contact price_per_pass"
            ),
            "cost_per_minute": quantity_field(MINUTE_PRICE, "cost_per_min price_per_minute"),
            "billing_step_s": seconds_field("billing_step billing_increment"),
            "switch_s": _SWITCH,
        },
        required=("id", "station"),
    ),
    "Recorders": Layout(
        {
            "id": label_field("recorder recorder_id name 记录器 编号"),
            "station": _STATION,
            "channels": quantity_field(COUNT, "逻辑记录器个数"),
            "channel_rate_mbps": quantity_field(RATE, "channel_rate 逻辑码速率"),
            "total_rate_mbps": quantity_field(RATE, "total_rate 物理码速率"),
            "switch_s": _SWITCH,
        },
        required=("id", "station"),
    ),
    "Satellites": Layout(
        {
            "id": label_field("satellite satellite_id name 卫星 编号"),
            "imaging": Field(cells.boolean, "遥感"),
            "exclusive": Field(cells.boolean),
            "channel_rates_mbps": Field(cells.rates, "channel_rates 码速率 下行码速率", RATE),
            "antenna_ranks": Field(cells.ranks, "天线首选性"),
            "recorder_ranks": Field(cells.ranks, "记录器首选性"),
            "mission": Field(cells.text),
            "downlink_band": Field(cells.text),
            "ttc_band": Field(cells.text),
            "norad_id": Field(cells.text, "norad norad_cat_id catalogue_number catalog_number"),
            "passes_min_elevation_deg": quantity_field(ANGLE, "min_elevation_deg min_elevation"),
            "passes_min_peak_elevation_deg": quantity_field(
                ANGLE, "min_peak_elevation_deg min_peak_elevation"
            ),
            "passes_min_sun_elevation_deg": quantity_field(ANGLE, "min_sun_elevation_deg min_sun_elevation"),
            "passes_min_length_s": seconds_field("min_length_s min_length"),
            "passes_max_length_s": seconds_field("max_length_s max_length"),
            "storage_capacity_gbit": quantity_field(
                SIZE, "storage_gbit capacity_gbit storage storage_capacity capacity"
            ),
            "storage_initial_gbit": quantity_field(
                SIZE, "initial_gbit on_board_gbit on_board storage_initial"
            ),
            "storage_initial_at": time_field("initial_at"),
            "passes_kind": Field(cells.kind),
            "passes_priority": Field(cells.priority),
            "passes_setup_s": seconds_field("passes_setup"),
            "passes_teardown_s": seconds_field("passes_teardown"),
            "transmitter_frequency_hz": quantity_field(
                FREQUENCY, "transmitter_frequency frequency_hz frequency downlink_frequency"
            ),
            "transmitter_mode": Field(cells.text, "modulation"),
            "transmitter_baud": quantity_field(SYMBOL_RATE, "baud baud_rate"),
            "weight": quantity_field(COUNT, "权重", is_incidental=True),  # It may be a mass.
        },
        required=("id",),
        is_timed=False,
    ),
    "Outages": Layout(
        {
            "station": _STATION,
            "antenna": Field(cells.text, "antenna_id antennas 天线"),
            "recorder": Field(cells.text, "recorder_id 记录器"),
            "satellite": label_field("sat satellite_id satellite_name spacecraft 卫星"),
            "whole_station": Field(cells.boolean),
            "start": time_field("begin from outage_start 开始"),
            "end": time_field("stop to until outage_end 结束"),
            "every_s": seconds_field("every repeat repeats repeat_every repeats_every"),
            "repeat_until": time_field("repeats_until"),
            "reason": label_field("cause description comment note notes remarks 原因"),
        },
        required=("start", "end"),
    ),
    "Masks": Layout(
        {
            "station": _STATION,
            "azimuth_deg": quantity_field(ANGLE, "azimuth az 方位角"),
            "elevation_deg": quantity_field(ANGLE, "elevation el min_elevation min_elevation_deg 仰角"),
        },
        required=("azimuth_deg", "elevation_deg"),
    ),
    "Acquisitions": Layout(
        {
            "satellite": label_field("sat satellite_id satellite_name spacecraft 卫星"),
            "start": time_field("begin acquisition_start 开始"),
            "end": time_field("stop acquisition_end 结束"),
            "rate_mbps": quantity_field(
                RATE, "rate data_rate data_rate_mbps acquisition_rate acquisition_rate_mbps"
            ),
            "length": Field(cells.duration_readings, "duration duration_s", DURATION),
            "size_gbit": quantity_field(SIZE, "size volume volume_gbit data_volume data_size data"),
        },
        required=("satellite", "start"),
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
            "wants_contacts": quantity_field(COUNT, is_per_period=True),
            "wants_contact_s": seconds_field("wants_contact", is_per_period=True),
            "wants_share": quantity_field(SHARE, "share"),
            "wants_max_gap_s": seconds_field("wants_max_gap max_gap max_gap_s"),
            "limits_contacts": quantity_field(COUNT, is_per_period=True),
            "limits_contact_s": seconds_field("limits_contact", is_per_period=True),
            "limits_cost": quantity_field(MONEY, "budget", is_per_period=True),
            "limits_min_gap_s": seconds_field("limits_min_gap min_gap min_gap_s"),
            "weight": quantity_field(COUNT),
            "paced": Field(cells.boolean),
            "owner": Field(cells.text),
        },
        required=("id",),
        is_timed=False,
    ),
    "Flown": Layout(_FLOWN, required=("satellite", "station")),
    "Flown totals": Layout(
        _FLOWN | {"contacts": quantity_field(COUNT), "contact_s": seconds_field("contact")},
        required=("satellite", "station"),
    ),
    "Goal starts": Layout({"goal": Field(cells.text), "start": time_field()}, required=("goal", "start")),
    "Predicted": Layout(
        {
            "satellite": Field(cells.text),
            "start": time_field(),
            "end": time_field(),
            "orbit": Field(cells.text),
            "epoch": time_field(),
            "norad_id": quantity_field(COUNT),
        },
        required=("satellite", "orbit", "epoch"),
    ),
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
