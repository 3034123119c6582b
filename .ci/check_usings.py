#!/usr/bin/python3
"""Checks that C# files order their usings as `dotnet format` does, which needs a minute to find that out."""
import re
import sys
from pathlib import Path

USING = re.compile(r"^using (static )?([\w.]+)( = .*)?;$", re.MULTILINE)


def rank(using):
    static, name, alias = using
    parts = name.lower().split(".")
    return bool(alias), bool(static), parts[0] != "system", parts


def is_ordered(path):
    usings = USING.findall(Path(path).read_text(encoding="utf-8"))
    return usings == sorted(usings, key=rank)


if __name__ == "__main__":
    faults = [f"{path}: The usings are out of order." for path in sys.argv[1:] if not is_ordered(path)]
    sys.exit("\n".join(faults) or None)
