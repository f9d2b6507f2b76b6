"""A runner for the problem lookup, around py-radix (on Debian, python3-radix)."""
import itertools
import sys

import radix


def apply(change):
    if change[0] == "add":
        table.add(change[1]).data["hop"] = change[2]
    elif table.search_exact(change[1]):
        table.delete(change[1])


def read(path):
    with open(path) as lines:
        return [line.split() for line in lines]


for request in sys.stdin:
    verb, _, argument = request.rstrip("\n").partition(" ")
    reply = "ok"
    if verb == "load":
        table = radix.Radix()
        for prefix, hop in read(argument):
            apply(["add", prefix, hop])
    elif verb == "queries":
        queries = [address for address, in read(argument)]
        endless_queries = itertools.cycle(queries)
    elif verb == "answer":
        with open(argument, "w") as answers:
            for match in map(table.search_best, queries):
                print(match.data["hop"] if match else "", file=answers)
    elif verb == "repeat":
        for address in itertools.islice(endless_queries, int(argument)):
            table.search_best(address)
    elif verb == "changes":
        endless_changes = itertools.cycle(read(argument))
    elif verb == "update":
        for change in itertools.islice(endless_changes, int(argument)):
            apply(change)
    else:
        reply = "unsupported"
    print(reply, flush=True)
