"""What headings and cells commonly say, in the languages that agencies publish in."""

import re
import unicodedata
from collections.abc import Sequence


def fold(text: str) -> str:
    """Without case, accents or compatibility forms."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def plain(name: str) -> str:
    """A heading as lower-case words: `newCases_7d` becomes `new cases 7d`."""
    return " ".join(re.findall(r"[^\W_]+|%", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The names that equal `wanted`, under the strictest comparison that finds any."""
    wanted = " ".join(wanted.split())
    for form in (str, fold, lambda name: re.sub(r"[\s_]", "", fold(name))):
        key = form(wanted)
        if found := [index for index, name in enumerate(names) if form(name) == key]:
            return found
    return []


class Words:
    """Whole words, any of which gives a heading its meaning; `*` stands for more letters."""

    def __init__(self, words: str) -> None:
        self._pattern = r"\b(" + "|".join(words.replace("*", r"\w*").split()) + r")\b"

    def within(self, name: str) -> bool:
        return re.search(self._pattern, plain(name)) is not None

    def equal(self, name: str) -> bool:
        return re.fullmatch(self._pattern, plain(name)) is not None


DATE = Words("date dates datum data fecha tanggal tarih дата 日期 日付")
DATED = Words("date* *date *datum data fecha tanggal tarih дата 日期 日付")
DAY = Words("day days t time tag jour dia giorno dag hari день")
WEEK = Words("*week weeks wk *woche kw semaine semana settimana minggu")
MONTH = Words("month monat mois mes mese maand bulan")
YEAR = Words("*year yr *jahr annee ano anno jaar tahun")
START = Words("start* begin* commenc* debut inicio inizio")
END = Words("end ending ended ende fin fine")
MMWR = Words("mmwr* cdc epiweek epi epidemiologic*")
ISO = Words("iso* kw kalenderwoche meldewoche")

TOTAL = Words(
    "total* subtotal sum summe gesamt* insgesamt all overall world jumlah totaal ensemble"
)
IDENTIFIER = Words("id uid uuid identifier caseid")
NOT_A_COUNT = Words(
    "id uid code fips zip index lat latitude lon long longitude population pop bevoelkerung "
    "bevolkerung age alter edad"
)
DERIVED = Words("per rate ratio % percent* pct smoothed avg average mean inzidenz")
CASES = Words(
    "case cases confirmed positiv* infect* count counts value cas casos casi *falle *faelle kasus"
)
NEW = Words(
    "new daily weekly incid* increase neu neue* nuov* nuev* novo* nouveau* nieuw* baru harian"
)
CUMULATIVE = Words("cum cumul* kumul* acumul* accumul* total* gesamt* totaal")
STOCK = Words("active current* prevalen* occup* bed beds aktiv* aktif actif* activo* attual*")

_MONTHS = (
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt maret",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus agustus agt",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch "
    "donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunes martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi "
    "venerdi sabato domenica senin selasa rabu kamis jumat sabtu minggu"
)
_FILLERS = "st nd rd th er of de del x 年 月 日 년 월 일"


def month_number(word: str) -> int | None:
    """The month that a folded name or abbreviation stands for, if there is just one."""
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def is_date_filler(word: str) -> bool:
    return word in fold(_FILLERS).split() or (len(word) >= 2 and f" {word}" in f" {_WEEKDAYS}")
