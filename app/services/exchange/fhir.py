"""A patient's scores as an HL7 FHIR R4 bundle: one Observation for each day and measure."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote
from uuid import UUID, uuid4, uuid5

from algorithms.clinical.measures import Kind, Measure
from app import __version__
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.exchange.pooled import is_pooled
from app.services.measures import Catalog, load_catalog
from app.services.scores import Score, scores_of_patient
from devices.files.writing import write_whole

_Json = dict[str, Any]

_LOINC = "http://loinc.org"
_UCUM = "http://unitsofmeasure.org"
_HL7 = "http://terminology.hl7.org/CodeSystem/"
_LOCAL = "urn:gaitside:measure"
_SIMULATED = {"system": _HL7 + "v3-ActReason", "code": "HTEST", "display": "test health data"}
_PSEUDONYMISED = {"system": _HL7 + "v3-ObservationValue", "code": "PSEUDED", "display": "pseudonymized"}

_UCUM_CODES = {
    **{unit: unit for unit in ("m", "cm", "m/s", "km/h", "s", "ms", "min", "%", "kg", "N", "/min", "bit/s")},
    "points": "{score}",
    "steps": "{steps}",
    "steps/min": "{steps}/min",
    "events": "{events}",
    "mm³": "mm3",
    "°": "deg",
    "°C": "Cel",
    "mmHg": "mm[Hg]",
    "": "1",
}
_PRESSURES = ("systolic_mmhg", "diastolic_mmhg")
_PRESSURE_PANEL = {"coding": [{"system": _LOINC, "code": "85354-9"}], "text": "Blood pressure"}
_VITAL_SIGNS = (*_PRESSURES, "pulse_bpm", "spo2_percent")
_PROFILE_CODES = {"spo2_percent": "2708-6"}
"""What FHIR's vital-signs profile requires beside the measure's own code."""


def fhir_bundle(clinic: Clinic, patient_id: UUID) -> dict[str, Any]:
    """A resource has the same id in every export, so that a receiver updates it and adds no second one."""
    patient, catalog = clinic.patients.get(patient_id), load_catalog(clinic)
    scores = scores_of_patient(clinic, patient_id)
    corrected = {
        entry.measurement.id
        for entry in clinic.measurements.of_patient(patient_id)
        if entry.measurement.replaces_id
    }
    resources = [_patient(patient), *([_condition(patient)] if patient.diagnosis.strip() else [])]
    panels: dict[UUID, list[Score]] = {}
    for score in scores:
        if score.key in _PRESSURES:
            panels.setdefault(score.source_id, []).append(score)
        else:
            resources.append(_observation(score, catalog, is_corrected=score.source_id in corrected))
    resources += [_pressure_panel(pair, catalog) for pair in panels.values()]
    bundle: _Json = {
        "resourceType": "Bundle",
        "id": str(uuid4()),
        **_marking(patient.simulated or any(score.simulated for score in scores)),
        "type": "collection",
        "timestamp": datetime.now(UTC).isoformat(timespec="seconds"),
        "entry": [{"fullUrl": f"urn:uuid:{each['id']}", "resource": each} for each in resources],
    }
    if is_pooled(clinic, patient_id):
        resources[0].pop("birthDate", None)  # It is only a stand-in.
        for each in (bundle, *resources):
            each.setdefault("meta", {}).setdefault("security", []).append(_PSEUDONYMISED)
    return bundle


def export_fhir(clinic: Clinic, patient_id: UUID, path: Path) -> int:
    """Returns the number of observations. The caller audits the file."""
    bundle = fhir_bundle(clinic, patient_id)
    write_whole(path, json.dumps(bundle, indent=1, ensure_ascii=False).encode(), may_replace=b"{")
    return sum(entry["resource"]["resourceType"] == "Observation" for entry in bundle["entry"])


def _patient(patient: Patient) -> _Json:
    known = {"gender": patient.sex, "birthDate": patient.birth_date and patient.birth_date.isoformat()}
    return {
        "resourceType": "Patient",
        "id": str(patient.id),
        **_marking(patient.simulated),
        "identifier": [{"use": "usual", "value": patient.code}],
        "name": [{"text": patient.name}],
        **{name: value for name, value in known.items() if value},
    }


def _condition(patient: Patient) -> _Json:
    return {
        "resourceType": "Condition",
        "id": str(uuid5(patient.id, "diagnosis")),
        **_marking(patient.simulated),
        "code": {"text": patient.diagnosis.strip()},
        "subject": {"reference": f"urn:uuid:{patient.id}"},
        **({"onsetDateTime": patient.onset.isoformat()} if patient.onset else {}),
        **({"bodySite": [{"text": f"{patient.affected_side} side"}]} if patient.affected_side else {}),
    }


def _observation(score: Score, catalog: Catalog, *, is_corrected: bool) -> _Json:
    measure = catalog[score.key]
    observation = _heading(score, _code(measure)) | _value(measure, score)
    if is_corrected:
        observation["status"] = "corrected"
    if score.basis:
        text = f"Gaitside {__version__}. Compare only with observations of the same method code."
        observation["method"] = {
            "coding": [{"system": "urn:gaitside:method", "code": score.basis}],
            "text": text,
        }
    return observation


def _pressure_panel(pair: list[Score], catalog: Catalog) -> _Json:
    values = {score.key: _value(catalog[score.key], score) for score in pair}
    absent = {"dataAbsentReason": {"coding": [{"system": _HL7 + "data-absent-reason", "code": "unknown"}]}}
    components = [{"code": _code(catalog[key]), **values.get(key, absent)} for key in _PRESSURES]
    return _heading(min(pair, key=lambda score: score.key), _PRESSURE_PANEL) | {"component": components}


def _heading(score: Score, code: _Json) -> _Json:
    category = "vital-signs" if score.key in _VITAL_SIGNS else "exam"
    return {
        "resourceType": "Observation",
        "id": str(uuid5(score.patient_id, f"{score.day} {score.key}")),
        **_marking(score.simulated),
        "status": "final",
        "category": [{"coding": [{"system": _HL7 + "observation-category", "code": category}]}],
        "code": code,
        "subject": {"reference": f"urn:uuid:{score.patient_id}"},
        "effectiveDateTime": score.day.isoformat(),
        **({"note": [{"text": "Simulated data."}]} if score.simulated else {}),
    }


def _code(measure: Measure) -> _Json:
    loinc = filter(None, (measure.loinc, _PROFILE_CODES.get(measure.key)))
    local = {"system": _LOCAL, "code": measure.key, "display": measure.title}
    return {"coding": [*({"system": _LOINC, "code": code} for code in loinc), local], "text": measure.title}


def _value(measure: Measure, score: Score) -> _Json:
    if not isinstance(score.value, str):
        quantity: _Json = {"value": int(score.value) if score.value.is_integer() else score.value}
        if measure.unit:
            quantity["unit"] = measure.unit
        if measure.unit in _UCUM_CODES:  # A clinic's own unit goes as text alone.
            quantity |= {"system": _UCUM, "code": _UCUM_CODES[measure.unit]}
        return {"valueQuantity": quantity}
    if measure.kind is Kind.CATEGORY:
        coding = {"system": f"{_LOCAL}:{quote(measure.key)}", "code": " ".join(score.value.split())}
        return {"valueCodeableConcept": {"coding": [coding], "text": score.value}}
    return {"valueString": score.value}


def _marking(simulated: bool) -> _Json:
    return {"meta": {"security": [_SIMULATED], "tag": [_SIMULATED]}} if simulated else {}
