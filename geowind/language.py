"""Words and numbers in the reader's language. English is the source; other languages are catalogues keyed by it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

_NUMBER = r"-?\d[\d,]*(?:\.\d+)?"


@dataclass(frozen=True, eq=False)
class Language:
    """Call it with an English text, and with the values of its placeholders.

    >>> say = Language("de", {"{n} years": "{n} Jahre"}, marks=",.")
    >>> say.counted(1200, "year"), say.number(-0.25, 2)
    ('1.200 Jahre', '-0,25')
    """

    code: str = "en"
    phrases: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)
    """Warnings and flags. Results store them in English, so they are recognised by their wording."""
    marks: str = ".,"
    """For decimals, and for thousands."""

    def __call__(self, text: str, **values: object) -> str:
        text = self.phrases.get(text, text)
        return text.format(**values) if values else text

    def number(self, value: float, decimals: int = 0) -> str:
        return self._local(f"{round(value, decimals) + 0.0:,.{decimals}f}")

    def share(self, value: float, decimals: int = 0) -> str:
        return self("{n}%", n=self.number(100 * value, decimals))

    def counted(self, number: int, noun: str) -> str:
        return self(f"{{n}} {noun}{'' if number == 1 else 's'}", n=self.number(number))

    def euros(self, amount_eur: float) -> str:
        """An amount with no more digits than the model can bear.

        >>> ENGLISH.euros(1_234_567), ENGLISH.euros(-45_678), ENGLISH.euros(312)
        ('€1.2 million', '-€46,000', '€310')
        """
        size = round(float(f"{abs(amount_eur):.2g}"))
        sign = "-" if amount_eur < 0 < size else ""
        if size >= 1e6:
            return sign + self("€{n} million", n=self._local(f"{size / 1e6:,g}"))
        return sign + self("€{n}", n=self.number(size))

    def remark(self, text: str) -> str:
        """A finished English remark. One that the catalogue lacks stays as it is."""
        if known := self.remarks.get(text) or self.phrases.get(text):
            return known
        for pattern, translation in self._patterns:
            if match := pattern.fullmatch(text):
                return translation.format(**{name: self._part(name, part) for name, part in match.groupdict().items()})
        return text

    def _part(self, name: str, text: str) -> str:
        """A placeholder's name tells what it holds. Any other is the user's own text."""
        match name.rstrip("0123456789"):
            case "n":
                return self._local(text)
            case "remark":
                return self.remark(text)
            case "items":
                return ", ".join(map(self.remark, text.split(", ")))
            case "parts":
                return "; ".join(map(self.remark, text.split("; ")))
            case "ids":
                return re.sub(r" and (\S+) more$", lambda more: self(" and {n} more", n=self._local(more[1])), text)
        return text

    def _local(self, english: str) -> str:
        return english if self.marks == ".," else english.translate(self._swap)

    @cached_property
    def _swap(self) -> dict[int, int]:
        return str.maketrans(".,", self.marks)

    @cached_property
    def _patterns(self) -> list[tuple[re.Pattern[str], str]]:
        def group(found: re.Match[str]) -> str:
            return f"(?P<{found[1]}>{_NUMBER if re.fullmatch('n[0-9]?', found[1]) else '.+?'})"

        templates = sorted((text for text in self.remarks if "{" in text), key=len, reverse=True)
        return [
            (re.compile(re.sub(r"\\\{(\w+)\\\}", group, re.escape(text)), re.DOTALL), self.remarks[text])
            for text in templates
        ]


ENGLISH = Language()
