"""The plots of docs/performance.md, as SVG."""

import math


def svg(width, height, shapes):
    size = f'width="{width}" height="{height}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" text-anchor="middle">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *shapes, "</svg>\n"])


def growth(curves):
    """One panel for each axis, with seconds on a logarithmic scale. A hollow dot is a timeout."""
    colours = {"sweep": "#1f77b4", "sat": "#e07b00", "auto": "#222222"}
    y = lambda seconds: round(220 - 42 * (math.log10(seconds) + 3), 1)
    shapes = [f'<text x="{380 + 80 * place}" y="22" fill="{colour}">● {engine}</text>' for place, (engine, colour) in enumerate(colours.items())]
    for seconds in (0.001, 0.01, 0.1, 1, 10):
        shapes.append(f'<path d="M60 {y(seconds)}H900" stroke="#ddd"/><text x="30" y="{y(seconds) + 4}">{seconds:g} s</text>')
    for panel, (axis, points) in enumerate(curves.items()):
        xs = [round(85 + 170 * panel + 120 * place / (len(points) - 1)) for place in range(len(points))]
        shapes.append(f'<text x="{145 + 170 * panel}" y="260" font-weight="bold">{axis}</text>')
        shapes += [f'<text x="{x}" y="238">{value}</text>' for x, (value, _) in zip(xs, points)]
        for engine, colour in colours.items():
            dots = [(x, y(runs[engine].seconds), runs[engine].result["status"]) for x, (_, runs) in zip(xs, points)]
            line = " ".join(f"{x},{height}" for x, height, _ in dots)
            shapes.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
            for x, height, status in dots:
                shapes.append(f'<circle cx="{x}" cy="{height}" r="3" stroke="{colour}" fill="{"#fff" if status == "stopped" else colour}"/>')
    return svg(920, 275, shapes)


def planted(dots):
    """The size found, on a logarithmic scale, against the size planted."""
    x = lambda size: round(80 + 12 * (size - 10), 1)
    y = lambda size: round(280 - 110 * math.log10(size / 2), 1)
    shapes = ['<text x="260" y="318" font-weight="bold">size planted</text>']
    shapes.append('<text transform="translate(16 150) rotate(-90)" font-weight="bold">size found</text>')
    for size in (2, 5, 10, 20, 50, 100, 200, 500):
        shapes.append(f'<path d="M60 {y(size)}H460" stroke="#ddd"/><text x="42" y="{y(size) + 4}">{size}</text>')
    shapes += [f'<text x="{x(size)}" y="298">{size}</text>' for size in sorted({size for size, _ in dots})]
    diagonal = " ".join(f"{x(size)},{y(size)}" for size in range(10, 41))
    shapes.append(f'<polyline points="{diagonal}" fill="none" stroke="#222" stroke-dasharray="4 3"/>')
    for place, (size, found) in enumerate(dots):
        colour = "#1f77b4" if found <= size else "#e07b00"
        shapes.append(f'<circle cx="{x(size) + 6 * (place % 4) - 9}" cy="{y(min(max(found, 2), 500))}" r="3" fill="{colour}"/>')
    return svg(480, 330, shapes)
