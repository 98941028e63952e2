"""The command that lists transversals. It loads nothing that only the other applications need."""

import sys
from array import array
from json import dumps
from typing import Annotated

from attrs import asdict
from typer import Option

import logsquare
from logsquare.applications.dualization import Listing
from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.output import finish, say, status
from logsquare.duality.engines.shallow import Speller
from logsquare.duality.search.pools import Workers
from logsquare.formats.text.notation import quote
from logsquare.output.text import printable


def dualize(
    source: sources.Hypergraphs,
    g: o.G,
    limit: o.Limit = None,
    known: o.Known = None,
    engine: Annotated[str, Option(help="With --known: the engine, as for decide.")] = "auto",
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    json: o.Json = False,
) -> int:
    """List all minimal transversals of G, one on each line."""
    G = source.hypergraph(g)
    if known is not None:
        from logsquare.cli.duality import print_decision
        from logsquare.formats.result_lists import read_known_transversals

        with status("searching"):
            formula = sources.Source({}).is_formula(known)
            H = known if formula else read_known_transversals(known, G, source.encoding)
            decision = logsquare.decide(
                G, H, engine=engine, minimal=True, jobs=jobs, scheduler=scheduler
            )
        return print_decision(decision, json)
    listing = Listing(G, Workers(jobs, scheduler))
    names = [dumps(str(v)) if json else printable(quote(v)) for v in G.vertices]
    around = (", [", ", ", "]") if json else ("", " ", "\n" if G else "{}\n")
    spell, found = Speller(names, listing.forced, *around), 0
    with status("enumerating", streaming=True) as show:

        def write(written: "array[int]") -> int:
            nonlocal found
            before = found
            for count, text in spell(written):
                sys.stdout.write(text[2:] if json and not found else text)
                found += count
            sys.stdout.flush()
            if show:
                show(f"{found:,} found")
            return found - before

        say('{"transversals": [' * json, end="")
        result = listing.run(write, limit)
    if json:
        figures = {k: v for k, v in asdict(result).items() if k != "transversals"}
        say("], " + dumps(figures)[1:])
    space = f"The search held {result.peak_bits:,} bits at its peak, at depth {result.depth:,}."
    return finish(f"{result.count:,} minimal transversals", result.complete, {}, False, space)
