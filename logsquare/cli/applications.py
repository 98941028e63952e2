"""The commands for the paper's applications."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Annotated, Any

from attrs import asdict
from typer import Argument, Option

import logsquare
from logsquare.applications.completeness import Completeness
from logsquare.applications.itemsets import Itemset
from logsquare.applications.supports import least_count
from logsquare.cli import options as o
from logsquare.cli import sources
from logsquare.cli.output import (
    finish,
    metered,
    print_fields,
    print_json,
    say,
    status,
    string_sets,
    strings,
    tell_notes,
)
from logsquare.errors import InputError
from logsquare.formats.result_lists import (
    header_line,
    read_known,
    read_known_table,
)
from logsquare.formats.tables.dependencies import read_dependencies
from logsquare.formats.text.notation import edge_line, quote
from logsquare.output.text import against_bound, show_set

Lazy = Annotated[
    str, Option(help="With --known: auto, pinned, literal, or compiled, which stores.")
]


def keys(
    source: sources.Tables,
    table: Annotated[str, Argument(help="A CSV file or a workbook.")],
    nulls: Annotated[str, Option(help="Are two nulls equal, or distinct as in SQL?")] = "equal",
    null: Annotated[
        list[str] | None, Option(help="A value that is null, besides the empty cell.")
    ] = None,
    limit: o.Limit = None,
    known: o.Known = None,
    engine: Lazy = "auto",
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """List the minimal keys of a table, or decide whether there is an additional one."""
    data = logsquare.read_table(table, **source.options)
    tell_notes([*data.notes, f"nulls are {nulls}"])
    if known is not None:
        with metered("searching", max_reads=max_reads) as m:
            sets = [names for _, names in read_known(known, data.columns, source.encoding)]
            answer = logsquare.check_keys(
                data, sets, nulls=nulls, null_values=null or (), engine=engine, meter=m
            )
        return _print_completeness(answer, json)
    with _streaming(edge_line, json) as emit:
        result = logsquare.keys(
            data, nulls=nulls, null_values=null or (), limit=limit, on_result=emit
        )
    if result.duplicate_rows and not json:
        say("# no key: the rows on lines {} and {} are equal".format(*result.duplicate_rows))
    facts = {"duplicate_rows": result.duplicate_rows, "header": data.has_header, "nulls": nulls}
    summary = f"{len(result.keys):,} minimal keys"
    return finish(summary, result.complete, {"keys": string_sets(result.keys), **facts}, json)


def itemsets(
    source: sources.Baskets,
    baskets: Annotated[str, Argument(help="Transactions: FIMI, or a table in any layout.")],
    min_support: Annotated[
        str | None, Option(help="At least this count, or share: 3, 90%.")
    ] = None,
    threshold: Annotated[int | None, Option(help="The paper's z: more than this count.")] = None,
    limit: o.Limit = None,
    known: o.Known = None,
    engine: Lazy = "auto",
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """List the maximal frequent and minimal infrequent itemsets, with their supports."""
    data = logsquare.read_baskets(baskets, **source.options)
    least = least_count(len(data.rows), min_support, threshold)
    tell_notes(
        [*data.notes, f"frequent means in at least {least:,} of {len(data.rows):,} transactions"]
    )
    if known is not None:
        sides: dict[bool | None, list[list[str]]] = {True: [], False: [], None: []}
        for claim, names in read_known(known, data.items, source.encoding):
            sides[claim].append(names)
        with metered("searching", max_reads=max_reads) as m:
            answer = logsquare.check_itemsets(
                data,
                least,
                maximal_frequent=sides[True],
                minimal_infrequent=sides[False],
                unlabelled=sides[None],
                engine=engine,
                meter=m,
            )
        return _print_completeness(answer, json)
    with _streaming(_itemset_line, json) as emit:
        result = logsquare.itemsets(data, least, limit=limit, on_result=emit)
    borders = {
        "maximal_frequent": result.maximal_frequent,
        "minimal_infrequent": result.minimal_infrequent,
    }
    output = {
        **{name: string_sets(s.items for s in sets) for name, sets in borders.items()},
        "supports": {name: [s.support for s in sets] for name, sets in borders.items()},
        "min_count": result.min_count,
        "transactions": result.transactions,
    }
    summary = " and ".join(
        f"{len(sets):,} {name.replace('_', ' ')}" for name, sets in borders.items()
    )
    return finish(summary, result.complete, output, json)


def coterie(
    source: sources.Hypergraphs,
    file: Annotated[str, Argument(help="The quorums, in any hypergraph format.")],
    improvements: Annotated[
        bool, Option("--all", help="List every minimal set that could be added as a quorum.")
    ] = False,
    limit: o.Limit = None,
    engine: o.Engine = "auto",
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """Decide whether quorums are a coterie, and a dominated one. Exits 0 if it is non-dominated."""
    listing = improvements or limit is not None
    with metered("searching", max_reads=max_reads, streaming=listing) as m:
        result = logsquare.coterie(
            source.hypergraph(file),
            engine=engine,
            improvements=listing,
            limit=limit,
            on_result=None
            if json
            else lambda new: say(f"# could be added: {edge_line(new)}", flush=True),
            meter=m,
        )
    if json:
        sets = {
            name: string_sets(getattr(result, name))
            for name in ("dominating", "offending", "improvements")
        }
        print_json(asdict(result) | sets | {"new_quorum": strings(result.new_quorum)})
    elif result.defect:
        cause = {
            "no-quorums": "there are no quorums at all",
            "empty-quorum": "the empty set is a quorum",
            "disjoint-quorums": "the quorums {} and {} are disjoint",
            "nested-quorums": "the quorum {} lies inside {}",
        }[result.defect]
        say("not a coterie: " + cause.format(*map(show_set, result.offending)))
    else:
        say("a dominated coterie" if result.dominated else "a non-dominated coterie")
        print_fields(
            [["engine", result.engine], ["peak memory", against_bound(result.peak_bits, result.n)]]
        )
        if result.dominating:
            say(f"It is dominated by this one, which adds {show_set(result.new_quorum or ())}:")
            say("\n".join(map(edge_line, result.dominating)))
    if result.improvements is not None:
        finish(f"{len(result.improvements):,} sets could be added", result.complete, {}, False)
    return 3 if not result.complete else int(result.dominated is not False)


def armstrong(
    source: sources.Dependencies,
    dependencies: Annotated[str, Argument(help="One dependency on each line: A B -> C.")],
    limit: o.Limit = None,
    known: Annotated[
        str | None, Option(metavar="TABLE", help="Decide if this CSV is an Armstrong relation.")
    ] = None,
    engine: Lazy = "auto",
    max_reads: o.MaxReads = None,
    json: o.Json = False,
) -> int:
    """Write, as CSV, a table in which exactly the implied functional dependencies hold."""
    rules, attributes, notes = read_dependencies(dependencies, **source.options)
    tell_notes(notes)
    if not attributes:
        raise InputError(f"{dependencies} has no dependencies and no attributes")
    if known is not None:
        table = read_known_table(known, attributes, source.options["separator"], source.encoding)
        tell_notes(table.notes)
        if absent := [name for name in attributes if name not in table.columns]:
            raise InputError(f"{known} has no column {absent[0]!r}")
        with metered("searching", max_reads=max_reads) as m:
            answer = logsquare.check_armstrong(rules, table, engine=engine, meter=m)
        return _print_completeness(answer, json)
    if not json:
        say(header_line(attributes))
    with _streaming(lambda row: ",".join(map(str, row)), json) as emit:
        result = logsquare.armstrong(rules, attributes, limit=limit, on_result=emit)
    data = {"columns": strings(result.columns), "rows": result.rows}
    return finish(f"{len(result.rows):,} rows", result.complete, data, json)


@contextmanager
def _streaming(line: Callable[[Any], str], json: bool) -> Iterator[Callable[[Any], None]]:
    found = count(1)
    with status("enumerating", streaming=not json) as show:

        def emit(result: Any) -> None:
            if not json:
                say(line(result), flush=True)
            if show:
                show(f"{next(found):,} found")

        yield emit


def _itemset_line(itemset: Itemset) -> str:
    claim = "frequent:" if itemset.frequent else "infrequent:"
    return " ".join([claim, *map(quote, itemset.items), f" # support {itemset.support}"])


def _print_completeness(result: Completeness, json: bool) -> int:
    if json:
        wrong = [{"known": strings(w.known), "problem": w.problem} for w in result.wrong]
        print_json(asdict(result) | {"wrong": wrong, "missing": strings(result.missing)})
        return int(not result.complete)
    say("complete" if result.complete else "wrong entries" if result.wrong else "not complete")
    rows = [["wrong", f"{show_set(w.known)} {w.problem}"] for w in result.wrong]
    if result.missing is not None:
        rows.append(["missing", f"{result.missing_kind} {show_set(result.missing)}"])
    unbounded = "not measured: the reduction was stored"
    space = unbounded if result.peak_bits is None else against_bound(result.peak_bits, result.n)
    print_fields([*rows, ["engine", result.engine], ["peak memory", space]])
    return int(not result.complete)
