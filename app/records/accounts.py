"""Who may open a protected record, and who is using it now."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from algorithms.errors import BadInput
from app.records.attempts import unlock
from app.records.audit import Action, Audit
from app.records.database import Database
from app.records.errors import AccessDenied, RecordError
from app.records.keyring import Account, Keyring, new_recovery_key, plain_name, read_keyring
from app.records.locks import changing

SHORTEST_PASSWORD = 8
_LONGEST_NAME = 64


class Accounts:
    """Each call reads the keys afresh, so what another copy of the program changed holds here too."""

    def __init__(self, database: Database, key: bytes) -> None:
        self._database, self._key = database, key
        self._folder = database.path.parent
        self._audit = Audit(database)

    def all(self) -> tuple[Account, ...]:
        return read_keyring(self._folder).accounts(self._key)

    def current(self) -> Account:
        account = _named(self.all(), self._database.user)
        if account is None or not account.enabled:
            raise AccessDenied("This account has been disabled. Ask an administrator to reset it.")
        return account

    def require_administrator(self) -> None:
        if not self.current().administrator:
            raise AccessDenied("Only an administrator may do this. Ask one to log in.")

    def log_in(self, name: str, password: str) -> None:
        """Takes over the open record, as after the screen has locked."""
        unlock(self._folder, read_keyring(self._folder), name, password)
        self.act_as(name)

    def act_as(self, name: str) -> None:
        """For one who has just proved who they are."""
        self._database.user = self._existing(name).name
        self._note(Action.LOGGED_IN, "")

    def add(self, name: str, password: str, *, administrator: bool = False) -> None:
        self.require_administrator()
        account = Account(checked_name(name), administrator)

        def with_new(accounts: tuple[Account, ...]) -> tuple[Account, ...]:
            if _named(accounts, name):
                raise BadInput(f"There is already an account named {name}. Choose another name.")
            return (*accounts, account)

        self._change(with_new, account.name, password)
        role = "administrator" if administrator else "therapist"
        self._note(Action.ADDED, f"account {account.name} ({role})")

    def disable(self, name: str) -> None:
        self.require_administrator()
        if plain_name(name) == plain_name(self._database.user):
            raise BadInput("You cannot disable your own account. Ask another administrator.")
        account = self._existing(name)
        self._change(_replacing(replace(account, enabled=False)))
        self._note(Action.CHANGED, f"account {account.name} disabled")

    def reset(self, name: str, password: str) -> None:
        """Gives the account a new password, and enables it."""
        self.require_administrator()
        account = self._existing(name)
        self._change(_replacing(replace(account, enabled=True)), name, password)
        self._note(Action.CHANGED, f"account {account.name} reset")

    def change_password(self, present: str, new: str) -> None:
        name = self.current().name
        check_password(new)
        unlock(self._folder, read_keyring(self._folder), name, present)
        self._change(lambda accounts: accounts, name, new)
        self._note(Action.CHANGED, "own password")

    def recover(self, recovery_key: str, name: str, password: str) -> None:
        """Makes `name` an administrator with this password, whether or not there was such an account."""
        check_password(password)
        unlock(self._folder, read_keyring(self._folder), None, recovery_key)
        known = _named(self.all(), name)
        account = Account(known.name if known else checked_name(name), administrator=True)
        self._change(_replacing(account), name, password)
        self.act_as(name)
        self._note(Action.CHANGED, f"account {account.name} set as administrator by the recovery key")

    def renew_recovery_key(self, recovery_key: str | None = None) -> str:
        """The earlier key then opens only the backups that were made before."""
        self.require_administrator()
        recovery_key = recovery_key or new_recovery_key()
        with changing(self._folder):
            read_keyring(self._folder).with_secret(self._key, None, recovery_key).write(self._folder)
        self._note(Action.CHANGED, "recovery key")
        return recovery_key

    def _existing(self, name: str) -> Account:
        accounts = self.all()
        if account := _named(accounts, name):
            return account
        raise BadInput(
            f"There is no account {name}; choose from {', '.join(each.name for each in accounts)}."
        )

    def _change(
        self,
        edit: Callable[[tuple[Account, ...]], tuple[Account, ...]],
        name: str | None = None,
        password: str = "",
    ) -> None:
        with changing(self._folder):
            keyring: Keyring = read_keyring(self._folder)
            accounts = edit(keyring.accounts(self._key))
            if not any(account.administrator and account.enabled for account in accounts):
                raise BadInput("That would leave no administrator. Add another one first.")
            if name is not None:
                keyring = keyring.with_secret(self._key, name, check_password(password))
            keyring.with_accounts(self._key, accounts).write(self._folder)

    def _note(self, action: Action, what: str) -> None:
        with suppress(
            RecordError
        ):  # A record that cannot be written must still open, to be read or restored.
            self._audit.add(action, what)


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.replace("\u200c", "").isprintable():
        raise BadInput(f"An account needs a name of 1 to {_LONGEST_NAME} printable characters. Enter one.")
    return name


def check_password(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise BadInput(f"The password is too short. Use {SHORTEST_PASSWORD} characters or more.")
    return password


def _named(accounts: tuple[Account, ...], name: str) -> Account | None:
    return next((account for account in accounts if plain_name(account.name) == plain_name(name)), None)


def _replacing(account: Account) -> Callable[[tuple[Account, ...]], tuple[Account, ...]]:
    return lambda accounts: tuple(({each.name: each for each in accounts} | {account.name: account}).values())
