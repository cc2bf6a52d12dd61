"""Seeded hourly and daily files, spelled in many ways and often damaged."""

import math
import random
from datetime import datetime, timedelta

STAMPS = (
    *("%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000+00:00", "%Y-%m-%d_%H:%M UTC"),
    *("%Y-%m-%dT%H:%M-0500", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y  %H:%M", "%a %d %b %Y %H:%M:%S GMT"),
    *("%d-%b-%y %H:%M", "%Y%m%d%H", "%Y%m%d%H%M", " %Y%m%d%H:%M ", "%Y%m%dT%H%M%SZ", "%Y%m%d %H:%M", "%Y%m%d %H:%M:%S"),
    *("%Y-%d-%m %H:%M", "%Y年%m月%d日 %H:%M", "%Y-%m-%d~%H:%M", "%d/%m/%Y~%H", "%Y%m%d~%H%M", "%Y~%m~%d~%H"),
)
_NAMES = {1: ["time"], 2: ["date", "hour"], 4: ["year", "month", "day", "hour"]}
_ODD_CELLS = ("", "NA", "#N/A", "-9999", "0", "-0.0", "32", "55.5", "x y", '"', 'a"b', '"1\n2"', "é", "1" * 300, " 3 ")
_ODD_LINES = ("", "   ", "# a note", "\ufeff", "Total,1", '"open', 'a"b,"c', ",,,", ";;", "\x1a")


def messy_file(seed):
    """The file, and the options to send with it."""
    chance = random.Random(seed)
    spelling, separator = chance.choice(STAMPS), chance.choice([",", ",", ";", "\t", "|", "  "])
    step, rows = timedelta(minutes=chance.choice([60, 60, 60, 30, 180, 1440])), chance.choice([60, 300, 500])
    start = datetime(chance.choice([1999, 2020, 2021]), chance.choice([1, 3, 10]), chance.choice([1, 10, 26]))
    stations, extremes = chance.choice([[], [], [], ["A"], ["A", " A", "B"]]), chance.random() < 0.3
    quoting, digits, unpadded = chance.choice([0, 0, 0.3, 1]), chance.choice([0, 1, 1, 6]), chance.random() < 0.15
    names = ["station"] * bool(stations) + _NAMES[spelling.count("~") + 1]
    names += ["temp(C)"] + ["tmax(C)", "tmin(C)"] * extremes + ["note"]
    table, level, ends_at_24 = [], chance.choice([1, 9]), chance.random() < 0.2
    for at in range(rows):
        level += chance.gauss(0, 0.2)
        moment = start + at * step
        value = level - 4 * math.cos(moment.hour * math.pi / 12)
        stamp = moment.strftime(spelling)
        if ends_at_24 and moment.hour == moment.minute == 0 and "%H" in spelling:
            stamp = (moment - timedelta(days=1)).strftime(spelling.replace("%H", "24"))
        numbers = [f"{number:.{digits}f}" for number in [value] + [value + 0.4, value - 0.4] * extremes]
        numbers = [number.replace(".", ",") for number in numbers] if separator == ";" else numbers
        stamp = stamp.replace(" 0", " ").replace("/0", "/") if unpadded else stamp
        table += [[*station, *stamp.split("~"), *numbers, "ok"] for station in [[it] for it in stations] or [[]]]
    for _ in range(chance.choice([0, 0, 1, 3, 10])):
        _damage(table, chance)
    if chance.random() < 0.2:
        chance.choice([table.reverse, lambda: chance.shuffle(table)])()
    lines = [separator.join(f'"{cell}"' if chance.random() < quoting else cell for cell in row) for row in table]
    header = separator.join(names)
    for _ in range(chance.choice([0, 0, 1, 2])):
        lines.insert(chance.choice([len(lines), chance.randrange(len(lines))]), chance.choice([*_ODD_LINES, header]))
    text = "\n".join([*chance.choice([[], [], ["Hourly readings", ""]]), header, *lines]) + chance.choice(["", "\n"])
    data = text.replace("\n", chance.choice(["\n", "\r\n", "\r"])).encode(chance.choice(["utf-8", "utf-8", "utf-16"]))
    options = {"date_order": chance.choice(["dmy", "mdy", "ymd"]), "utc_offset": -5.5, "min_hours": 6}
    options |= {"stamp": "midnight_end", "missing_value": ["x y", "32"], "check_values": False}
    options = {name: value for name, value in options.items() if chance.random() < 0.2}
    return data, options | ({"source_station": "A"} if stations and chance.random() < 0.9 else {})


def _damage(table, chance):
    at = chance.randrange(len(table))
    row, kind = table[at], chance.randrange(8)
    if kind == 0:
        del table[at : at + chance.choice([1, 5])]
    elif kind == 1:
        table.insert(at, list(row))
    elif kind == 2:
        table.insert(at, [*row[:-2], "7.5", "ok"])
    elif kind == 3:
        table[at] = chance.choice([row[:-1], [*row, ""], [*row, "more"]])
    elif kind == 4:
        place = chance.randrange(len(row))
        row[place] = row[place].replace(chance.choice("012"), chance.choice("349"), 1)
    else:
        row[chance.choice([-1, -2, -2, chance.randrange(len(row))])] = chance.choice(_ODD_CELLS)
