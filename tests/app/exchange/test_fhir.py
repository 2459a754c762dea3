import json
from dataclasses import replace
from datetime import date

import pytest
from fhir.resources.R4B.bundle import Bundle

from algorithms.clinical.entry_check import EntryCheck
from algorithms.clinical.measures import Kind, Measure
from app.cli.main import main
from app.records.audit import Action
from app.services.exchange.fhir import _UCUM_CODES, fhir_bundle
from app.services.measures import Catalog, add_own_measure, measurement_of
from app.services.safety import SafetyService

CONFIRMED_LOINC = {
    *("8867-4", "85354-9", "8480-6", "8462-4", "2708-6", "59408-5"),
    *("64098-7", "89423-8", "72089-6", "75859-9", "9269-2", "72106-8"),
}


@pytest.fixture
def measured(clinic, patient, visit):
    """With a value of every measure that can be entered."""
    own = add_own_measure(clinic, Measure("", "Grip “left”", "lbf"))
    for measure in Catalog([own]).entered:
        value = {Kind.NUMBER: measure.least or 1.0, Kind.TEXT: "<b>cane</b>"}.get(measure.kind)
        clinic.measurements.add([measurement_of(visit.id, measure.key, value or measure.categories[2])])
    signs = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "pulse_bpm": 70, "spo2_percent": 97}
    SafetyService(clinic).save_check(patient, EntryCheck(signs))
    details = {"name": "山田 <花子>", "sex": "female", "birth_date": date(1950, 2, 3), "diagnosis": "Stroke"}
    return clinic.patients.save(replace(patient, **details))


def observations(bundle):
    resources = [entry.resource for entry in bundle.entry]
    return {each.code.coding[-1].code: each for each in resources if type(each).__name__ == "Observation"}


def test_the_command_writes_a_valid_bundle_and_audits_it(clinic, measured, tmp_path):
    path = tmp_path / "bundle.json"
    assert main(["export-fhir", str(path), "--patient", measured.code, "--data-dir", str(clinic.folder)]) == 0
    bundle = Bundle.model_validate_json(path.read_bytes())
    found = observations(bundle)
    assert bundle.entry[0].resource.name[0].text == "山田 <花子>"
    assert {each.subject.reference for each in found.values()} == {bundle.entry[0].fullUrl}
    assert len({entry.fullUrl for entry in bundle.entry}) == len(bundle.entry)
    assert (found["tug"].code.coding[0].code, found["tug"].valueQuantity.code) == ("89423-8", "s")
    assert len(found["berg"].code.coding) == len(found["10mwt_speed"].code.coding) == 1
    assert found["ashworth"].valueCodeableConcept.text == "1+"
    assert [(each.valueQuantity.value, each.valueQuantity.code) for each in found["85354-9"].component] == [
        (120, "mm[Hg]"),
        (80, "mm[Hg]"),
    ]
    assert found["grip_“left”"].valueQuantity.system is None
    assert bundle.meta is None
    assert clinic.audit.entries(measured.id)[0].action is Action.EXPORTED


def test_only_confirmed_loinc_codes_are_used(clinic, measured):
    used = set()
    json.loads(
        json.dumps(fhir_bundle(clinic, measured.id)),
        object_hook=lambda node: used.add(node["code"]) if node.get("system") == "http://loinc.org" else None,
    )
    assert used == CONFIRMED_LOINC


def test_every_standard_unit_has_a_ucum_code():
    assert {measure.unit for measure in Catalog().all} <= _UCUM_CODES.keys()


def test_simulated_data_is_tagged_and_ids_last(clinic, measured):
    before = fhir_bundle(clinic, measured.id)
    clinic.patients.save(replace(measured, simulated=True))
    bundle = Bundle.model_validate(fhir_bundle(clinic, measured.id))
    assert {each.meta.security[0].code for each in (bundle, *(entry.resource for entry in bundle.entry))} == {
        "HTEST"
    }
    assert [entry.fullUrl for entry in bundle.entry] == [entry["fullUrl"] for entry in before["entry"]]


def test_an_unknown_code_is_refused(clinic, tmp_path, capsys):
    assert (
        main(["export-fhir", str(tmp_path / "b.json"), "--patient", "X", "--data-dir", str(clinic.folder)])
        == 2
    )
    assert "No patient has the code" in capsys.readouterr().err
