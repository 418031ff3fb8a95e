"""Controls that are put together into an element's form. Each shows some keys of one mapping, and gives them back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from frontend.forms.controls import Choices, Group, ModelPartForm, When, shown_number, typed_number
from hydrology.engine.faults import KeyPath
from hydrology.row_keys import Keys

Items = list[str | Group]


@dataclass(frozen=True)
class Site:
    """One mapping of an element: its path, its keys as they are stored, and what its fields' names start with."""

    form: ModelPartForm
    given: Keys
    path: KeyPath = ()
    prefix: str = ""

    def within(self, key: str | int, given: object) -> "Site":
        return Site(self.form, given if isinstance(given, dict) else {}, (*self.path, key), f"{self.prefix}{key}.")

    def typed(self, key: str) -> str:
        """Also notes the field as the place for that key's faults."""
        self.form.paths[(*self.path, key)] = self.prefix + key
        return self.form.typed(self.prefix + key)


class Control(Protocol):
    def owns(self, given: Keys) -> Iterable[str]: ...
    def show(self, site: Site) -> Items: ...
    def read(self, site: Site) -> Keys: ...


def show_all(controls: Sequence[Control], site: Site) -> Items:
    return [item for control in controls for item in control.show(site)]


def read_all(controls: Sequence[Control], site: Site) -> Keys:
    """A key that no control shows stays as it is."""
    together = Together(controls)
    owned = set(together.owns(site.given))
    return {key: value for key, value in site.given.items() if key not in owned} | together.read(site)


@dataclass(frozen=True)
class Together:
    controls: Sequence[Control]
    title: str = ""
    folds: bool = False  # behind its title while it has no key

    def owns(self, given: Keys) -> Iterable[str]:
        return [key for control in self.controls for key in control.owns(given)]

    def show(self, site: Site) -> Items:
        is_empty = not any(map(site.given.get, self.owns(site.given)))
        return [Group(show_all(self.controls, site), self.title, folded=self.folds and is_empty)]

    def read(self, site: Site) -> Keys:
        return {key: value for control in self.controls for key, value in control.read(site).items()}


@dataclass(frozen=True)
class _OneKey:
    key: str

    def owns(self, given: Keys) -> Iterable[str]:
        return [self.key]


@dataclass(frozen=True)
class Fixed(_OneKey):
    value: str

    def show(self, site: Site) -> Items:
        return []

    def read(self, site: Site) -> Keys:
        return {self.key: self.value}


@dataclass(frozen=True)
class Words(_OneKey):
    label: str
    help_text: str = ""

    def show(self, site: Site) -> Items:
        given = site.given.get(self.key, "")
        return [site.form.text(site.prefix + self.key, self.label, given, self.help_text, rows=2 * ("\n" in given))]

    def read(self, site: Site) -> Keys:
        return {self.key: text} if (text := site.typed(self.key)) else {}


@dataclass(frozen=True)
class Number(_OneKey):
    label: str
    help_text: str = ""
    is_needed: bool = False  # though the spec could do without the key

    def show(self, site: Site) -> Items:
        given = shown_number(site.given.get(self.key))
        return [site.form.text(site.prefix + self.key, self.label, given, self.help_text, inputmode="decimal")]

    def read(self, site: Site) -> Keys:
        text = site.typed(self.key)
        return {self.key: typed_number(text)} if text or self.is_needed else {}


@dataclass(frozen=True)
class NumberPair(_OneKey):
    labels: tuple[str, str]
    help_text: str = ""

    def show(self, site: Site) -> Items:
        given = site.given.get(self.key) or [None, None]
        return [
            site.form.text(f"{site.prefix}{self.key}.{end}", label, shown_number(given[end]), self.help_text)
            for end, label in enumerate(self.labels)
        ]

    def read(self, site: Site) -> Keys:
        names = [f"{site.prefix}{self.key}.{end}" for end in (0, 1)]
        path = (*site.path, self.key)
        site.form.paths |= {path: names[0], (*path, 0): names[0], (*path, 1): names[1]}
        texts = [typed_number(site.form.typed(name)) for name in names]
        return {self.key: texts} if any(texts) else {}


