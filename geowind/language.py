"""Words and numbers in the reader's language. English is the source; other languages are gettext catalogues."""

import gettext
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass, field


class Wording(ABC):
    """Something that can be said in any language. As a string it is English."""

    @abstractmethod
    def worded(self, say: "Language") -> str: ...

    def __str__(self) -> str:
        return self.worded(ENGLISH)


@dataclass(frozen=True, eq=False)
class Language:
    """Call it with an English message and the values of its placeholders, or with a `Wording`.

    >>> say = Language("de", marks=str.maketrans(".,", ",."))
    >>> say("{mwh:,.1f} MWh in {year} at {name}", mwh=1234.56, year=2027, name="E-82 2.3")
    '1.234,6 MWh in 2027 at E-82 2.3'
    """

    code: str = "en"
    catalogue: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    marks: dict[int, int] = field(default_factory=dict)
    """From the English marks for decimals and thousands to this language's."""

    def __call__(self, message: str | Wording, /, **values: object) -> str:
        if isinstance(message, Wording):
            return message.worded(self)
        translated = self.catalogue.gettext(message) if message else ""
        if not values:
            return translated
        return translated.format(**{name: self._local(value) for name, value in values.items()})

    def _local(self, value: object) -> object:
        """Numbers get the language's marks, and a `Wording` its words. Plain text is the user's own, and stays."""
        if isinstance(value, Wording):
            return value.worded(self)
        if self.marks and isinstance(value, numbers.Real):
            return _LocalNumber(value, self.marks, percent_sign=self("{n}%", n=""))
        return value

    def number(self, value: float, decimals: int = 0) -> str:
        return f"{round(value, decimals) + 0.0:,.{decimals}f}".translate(self.marks)

    def formatted(self, style: str, value: object) -> str:
        """A value in a format such as `"{:,.1f} m"`.

        >>> Language("de", marks=str.maketrans(".,", ",.")).formatted("{:,.1f} m", 1234.56)
        '1.234,6 m'
        """
        return style.format(self._local(value))

    def share(self, value: float, decimals: int = 0) -> str:
        return self("{n}%", n=self.number(100 * value, decimals))

    def counted(self, number: int, noun: str) -> str:
        return self.catalogue.ngettext(f"{{n}} {noun}", f"{{n}} {noun}s", int(number)).format(n=self.number(number))

    def euros(self, amount_eur: float) -> str:
        """An amount with no more digits than the model can bear.

        >>> ENGLISH.euros(1_234_567), ENGLISH.euros(-45_678), ENGLISH.euros(312)
        ('€1.2 million', '-€46,000', '€310')
        """
        size = round(float(f"{abs(amount_eur):.2g}"))
        sign = "-" if amount_eur < 0 < size else ""
        if size >= 1e6:
            return sign + self("€{n} million", n=f"{size / 1e6:,g}".translate(self.marks))
        return sign + self("€{n}", n=self.number(size))


@dataclass(frozen=True)
class _LocalNumber:
    value: numbers.Real
    marks: dict[int, int]
    percent_sign: str

    def __format__(self, format_spec: str) -> str:
        digits = format(self.value, format_spec).translate(self.marks)
        return digits.replace("%", self.percent_sign)


ENGLISH = Language()
