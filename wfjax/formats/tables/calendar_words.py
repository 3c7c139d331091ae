"""The words for shifts, dates, time away and limits."""

from wfjax.formats.tables.words import Words

SHIFT = Words(
    "shift, shifts, shift name, shift type, shift types, shift times, duty, duties, slot, slots, post, posts, session",
    "sessions, trip, trips, visit, visits, schicht, schichten, dienst, dienste, turno, turnos, turni, poste, postes",
)
START = Words(
    "start, starts, begin, begins, from, first day, kick off, kickoff, opens, departure, time in, commencing",
    "beginn, anfang, von, startdatum, début, inicio, desde, inizio, van",
)
END = Words(
    "end, ends, finish, to, until, till, last day, due, deadline, closes, arrival, time out, ende, bis, enddatum, fin",
    "hasta, fine, einde, tot",
)
DATE = Words(
    "date, dates, day, days, weekday, weekdays, day of week, datum, tag, wochentag, jour, fecha, día, data, dag"
)

AWAY = Words(
    "away, off, days off, day off, time off, holiday, holidays, leave, vacation, vacations, absence, absences, absent",
    "unavailable, unavailability, not available, pto, sick, ill, urlaub, abwesenheit, abwesenheiten, frei, krank",
    "congé, congés, vacaciones, ausencias, ferie, verlof, vakantie",
)
OFF = Words(AWAY, "al, a/l, hol, busy, training, course, rest, blocked")  # in a cell
AVAILABLE = Words(
    "availability, available, avail, available days, days available, can work, verfügbarkeit, verfügbar, disponibilité",
    "disponibilités, disponibilidad, beschikbaarheid",
)
CLOSED = Words("closed, off, geschlossen")  # in a cell of the demand
ON = Words(AVAILABLE, "on, any, all, all day, anytime, any time, open")  # in a cell
WORKDAYS = Words("workdays, work days, working days, days, works, arbeitstage", AVAILABLE)

DAYS_BELOW = Words(DATE, WORKDAYS, "all, any")

TAGS = Words("tags, tag, labels, groups, group, team, teams, contract, type, category")
PROJECT = Words("project, projekt, projet, proyecto, progetto")

OVERTIME = {
    "overtime_hours": Words("overtime hours, max overtime, max overtime hours, overtime limit, ot hours, max ot"),
    "overtime_rate": Words("overtime rate, overtime pay, overtime wage, overtime cost, ot rate, ot pay"),
    "overtime_factor": Words("overtime factor, overtime multiplier, ot factor, ot multiplier"),
}
MIN_REST = Words(
    "min rest, minimum rest, rest, min rest hours, minimum rest hours, rest hours, rest between shifts, ruhezeit",
    "min rest between shifts, minimum rest between shifts, min hours between shifts, minimum hours between shifts",
    "hours between shifts",
)
CALENDAR_SETTINGS = {
    "start": Words("start, start date, first day, from, week commencing, week starting, period start, beginn, von"),
    "end": Words("end, end date, last day, to, until, period end, ende, bis"),
    "time_zone": Words("time zone, timezone, zeitzone"),
    "min_rest": MIN_REST,
}

LIMIT_COLUMNS = {
    "name": Words("name, limit, rule, description"),
    "workers": Words("workers, worker, who, staff, people, applies to"),
    "jobs": Words("jobs, job, shifts, shift, tasks, on"),
    "each": Words("each, for each"),
    "per": Words("per, period"),
    "count": Words("count, counts, what, measure, unit"),
    "min": Words("min, minimum, at least"),
    "max": Words("max, maximum, at most"),
    "max_spread": Words("max spread, spread"),
    "when": Words("when"),
    "price": Words("price, penalty, cost"),
}
