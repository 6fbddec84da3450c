//! A scene as SVG. `layout-rs` places the shapes, and they are written here.

use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::scene::{Arc, Scene};
use super::{HOLDS, INK, PATH, PLAIN};

/// Nobody can read more than this.
pub(super) const MAX_STATES: usize = 200;
/// An arc gets a waypoint in each rank that it crosses, and the layout's time grows steeply with them.
const MAX_WAYPOINTS: usize = 400;

const FONT_SIZE: usize = 14;
const LINE_HEIGHT: f64 = 18.0;
/// A generous width for a character.
const CHAR_WIDTH: f64 = 8.0;
const MARGIN: f64 = 16.0;

/// The layout passes only a style back, so the line width tells whether a shape is on the path.
const PATH_WIDTH: usize = 2;

fn look(is_on_path: bool) -> StyleAttr {
    StyleAttr::new(Color::fast("black"), if is_on_path { PATH_WIDTH } else { 1 }, None, 8, FONT_SIZE)
}

fn extent<'a>(lines: impl Iterator<Item = &'a str>) -> Point {
    lines.fold(Point::zero(), |size, line| {
        Point::new(size.x.max(CHAR_WIDTH * line.chars().count() as f64), size.y + LINE_HEIGHT)
    })
}

pub(super) fn write(scene: &Scene) -> String {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let mut add = |shape, is_on_path, size, fill: &str| {
        let properties = format!("fill=\"{fill}\"");
        graph.add_node(Element::create_with_properties(
            shape,
            look(is_on_path),
            Orientation::LeftToRight,
            size,
            properties,
        ))
    };
    let mut handles = Vec::new();
    let mut starts = Vec::new();
    for vertex in &scene.vertices {
        let size = extent(vertex.text.iter().map(String::as_str)).add(Point::new(24.0, 14.0));
        handles.push(add(
            ShapeKind::new_box(&vertex.text.join("\n")),
            vertex.is_on_path,
            size,
            if vertex.holds { HOLDS } else { PLAIN },
        ));
        if vertex.is_initial {
            starts.push((add(ShapeKind::new_circle(""), false, Point::splat(8.0), INK), handles[handles.len() - 1]));
        }
    }
    starts
        .into_iter()
        .for_each(|(marker, state)| graph.add_edge(Arrow { look: look(false), ..Arrow::default() }, marker, state));

    let (arcs, places) = affordable_arcs(scene);
    let mut caption = scene.caption.clone();
    caption
        .extend((arcs.len() < scene.arcs.len()).then(|| format!("{} of {} transitions", arcs.len(), scene.arcs.len())));
    for arc in arcs {
        let arrow = Arrow { text: arc.text.join("\n"), look: look(arc.is_on_path), ..Arrow::default() };
        match places[arc.source] <= places[arc.target] {
            true => graph.add_edge(arrow, handles[arc.source], handles[arc.target]),
            false => graph.add_edge(arrow.reverse(), handles[arc.target], handles[arc.source]),
        }
    }
    let mut canvas = Canvas {
        arrows: String::new(),
        shapes: String::new(),
        texts: String::new(),
        low: Point::splat(f64::MAX),
        high: Point::splat(f64::MIN),
    };
    graph.do_it(false, false, false, &mut canvas);
    canvas.finish(&caption)
}

/// The arcs to draw, and each vertex's place in a breadth-first order, down which they are laid.
/// The path and one arc into each vertex come first, and the others while the waypoints last.
fn affordable_arcs<'a>(scene: &'a Scene) -> (Vec<&'a Arc<'a>>, Vec<usize>) {
    let mut order: Vec<usize> = Vec::new();
    let mut places = vec![usize::MAX; scene.vertices.len()];
    let mut is_needed: Vec<bool> = scene.arcs.iter().map(|arc| arc.is_on_path).collect();
    let initial = (0..places.len()).filter(|&vertex| scene.vertices[vertex].is_initial);
    for root in initial.chain(0..scene.vertices.len()) {
        let mut next = order.len();
        if places[root] == usize::MAX {
            places[root] = next;
            order.push(root);
        }
        while let Some(&source) = order.get(next) {
            next += 1;
            for (index, arc) in scene.arcs.iter().enumerate().filter(|(_, arc)| arc.source == source) {
                if places[arc.target] == usize::MAX {
                    (places[arc.target], is_needed[index]) = (order.len(), true);
                    order.push(arc.target);
                }
            }
        }
    }

    let ends = |arc: &Arc| (places[arc.source].min(places[arc.target]), places[arc.source].max(places[arc.target]));
    let waypoints = |arcs: &[&Arc]| {
        let mut spans: Vec<_> = arcs.iter().map(|arc| (ends(arc), 1 + usize::from(!arc.text.is_empty()))).collect();
        spans.sort_unstable();
        let mut ranks = vec![0; places.len()];
        spans
            .iter()
            .filter(|((top, bottom), _)| top < bottom)
            .for_each(|&((top, bottom), length)| ranks[bottom] = ranks[bottom].max(ranks[top] + length));
        spans.iter().map(|&((top, bottom), _)| (ranks[bottom] - ranks[top]).max(1)).sum::<usize>()
    };
    let mut arcs: Vec<(bool, &Arc)> = is_needed.iter().map(|needed| !needed).zip(&scene.arcs).collect();
    arcs.sort_by_key(|&(is_optional, arc)| (is_optional, ends(arc).1));
    let (needed, mut arcs): (usize, Vec<&Arc>) =
        (is_needed.iter().filter(|&&needed| needed).count(), arcs.into_iter().map(|entry| entry.1).collect());
    let affordable = (needed..arcs.len()).find(|&last| waypoints(&arcs[..=last]) > MAX_WAYPOINTS);
    arcs.truncate(affordable.unwrap_or(usize::MAX));
    (arcs, places)
}

