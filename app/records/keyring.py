"""The record's random key, wrapped once for each account and once for the recovery key.

A secret goes through Argon2id (RFC 9106's second choice of costs) to give an AES-GCM key. Who the accounts
are, and which are administrators, is sealed under the record's key, so the file names no one.
"""

import json
import re
import secrets
from base64 import b32encode, b64decode, b64encode
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from unicodedata import normalize

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

from algorithms.plain_data import from_plain, to_plain
from app.records.errors import DamagedRecord, RecordError
from app.records.folder import KEYRING_NAMES, write_durably
from app.records.locks import changing

_FORMAT = 1
_RECOVERY_SLOT = "recovery"
_NONCE_BYTES = 12
_MOST_MEMORY_KIB = 2 << 20
_MOST_PASSES = 32


@dataclass(frozen=True)
class Account:
    name: str
    administrator: bool = False
    enabled: bool = True


@dataclass(frozen=True)
class _Slot:
    salt: str
    wrapped_key: str = ""
    memory_kib: int = 65_536
    passes: int = 3
    lanes: int = 4

    def stretch(self, secret: str) -> bytes:
        costs = {"memory_cost": self.memory_kib, "iterations": self.passes, "lanes": self.lanes}
        argon2 = Argon2id(salt=self.salt.encode(), length=32, ad=None, secret=None, **costs)
        return argon2.derive(normalize("NFKC", secret).encode(errors="surrogatepass"))


@dataclass(frozen=True)
class Keyring:
    record_id: str = field(default_factory=lambda: secrets.token_hex(16))
    slots: dict[str, _Slot] = field(default_factory=dict)
    sealed_accounts: str = ""
    format: int = _FORMAT

    def slot_of(self, name: str | None) -> str:
        """None stands for the recovery key."""
        if name is None:
            return _RECOVERY_SLOT
        return sha256(f"{self.record_id}:{plain_name(name)}".encode(errors="surrogatepass")).hexdigest()

    def unwrap(self, name: str | None, secret: str) -> bytes | None:
        """An unknown name takes as long to refuse as a wrong password."""
        slot = self.slots.get(self.slot_of(name), _Slot(self.record_id))
        return _unseal(slot.stretch(secret if name is not None else _plain_key(secret)), slot.wrapped_key)

    def with_secret(self, key: bytes, name: str | None, secret: str) -> "Keyring":
        slot = _Slot(secrets.token_hex(16))
        wrapped = _seal(slot.stretch(secret if name is not None else _plain_key(secret)), key)
        return replace(self, slots=self.slots | {self.slot_of(name): replace(slot, wrapped_key=wrapped)})

    def accounts(self, key: bytes) -> tuple[Account, ...]:
        plain = _unseal(_accounts_key(key), self.sealed_accounts)
        if plain is None:
            raise DamagedRecord("The list of accounts has been tampered with. Restore a backup.")
        return from_plain(tuple[Account, ...], json.loads(plain))

    def with_accounts(self, key: bytes, accounts: tuple[Account, ...]) -> "Keyring":
        """A disabled account loses its copy of the key."""
        kept = {_RECOVERY_SLOT, *(self.slot_of(account.name) for account in accounts if account.enabled)}
        return replace(
            self,
            slots={name: slot for name, slot in self.slots.items() if name in kept},
            sealed_accounts=_seal(_accounts_key(key), json.dumps(to_plain(accounts)).encode()),
        )

    def to_bytes(self) -> bytes:
        plain = to_plain(self)
        return json.dumps({"keyring": plain, "sha256": _checksum(plain)}, indent=1).encode()

    def write(self, folder: Path) -> None:
        for name in KEYRING_NAMES:
            write_durably(folder / name, self.to_bytes())


def parse_keyring(content: bytes) -> Keyring | None:
    """None if it is damaged."""
    try:
        stored = json.loads(content)
        if stored["keyring"]["format"] > _FORMAT:
            raise RecordError(
                "The record's keys were written by a newer Gaitside. Update this one to open it."
            )
        keyring = from_plain(Keyring, stored["keyring"])
        is_whole = stored["sha256"] == _checksum(stored["keyring"])
        return keyring if is_whole and all(map(_is_affordable, keyring.slots.values())) else None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None


def read_keyring(folder: Path) -> Keyring:
    failure: RecordError = DamagedRecord(
        f"The keys of the record in {folder} are damaged or missing. Restore a backup."
    )
    for path in (folder / name for name in KEYRING_NAMES):
        try:
            if path.exists() and (keyring := parse_keyring(path.read_bytes())):
                return keyring
        except OSError as error:
            failure = RecordError(f"{path} cannot be read: {error.strerror}. Check who may open it.")
    raise failure


def mend_keyring(folder: Path) -> None:
    """A copy that is damaged, or that a crash left with an earlier password, is no safeguard."""
    with suppress(RecordError, OSError), changing(folder):
        content = read_keyring(folder).to_bytes()
        for path in (folder / name for name in KEYRING_NAMES):
            if not path.exists() or path.read_bytes() != content:
                write_durably(path, content)


def new_recovery_key() -> str:
    """160 random bits, in eight groups that can be copied by hand."""
    return "-".join(re.findall("....", b32encode(secrets.token_bytes(20)).decode()))


def looks_like_recovery_key(secret: str) -> bool:
    return bool(re.fullmatch("[A-Z2-7]{32}", _plain_key(secret)))


def plain_name(name: str) -> str:
    """Names that differ only in case or spacing are one account."""
    return " ".join(normalize("NFKC", name).casefold().split())


def _plain_key(recovery_key: str) -> str:
    """The key has no 0, 1 or 8, so those are letters that were misread."""
    return re.sub(r"[\W_]", "", recovery_key.upper()).translate(str.maketrans("018", "OIB"))


def _is_affordable(slot: _Slot) -> bool:
    has_memory = 0 < 8 * slot.lanes <= slot.memory_kib <= _MOST_MEMORY_KIB
    return has_memory and 0 < slot.passes <= _MOST_PASSES and len(slot.salt) >= 8


def _checksum(plain: object) -> str:
    return sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _accounts_key(key: bytes) -> bytes:
    return sha256(b"accounts" + key).digest()


def _seal(key: bytes, plain: bytes) -> str:
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return b64encode(nonce + AESGCM(key).encrypt(nonce, plain, None)).decode()


def _unseal(key: bytes, sealed: str) -> bytes | None:
    try:
        content = b64decode(sealed)
        return AESGCM(key).decrypt(content[:_NONCE_BYTES], content[_NONCE_BYTES:], None)
    except (InvalidTag, ValueError):
        return None
