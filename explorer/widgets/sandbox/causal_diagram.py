"""Who causes what, as a small diagram."""

from explorer.plots import theme


def diagram(effect: str, hidden: str) -> str:
    """SVG of h → x, h → y with the weight `hidden`, and x → y with the weight `effect`."""
    grey, ink = theme.NEUTRAL, theme.ITERATE
    arrows = (
        ("M136 43 L70 87", grey, "grey"),
        ("M184 43 L250 87", grey, "grey"),
        ("M88 106 L228 106", ink, "ink"),
    )
    heads = "".join(
        f'<marker id="{name}" viewBox="0 0 8 8" refX="6" refY="4" markerWidth="5" markerHeight="5" '
        f'orient="auto"><path d="M0 0L8 4L0 8z" fill="{colour}"/></marker>'
        for name, colour in (("grey", grey), ("ink", ink))
    )
    lines = "".join(
        f'<path d="{path}" stroke="{colour}" stroke-width="2.5" marker-end="url(#{head})"/>'
        for path, colour, head in arrows
    )
    nodes = "".join(
        f'<rect x="{x - width / 2}" y="{y - 15}" width="{width}" height="30" rx="15" '
        f'fill="{colour}"/><text x="{x}" y="{y + 5}" fill="white">{name}</text>'
        for name, x, y, width, colour in (
            ("illness, unseen", 160, 22, 130, grey),
            ("dose x", 44, 106, 80, theme.TRUE),
            ("pain y", 276, 106, 80, theme.TRUE),
        )
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="320" height="126" viewBox="0 0 320 126" '
        f'font-family="sans-serif" font-size="15" text-anchor="middle">{heads}{lines}{nodes}'
        f'<text x="158" y="97" fill="{ink}" font-size="19" font-weight="bold">{effect}</text>'
        f'<text x="248" y="60" fill="{grey}">{hidden}</text></svg>'
    )