struct Canvas {
    /// Three layers, from the bottom up.
    arrows: String,
    shapes: String,
    texts: String,
    low: Point,
    high: Point,
}

fn stroke(look: &StyleAttr) -> (&'static str, String) {
    let (name, colour, width) = if look.line_width == PATH_WIDTH { ("path", PATH, 2.2) } else { ("ink", INK, 1.1) };
    (name, format!("stroke=\"{colour}\" stroke-width=\"{width}\""))
}

impl Canvas {
    fn include(&mut self, corner: Point, size: Point) {
        self.low = Point::new(self.low.x.min(corner.x), self.low.y.min(corner.y));
        self.high = Point::new(self.high.x.max(corner.x + size.x), self.high.y.max(corner.y + size.y));
    }

    fn finish(mut self, caption: &[String]) -> String {
        let above = Point::new(
            (self.low.x + self.high.x) / 2.0,
            self.low.y - MARGIN - LINE_HEIGHT * caption.len() as f64 / 2.0,
        );
        self.draw_text(above, &caption.join("\n"), &look(false));
        let (Point { x, y }, Point { x: width, y: height }) =
            (self.low.sub(Point::splat(MARGIN)), self.high.sub(self.low).add(Point::splat(2.0 * MARGIN)));
        let marker = |(name, colour)| {
            format!(
                "<marker id=\"{name}\" markerUnits=\"userSpaceOnUse\" markerWidth=\"11\" markerHeight=\"9\" refX=\"10\" refY=\"4.5\" orient=\"auto\">\
                 <path d=\"M0 0L11 4.5L0 9z\" fill=\"{colour}\"/></marker>"
            )
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n<defs>{}</defs>\n\
             <rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"{PLAIN}\"/>\n{}{}{}</svg>\n",
            [("ink", INK), ("path", PATH)].map(marker).concat(),
            self.arrows,
            self.shapes,
            self.texts,
        )
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, corner: Point, size: Point, look: &StyleAttr, fill: Option<String>, _: Option<ClipHandle>) {
        self.include(corner, size);
        let (Point { x, y }, fill) = (corner, fill.unwrap_or_default());
        self.shapes += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"8\" {fill} {}/>\n",
            size.x,
            size.y,
            stroke(look).1
        );
    }

    fn draw_circle(&mut self, centre: Point, size: Point, _: &StyleAttr, fill: Option<String>) {
        self.include(centre.sub(size.scale(0.5)), size);
        self.shapes += &format!(
            "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{:.1}\" {}/>\n",
            centre.x,
            centre.y,
            size.x / 2.0,
            fill.unwrap_or_default()
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let size = extent(text.lines());
        self.include(centre.sub(size.scale(0.5)), size);
        for (line, number) in text.lines().zip(0..) {
            let y = centre.y - size.y / 2.0 + LINE_HEIGHT * (f64::from(number) + 0.75);
            let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            self.texts += &format!("<text x=\"{:.1}\" y=\"{y:.1}\">{line}</text>\n", centre.x);
        }
    }

    /// `path` has the first point with its control point, then each control point with its point.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (backwards, _): (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        text: &str,
    ) {
        let Some((&(start, first_control), rest)) = path.split_first() else { return };
        let mut points = vec![start];
        let mut leaving = first_control;
        for &(control, point) in rest {
            points.extend([leaving, control, point]);
            leaving = point.scale(2.0).sub(control);
        }
        if backwards {
            points.reverse();
        }
        points.iter().for_each(|&point| self.include(point, Point::zero()));
        let spelled: Vec<String> = points.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
        let (marker, stroke) = stroke(look);
        self.arrows += &format!(
            "<path d=\"M{} C{}\" fill=\"none\" {stroke} marker-end=\"url(#{marker})\"/>\n",
            spelled[0],
            spelled[1..].join(" ")
        );
        if !text.is_empty() {
            self.draw_text(points[points.len() / 2], text, look);
        }
    }

    // Only records have lines and clips.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
