"""Patients, visits, recordings, results and settings."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _keyed_table(
        "patient",
        None,
        *_required(code=sa.Text, name=sa.Text, diagnosis=sa.Text, search_text=sa.Text),
        *_required(simulated=sa.Boolean, archived=sa.Boolean),
        *_optional(birth_date=sa.Date, onset=sa.Date, sex=sa.Text, affected_side=sa.Text),
        *_optional(height_cm=sa.Double, weight_kg=sa.Double),
        sa.UniqueConstraint("code", name="uq_patient_code"),
    )
    op.create_index("ix_patient_search_text", "patient", ["search_text"])
    _keyed_table("visit", "patient", *_required(day=sa.Date))
    _keyed_table(
        "recording",
        "visit",
        *_required(created_at=sa.DateTime, source=sa.Text, simulated=sa.Boolean, state=sa.Text),
        *_required(duration_s=sa.Double, notes=sa.JSON),
    )
    _keyed_table(
        "channel",
        "recording",
        *_required(position=sa.Integer, name=sa.Text, unit=sa.Text, rate_hz=sa.Double, start_s=sa.Double),
        *_optional(role=sa.Text, clock=sa.Integer),
    )
    op.create_table(
        "chunk",
        _reference("chunk", "channel_id", "channel"),
        *_required(first_sample=sa.BigInteger, dtype=sa.Text, samples=sa.LargeBinary),
        sa.PrimaryKeyConstraint("channel_id", "first_sample", name="pk_chunk"),
    )
    op.create_table(
        "stamp",
        _reference("stamp", "recording_id", "recording"),
        *_required(clock=sa.Integer, sample=sa.BigInteger, run=sa.Integer, time_s=sa.Double),
        sa.PrimaryKeyConstraint("recording_id", "clock", "sample", name="pk_stamp"),
    )
    _keyed_table(
        "event",
        "recording",
        *_required(time_s=sa.Double, kind=sa.Text, label=sa.Text, duration_s=sa.Double),
        *_optional(side=sa.Text),
    )
    _keyed_table("gap", "recording", *_required(start_s=sa.Double, end_s=sa.Double, reason=sa.Text))
    _keyed_table(
        "result",
        "visit",
        _reference("result", "replaces_id", "result", nullable=True),
        *_required(created_at=sa.DateTime, kind=sa.Text, method_version=sa.Text, note=sa.Text),
        *_required(inputs=sa.JSON, parameters=sa.JSON, outcome=sa.JSON),
    )
    op.create_index("ix_result_replaces_id", "result", ["replaces_id"])
    op.create_table(
        "setting", *_required(key=sa.Text, value=sa.JSON), sa.PrimaryKeyConstraint("key", name="pk_setting")
    )


def _keyed_table(name: str, parent: str | None, *items: sa.schema.SchemaItem) -> None:
    link = [_reference(name, f"{parent}_id", parent)] if parent else []
    op.create_table(
        name, *_required(id=sa.Uuid), *link, *items, sa.PrimaryKeyConstraint("id", name=f"pk_{name}")
    )
    if parent:
        op.create_index(f"ix_{name}_{parent}_id", name, [f"{parent}_id"])


def _reference(table: str, column: str, target: str, *, nullable: bool = False) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}")
    return sa.Column(column, sa.Uuid, key, nullable=nullable)


def _required(**types: type[sa.types.TypeEngine[Any]]) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: type[sa.types.TypeEngine[Any]]) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]
