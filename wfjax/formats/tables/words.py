"""The words by which people name their sheets, columns and settings. docs/spreadsheets.md lists them."""

import re
from functools import lru_cache
from itertools import pairwise

from wfjax.formats.cells.labels import Declared, label, meant, without_accents
from wfjax.formats.cells.units import may_have_unit, without_unit

_WORD = re.compile(r"[^\W\d_]+")
DECLARED = -1  # the rank of a header whose meaning the user has given
_WITH_UNIT = 1000  # a spelling that matches only without its unit ranks after all others


class Words:
    """Spellings of one thing, parted by commas. Where a table has several of them, the earliest counts."""

    def __init__(self, *lists: "str | Words") -> None:
        self.spellings: list[str] = []
        for words in lists:
            self.spellings += words.spellings if isinstance(words, Words) else words.split(", ")
        self._ranks: dict[str, int] = {}
        for spelling in self.spellings:
            self._ranks.setdefault(_plain(spelling), len(self._ranks))

    def rank(self, text: str) -> int | None:
        """None if the text is none of them."""
        if is_serial_name(text):
            return None
        whole, unitless = _forms(text)
        if whole in self._ranks:
            return DECLARED if isinstance(text, Declared) else self._ranks[whole]
        return self._ranks[unitless] + _WITH_UNIT if unitless in self._ranks else None

    def __contains__(self, text: str) -> bool:
        return self.rank(text) is not None

    def occur_in(self, text: str) -> bool:
        """As the whole text, or as one or two of its words."""
        parts = words_of(text)
        return text in self or not self._ranks.keys().isdisjoint([*parts, *map(" ".join, pairwise(parts))])


def is_serial_name(text: str) -> bool:
    """A number, or a name such as "Task 7". A grid is full of these, and none is a header's word."""
    return meant(text)[-1:].isdigit() and not text.startswith("Unnamed")


def number_forms(word: str) -> list[str]:
    """The word and its likely plurals, as a header over the numbers of such people has them."""
    return [word, *(word + ending for ending in ("s", "es", "n", "en")), word.removesuffix("y") + "ies"]


def words_of(text: str) -> list[str]:
    return _WORD.findall(_plain(text))


@lru_cache(1 << 16)
def _forms(text: str) -> tuple[str, str]:
    """The text as it is compared, with and without its unit."""
    whole = _plain(text)
    return whole, _plain(without_unit(text)) if may_have_unit(text) else whole


def _plain(text: str) -> str:
    """Without accents, and without the full stop of an abbreviation."""
    return without_accents(label(text).strip(" .,"))


_FIRST_WORKER = Words("worker, worker id, workers, employee, staff")
WORKER = Words(
    _FIRST_WORKER,
    "employees, employee id, staff id, worker name, employee name, staff name, staff member, team member, member",
    "members, person, persons, people, personnel, resource, resources, consultant, consultants, technician",
    "technicians, engineer, engineers, agent, agents, operator, operators, contractor, contractors, volunteer",
    "volunteers, nurse, nurses, driver, drivers, teacher, teachers, reviewer, reviewers, assignee, workforce",
    "mitarbeiter, mitarbeiterin, mitarbeitende, personal, personen, arbeiter, employé, employés, salarié, salariés",
    "personne, personnes, empleado, empleados, trabajador, trabajadores, persona, personas, dipendente, dipendenti",
    "medewerker, medewerkers, werknemer, werknemers, funcionário, funcionários, pracownik, pracownicy, работник",
    "работники, работници, сотрудник, сотрудники, служител, служители",
)
STAFF_SHEET = Words(WORKER, "team, crew, staff list, guards, doctors")
_FIRST_JOB = Words("job, job id, jobs, task")
JOB = Words(
    _FIRST_JOB,
    "tasks, task id, job name, task name, project, projects, project id, project name, activity, activities, order",
    "orders, ticket, tickets, work package, work packages, work order, work orders, work item, work items",
    "aufgabe, aufgaben, auftrag, aufträge, projekt, projekte, tâche, tâches, projet, projets, tarea, tareas",
    "proyecto, proyectos, compito, compiti, attività, progetto, progetti, taak, taken, projecten, tarefa, tarefas",
    "zadanie, zadania, задача, задачи",
)
NAME = Words("name, names, full name, title, nom, nombre, nome, naam, nazwa, bezeichnung, име, имя")
SERIAL = Words("id, no, nr, number, index, code, key, row, unnamed 0")
ID = {
    "worker": Words("id", _FIRST_WORKER, "name", WORKER, NAME),
    "job": Words("id", _FIRST_JOB, "name", JOB, NAME),
}

PLAIN_HOURS = Words(
    "hours, available hours, hours available, hours needed, needed hours, required hours, job hours, worker hours",
    "demand, availability",
)
TOTAL_HOURS = Words("total hours")
_ANY_SIDE = Words("hrs, hour, time, stunden, std, zeit, heures, horas, ore, uren, godziny, часы, часове")
SUPPLY = Words(
    "available hours, hours available, worker hours, availability, supply, capacity, available, available time",
    "time available, capacity hours, max hours, maximum hours, working hours, contract hours, contracted hours",
    "kapazität, verfügbar, verfügbarkeit, verfügbare stunden, angebot, arbeitszeit, capacité, disponibilité, offre",
    "heures disponibles, capacidad, disponibilidad, oferta, horas disponibles, capacità, disponibilità, offerta",
    "capaciteit, beschikbaar, aanbod",
)
DEMAND = Words(
    "hours needed, needed hours, required hours, job hours, demand, hours required, required, needed, requirement",
    "requirements, effort, workload, estimate, estimated hours, effort hours, time needed, time required",
    "bedarf, aufwand, nachfrage, benötigte stunden, besoin, demande, heures requises, demanda, esfuerzo",
    "horas necesarias, horas requeridas, domanda, fabbisogno, vraag, benodigd",
)
HOURS = Words(PLAIN_HOURS, _ANY_SIDE, SUPPLY, DEMAND)

