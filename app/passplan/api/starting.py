"""Routes that help to start a network: one to try, and what a file of orbits holds."""

import time
from typing import Annotated, Any

from fastapi import APIRouter, Form
from pydantic import BaseModel, Field

from passplan.api import work
from passplan.api.context import ServiceDep
from passplan.api.imports import UploadedFile, file_of
from passplan.api.offload import offload
from passplan.domain.errors import Fault
from passplan.domain.shapes import parse_as
from passplan.domain.times import Time
from passplan.examples.network import example_network
from passplan.formats import File
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.elements.satellites import tracked_satellites
from passplan.formats.imports.resources import NO_RESOURCES
from passplan.formats.options import ImportOptions
from passplan.formats.reading import Reading
from passplan.limits import check_bytes, file_limits
from passplan.settings import Limits
from passplan.store import plans
from passplan.store.documents import Stored, unpack_plan

router = APIRouter(prefix="/v1", tags=["files"])


class ExampleNetwork(BaseModel):
    plan: dict[str, Any] = Field(description="For `PUT /v1/networks/{name}`.")
    orbits: list[dict[str, Any]] = Field(description="OMM elements of this hour, for its `/orbits`.")
    settings: dict[str, Any] = Field(description="For its `PATCH`.")


class SatellitesForm(BaseModel):
    orbits: list[UploadedFile] = Field(min_length=1, description="Elements or ephemerides.")
    resources_plan: str | None = Field(None, description="A stored plan, whose satellites keep their ids.")
    encoding: str | None = Field(None, description="The code page of files that are not Unicode.")


class FoundSatellite(BaseModel):
    id: str = Field(description="As a plan of its passes would have it.")
    norad_id: int | None
    epoch: Time | None = Field(description="Of its newest elements. Null if it has only an ephemeris.")


class FoundSatellites(BaseModel):
    items: list[FoundSatellite]
    warnings: list[Fault]


@router.get("/example-network")
async def get_example_network() -> ExampleNetwork:
    """Made-up stations, satellites and orbits, from which three requests make a live network."""
    return ExampleNetwork(**example_network(int(time.time())))


@router.post("/satellites")
async def find_satellites(
    service: ServiceDep, form: Annotated[SatellitesForm, Form(media_type="multipart/form-data")]
) -> FoundSatellites:
    """The satellites that files of orbits hold, to choose from. Nothing is stored."""
    files = [await file_of(each) for each in form.orbits]
    resources = await service.call(plans.load, form.resources_plan) if form.resources_plan else None
    return await offload(_found_in, files, resources, form.encoding, service.limits, heavy=True)


def _found_in(
    files: list[File], stored: Stored | None, encoding: str | None, limits: Limits
) -> FoundSatellites:
    for file in files:
        check_bytes(file.data, limits, file.name)
    reading = Reading(parse_as(ImportOptions, {"encoding": encoding}), file_limits(limits))
    resources = unpack_plan(stored) if stored else NO_RESOURCES
    items = []
    for satellite in tracked_satellites(read_orbits(files, reading), resources, reading):
        elements = satellite.trajectory.newest_elements
        epoch = round(elements.epoch_s) if elements else None
        items.append(FoundSatellite(id=satellite.id, norad_id=satellite.number, epoch=epoch))
    return FoundSatellites(items=items, warnings=work.abridged(reading.warnings, work.MAX_WARNINGS))
