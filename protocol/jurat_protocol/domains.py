"""Mail domains, in lower-case ASCII, compared by whole labels."""

from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta

_LABEL = "[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?"
Domain = Annotated[str, Meta(max_length=253, pattern=rf"^({_LABEL}\.)+{_LABEL}$(?!\n)")]

FREE_MAIL = (
    *("126.com", "163.com", "aol.com", "fastmail.com", "gmail.com", "gmx.com", "gmx.de"),
    *("gmx.net", "googlemail.com", "hey.com", "hotmail.co.uk", "hotmail.com", "hotmail.fr"),
    *("icloud.com", "live.com", "mac.com", "mail.com", "mail.ru", "me.com", "msn.com"),
    *("naver.com", "outlook.com", "pm.me", "proton.me", "protonmail.com", "qq.com", "tuta.com"),
    *("tutanota.com", "web.de", "yahoo.co.jp", "yahoo.co.uk", "yahoo.com", "yahoo.fr"),
    *("yandex.com", "yandex.ru", "ymail.com", "zoho.com", "zohomail.com"),
)
"""Where anyone can have a mailbox, so that having one says nothing of who they are."""


def is_within(domain: str, parent: str) -> bool:
    return domain == parent or domain.endswith(f".{parent}")


def is_free_mail(domain: str) -> bool:
    return any(is_within(domain, each) for each in FREE_MAIL)


def is_outlet(domain: str, outlets: Iterable[Domain]) -> bool:
    return any(is_within(domain, each) for each in outlets) and not is_free_mail(domain)