COST = Words(
    "cost, costs, fixed cost, fixed costs, price, prices, fee, fees, cost matrix, kosten, preis, preise, coût, coûts",
    "prix, coste, costes, costo, costos, precio, precios, costi, prezzo, prezzi, prijs, prijzen, custo, custos",
    "koszt, koszty, цена, цены, цени",
)
RATE = Words(
    "rate, rates, hourly rate, rate per hour, cost per hour, pay rate, wage rate, stundensatz, stundensätze",
    "stundenlohn, satz, sätze, taux, tarif, tarifs, tarifa, tarifas, tariffa, tariffe, tarief, tarieven, stawka",
    "ставка",
)
PAY = Words("wage, wages, pay, salary, lohn, gehalt, salaire, salario, loon")  # a rate only if it is per hour
SCORE = Words(
    "score, scores, profit, profits, revenue, benefit, benefits, preference, preferences, rating, ratings, utility",
    "suitability, gewinn, punkte, beneficio",
)
DURATION = Words("duration, durations, dauer, durée, durées, duración, durata, duur")
SKILLS = Words(
    "skills, skill, required skills, skills needed, needs, qualifications, skill needed, skill required",
    "skills required, required skill, needed skills, qualification, qualified, competencies, competences, can do",
    "requires, skills matrix, skill matrix, fähigkeiten, qualifikation, qualifikationen, kompetenzen, compétence",
    "compétences, habilidad, habilidades, competencias, competenze, vaardigheden",
)
ROLE = Words(
    "role, roles, position, trade, profession, job title, discipline, craft, required role, role needed, role required",
    "rolle, funktion, beruf, rôle, métier, rol, puesto, ruolo, functie",
)
PEOPLE = Words(
    "people, people needed, people required, staff needed, staff required, required staff, headcount, head count",
    "min staff, minimum staff, min people, staffing, team size, positions, places, seats, anzahl personen, besetzung",
)
KINDS = {"rates": RATE, "durations": DURATION, "skills": SKILLS, "costs": COST}
LIST_HOURS = {
    "worker": Words(PLAIN_HOURS, SUPPLY, _ANY_SIDE),
    "job": Words(PLAIN_HOURS, DEMAND, _ANY_SIDE, DURATION, "paid hours"),
}

SETTINGS_SHEET = Words(
    "settings, setting, limits, parameters, constraints, rules, options, einstellungen, parameter, grenzen",
    "paramètres, ajustes, parámetros, impostazioni, instellingen",
)
FIELDS = {
    "name": Words("name"),
    "crew": Words("crew, crew size"),
    "max_crew": Words("max crew, maximum crew"),
    "shortage_rate": Words("shortage rate"),
    "drop_cost": Words("drop cost"),
    "hire_cost": Words("hire cost, hire costs, hiring cost"),
    "min_total_hours": Words("min total hours, minimum total hours"),
    "min_hours": Words("min hours, minimum hours, min hour, min stint, minimum stint, shortest stint, mindeststunden"),
    "max_jobs": Words("max jobs"),
    "max_workers": Words("max workers, headcount, head count, max headcount, maximum headcount"),
    "maximize": Words("maximize, maximise"),
}

_ANY_FIELD = Words(*FIELDS.values())
_MOST = {"max", "maximum", "maximal", "maximale", "most", "limit", "hochstens", "maximo", "massimo"}
_FILLERS = {"the", "number", "no", "num", "of", "at", "used", "allowed", "anzahl", "nombre", "numero", "de", "d", "di"}
_PER = {"per", "pro", "par", "por", "je"}


def field_named(text: str, fields: tuple[str, ...]) -> str:
    """The one of these fields that the text names, as in max_workers or "Maximum number of staff"; or else empty."""
    field = "" if is_serial_name(text) else _field(text)
    return field if field in fields else ""


@lru_cache(1 << 16)
def _field(text: str) -> str:
    words = [word for word in words_of(text) if word not in _FILLERS]
    if text in _ANY_FIELD:
        field = next(field for field, spellings in FIELDS.items() if text in spellings)
        return field if _keeps_its_meaning(field, words) else ""
    nouns = [word for word in words if word not in _MOST]
    if len(nouns) == len(words) or any(map(str.isdigit, meant(text))):
        return ""
    if len(nouns) == 1 and nouns[0] in WORKER:
        return "max_workers"
    is_per_worker = len(nouns) == 3 and nouns[1] in _PER and nouns[2] in WORKER
    return "max_jobs" if (len(nouns) == 1 or is_per_worker) and nouns[0] in JOB else ""


def _keeps_its_meaning(field: str, words: list[str]) -> bool:
    """The most workers per job, and the least hours per worker, are other rules than the settings with those words."""
    if _PER.isdisjoint(words) or field not in ("max_workers", "min_hours"):
        return True
    return field == "min_hours" and (words[-1] in JOB or words[-1] == "assignment")
