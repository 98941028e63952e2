from logsquare import duality


def find(node: duality.Node) -> tuple[int, ...] | None:
    if node.mark == "fail":
        return node.label
    i = 1
    while child := duality.next(node, i):
        if (label := find(child)) is not None:
            return label
        i += 1
    return None