@dataclass(frozen=True)
class Pick(_OneKey):
    """The empty choice leaves the key out."""

    label: str
    choices: Choices
    help_text: str = ""
    is_needed: bool = False

    def show(self, site: Site) -> Items:
        given = site.given.get(self.key)
        return [site.form.choice(site.prefix + self.key, self.label, given, self.choices, self.help_text)]

    def read(self, site: Site) -> Keys:
        text = site.typed(self.key)
        return {self.key: text} if text or self.is_needed else {}


@dataclass(frozen=True)
class Nested(_OneKey):
    """A key whose value has keys of its own."""

    controls: Sequence[Control]

    def show(self, site: Site) -> Items:
        return show_all(self.controls, site.within(self.key, site.given.get(self.key)))

    def read(self, site: Site) -> Keys:
        return {self.key: read_all(self.controls, site.within(self.key, site.given.get(self.key)))}


@dataclass(frozen=True)
class Listed(_OneKey):
    """A list of mappings, with room for more. Those that come out empty are left out."""

    controls_at: Callable[[int], Sequence[Control]]
    spare: int = 2

    def _sites(self, site: Site) -> list[Site]:
        entries = [*site.given.get(self.key, []), *[None] * self.spare]
        return [site.within(self.key, None).within(index, entry) for index, entry in enumerate(entries)]

    def show(self, site: Site) -> Items:
        return [Group(show_all(self.controls_at(index), own)) for index, own in enumerate(self._sites(site))]

    def read(self, site: Site) -> Keys:
        entries: list[Keys] = []
        for index, own in enumerate(self._sites(site)):
            if entry := read_all(self.controls_at(index), replace(own, path=(*own.path[:-1], len(entries)))):
                entries.append(entry)
        return {self.key: entries} if entries else {}


@dataclass(frozen=True)
class Option:
    title: str
    controls: Sequence[Control] = ()
    fits: Callable[[Keys], object] | None = None  # by default, if the mapping has any of its keys


@dataclass(frozen=True)
class OneOf:
    """The forms that some keys can take. The last option that fits the stored keys is chosen, or else the first."""

    name: str
    label: str
    options: dict[str, Option]
    help_text: str = ""

    def owns(self, given: Keys) -> Iterable[str]:
        return [key for option in self.options.values() for key in Together(option.controls).owns(given)]

    def _stored(self, given: Keys) -> str:
        fitting = [
            tag
            for tag, option in self.options.items()
            if (option.fits(given) if option.fits else given.keys() & set(Together(option.controls).owns(given)))
        ]
        return fitting[-1] if fitting else next(iter(self.options))

    def _site(self, site: Site, tag: str) -> Site:
        given = site.given if tag == self._stored(site.given) else {}
        return replace(site, given=given, prefix=f"{site.prefix}{self.name}:{tag}:")

    def show(self, site: Site) -> Items:
        titles = [(tag, option.title) for tag, option in self.options.items()]
        name = site.form.choice(site.prefix + self.name, self.label, self._stored(site.given), titles, self.help_text)
        groups = [
            Group(show_all(option.controls, self._site(site, tag)), when=When(name, (tag,)), size="option")
            for tag, option in self.options.items()
        ]
        return [Group([Group([name], size="chooser"), *groups])]

    def read(self, site: Site) -> Keys:
        name = site.prefix + self.name
        site.form.paths |= {(*site.path, key): name for key in self.owns(site.given)}
        if site.path:
            site.form.paths.setdefault(site.path, name)
        tag = site.form.typed(name) or next(iter(self.options))
        return Together(self.options[tag].controls).read(self._site(site, tag))
