"""A table with a task on each row."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from passplan.formats.imports.drafts import Draft, Origin, Span, as_document
from passplan.formats.imports.lengths import add_end_from_length, requested_duration_s
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.priorities import numbers_to_weights, priority_or_number
from passplan.formats.imports.statuses import status
from passplan.formats.options import KIND_WINDOWS
from passplan.formats.quantities.measures import (
    ANGLE,
    COUNT,
    DURATION,
    RATE,
)
from passplan.formats.reading import Cancelled, Reading, listed, quoted
from passplan.formats.tables import cells
from passplan.formats.tables.columns import (
    Column,
    Field,
    Layout,
    label_field,
    quantity_field,
    seconds_field,
    time_field,
)
from passplan.formats.tables.grid import Row, word
from passplan.formats.tables.records import read_records
from passplan.formats.tables.table import Record, Stated, Table

_EDGES = {
    "start": "start aos begin rise 开始 起始 入境 进站",
    "end": "end los stop finish set 结束 截止 出境 出站",
}
_WINDOWS = {
    "": "pass window contact task 任务 弧段 可视弧段",
    "downlink_": "downlink dl 数传",
    "ttc_": "ttc 测控",
}
_PIN_FIELDS = ("pin_antenna", "pin_recorder", "pin_start", "pin_end")
_TASK_FIELDS = (
    "satellite",
    "priority",
    "weight",
    "requested",
    "channel_rates_mbps",
    "downlink_band",
    "ttc_band",
    "min_duration_s",
    "max_parts",
    "min_part_s",
    "setup_s",
    "teardown_s",
)


def _window_fields() -> Iterator[tuple[str, Field]]:
    for (prefix, windows), (edge, edges) in product(_WINDOWS.items(), _EDGES.items()):
        names = [*windows.split(), *([] if prefix else [""])]
        yield prefix + edge, time_field(" ".join(map("".join, product(names, edges.split()))))


_WINDOW_FIELDS = dict(_window_fields())
TASKS = Layout(
    {
        "id": label_field(
            "task task_id task_name pass_id request_id 任务 任务编号 任务id 任务号 任务名称 编号"
        ),
        "contact_id": label_field("reservation_id booking_id observation_id"),
        "status": Field(
            status,
            "contact_status booking_status pass_status state 状态",
            has_variants=True,
            is_incidental=True,
        ),
        "cancelled": Field(cells.boolean, "canceled is_cancelled", has_variants=True, is_incidental=True),
        "satellite": label_field(
            "sat satellite_id satellite_name sat_id sat_name spacecraft sc sc_name "
            "norad norad_id norad_cat_id "
            "卫星 卫星名称 卫星编号 卫星代号 卫星id",
        ),
        "station": label_field(
            "station_id station_name ground_station gs gs_id gs_name ground_station_id site facility "
            "observer "
            "地面站 地面站名称 地面站编号 测站 站点 接收站",
        ),
        "priority": Field(priority_or_number, "prio 优先级 任务优先级 重要性 任务重要性"),
        "weight": quantity_field(
            COUNT, "权重", is_incidental=True
        ),  # Some tables have a mass under this title.
        "requested": Field(cells.boolean, is_incidental=True),  # Some tables have a date under this title.
        "kind": Field(cells.kind, "type task_type task_kind 任务类型 类型"),
        "date": time_field("day 日期"),
        **_WINDOW_FIELDS,
        "option": Field(cells.text, "alternative"),
        "antennas": Field(cells.ids, "antenna 天线 可用天线"),
        "array": Field(cells.ids),
        "channel_rates_mbps": Field(cells.rates, "channel_rates rates rate 码速率 下行码速率", RATE),
        "downlink_band": Field(cells.text),
        "ttc_band": Field(cells.text),
        "length": Field(
            cells.duration_readings,
            "duration dur 时长 弧长 持续时间",
            DURATION,
            has_variants=True,
            is_incidental=True,
        ),
        "duration_s": Field(cells.duration_readings, "requested_duration wanted 需求时长", DURATION),
        "min_duration_s": seconds_field("min_duration minimum_duration 最短时长"),
        "max_parts": quantity_field(COUNT, "parts"),
        "min_part_s": seconds_field("min_part"),
        "setup_s": seconds_field("setup 准备"),
        "teardown_s": seconds_field("teardown"),
        "peak_elevation_deg": quantity_field(
            ANGLE,
            "peak_elevation max_elevation max_elevation_deg maximum_elevation max_el max_altitude",
            has_variants=True,
            is_incidental=True,
        ),
        "peak_at": time_field(),
        "pin": Field(cells.boolean, "pinned"),
        "pin_antenna": Field(cells.text),
        "pin_recorder": Field(cells.text),
        "pin_start": time_field(),
        "pin_end": time_field(),
    },
    required=("satellite", "station"),
    unused="access minrangetime maxelevationtime tca aosaz losaz maxelaz orbit vis "
    "passnumber notes comment 备注 序号",
)


def is_task_header(row: Row) -> bool:
    keys = TASKS.keys_in(row)
    has_length = "start" in keys and not keys.isdisjoint(("length", "duration_s"))
    return has_length or any({prefix + "start", prefix + "end"} <= keys for prefix in _WINDOWS)


def read_tasks(table: Table, names: PlanNames, reading: Reading) -> list[Draft]:
    options = {"satellite": reading.options.satellite, "station": reading.options.station}
    table.stated = {key: Stated(value, key) for key, value in options.items() if value} | dict(table.stated)
    drafts: list[Draft] = []
    with_options: dict[str, Draft] = {}
    records = read_records(table, TASKS, reading, names.has, partial(_is_meant, table, names))
    records = _without_cancelled(records, reading)
    numbers_to_weights(records, reading)
    for record in records:
        option = _option(record, reading) if add_end_from_length(record, reading) else None
        if option is None:
            continue
        times_s = [record.values[key].timestamp() for key in _WINDOW_FIELDS if key in record.values]
        span = Span(min(times_s), max(times_s))
        task = _task(record, span, reading)
        if "option" not in record.values:
            drafts.append(Draft(task | option, Origin([record]), span))
        elif "id" not in task:
            reading.refuse(record.place("option"), "an option needs the id of its task")
        elif task["id"] in with_options:
            _add_option(with_options[task["id"]], task, option, record, reading)
        else:
            drafts.append(Draft(task | {"options": [option]}, Origin([record])))
            with_options[task["id"]] = drafts[-1]
    return drafts


def _is_meant(table: Table, names: PlanNames, key: str, column: Column) -> bool:
    """Tables that know nothing of these fields have columns with their titles."""
    if key not in ("array", "max_parts", "contact_id"):
        return True
    keys, texts = TASKS.keys_in(table.header), [str(cell) for cell in table.cells_in(column)]
    if key == "max_parts":
        return "min_part_s" in keys or word(column.title) != "parts"
    if key == "contact_id":
        return "id" not in keys and len(set(texts)) == len(texts)
    arrays = list(map(cells.ids, texts))
    if names.has_antennas:
        return not arrays or any(names.antennas.find(name) for array in arrays for name in array)
    return any(len(array) > 1 for array in arrays) and "antennas" not in keys


def _without_cancelled(records: list[Record], reading: Reading) -> list[Record]:
    kept, named = [], []
    for record in records:
        values = record.values
        if "contact_id" in values:
            values["id"] = values.pop("contact_id")
        if values.get("status") != "cancelled" and not values.get("cancelled"):
            kept.append(record)
            continue
        named.append(values.get("id", f"row {record.row.number}"))
        times_s = [round(values[key].timestamp()) for key in _WINDOW_FIELDS if key in values]
        if "option" not in values:
            span = (min(times_s), max(times_s)) if times_s else None
            reading.cancelled.append(
                Cancelled(values.get("id"), values["satellite"], values["station"], span)
            )
    if named:
        reading.warn(records[0].table.grid.place, f"cancelled or failed, so left out: {listed(named)}")
    return kept


def _task(record: Record, span: Span, reading: Reading) -> dict[str, Any]:
    values = record.values
    task = {key: values[key] for key in ("id", *_TASK_FIELDS) if key in values}
    if values.get("status") == "booked":
        task.setdefault("requested", True)
    if (duration_s := requested_duration_s(record, span, reading)) is not None:
        task["duration_s"] = duration_s
    pin = {key.removeprefix("pin_"): as_document(values[key]) for key in _PIN_FIELDS if key in values}
    if pin and values.get("pin") is False:
        reading.refuse(record.place("pin"), f"says no, but the row pins its {next(iter(pin))}")
    elif pin or values.get("pin"):
        task["pin"] = pin
    return task


def _option(record: Record, reading: Reading) -> dict[str, Any] | None:
    values = record.values
    option: dict[str, Any] = {
        key: values[key] for key in ("station", "antennas", "array", "peak_elevation_deg") if key in values
    }
    if "peak_at" in values:
        option["peak_at"] = as_document(values["peak_at"])
    own = tuple(name for name in ("downlink", "ttc") if f"{name}_start" in values or f"{name}_end" in values)
    wanted = KIND_WINDOWS[values["kind"]] if "kind" in values else own or KIND_WINDOWS[reading.options.kind]
    if surplus := set(own) - set(wanted):
        reading.refuse(record.place("kind"), f"is {values['kind']}, but the row has a {surplus.pop()} window")
        return None
    if "kind" not in values and len(own) == 1 and "start" in values:
        reading.refuse(record.place("kind"), f"has both `start` and `{own[0]}_start`, so it needs a `kind`")
        return None
    for name in wanted:
        prefix = f"{name}_" if name in own or "start" not in record.table.columns else ""
        for key in (prefix + "start", prefix + "end"):
            if key not in values:
                reading.refuse(record.place(key), f"has no `{key}`, which a {name} window needs")
                return None
        if values[prefix + "end"] < values[prefix + "start"]:
            reading.refuse(record.place(prefix + "end"), "is before its start")
            return None
        option[name] = {edge: as_document(values[prefix + edge]) for edge in _EDGES}
    return option


def _add_option(
    draft: Draft, task: dict[str, Any], option: dict[str, Any], record: Record, reading: Reading
) -> None:
    for key, value in task.items():
        if draft.task.setdefault(key, value) != value:
            message = f"differs from {quoted(draft.task[key])} in an earlier option of this task"
            reading.refuse(record.place(key), message, value)
    draft.task["options"].append(option)
    draft.origin.records.append(record)
