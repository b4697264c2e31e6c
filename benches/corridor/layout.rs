//! Layouts of any size: a double line, worked both ways, through a row of like stations.

/// A scheme with no tables. Each station has half of its `platforms` on each line.
pub fn corridor(stations: usize, platforms: usize) -> String {
    let (mut lines, mut points, mut signals) = (Vec::new(), Vec::new(), Vec::new());
    let loops = platforms.max(2) / 2 - 1;
    for (line, other) in [("U", "D"), ("D", "U")] {
        let mut through = vec![format!("West{line}")];
        for station in 1..=stations {
            let at = |name: &str| format!("{line}{station}{name}");
            // From the home signal inwards: two crossovers, then a point for each loop.
            let throat = |end: &str, home: &str| -> Vec<String> {
                let junctions = (1..=2 + loops).map(|number| at(&format!("{end}{number}")));
                [at(home)].into_iter().chain(junctions).chain([at("p0")]).collect()
            };
            for (end, home) in [("w", "a"), ("e", "b")] {
                let tracks = throat(end, home);
                signals.push(format!("S{}: {{from: {}, to: {}}}", tracks[0], tracks[0], tracks[1]));
                signals.push(format!(
                    "S{}{end}: {{from: {}, to: {}}}",
                    at("p0"),
                    at("p0"),
                    tracks[2 + loops]
                ));
                for number in 1..=2 + loops {
                    let (outer, track, inner) = (&tracks[number - 1], &tracks[number], &tracks[number + 1]);
                    let crossover = number <= 2;
                    let branch = match crossover {
                        true => format!("{other}{station}{end}{number}"),
                        false => at(&format!("p{}", number - 2)),
                    };
                    let faces_in = !crossover || (number == 1) == (line == "U");
                    let (toe, normal) = if faces_in { (outer, inner) } else { (inner, outer) };
                    points.push(format!(
                        "P{track}: {{track: {track}, toe: {toe}, normal: {normal}, reverse: {branch}}}"
                    ));
                    lines.extend((!crossover || line == "U").then(|| format!("- [{track}, {branch}]")));
                    signals.extend(
                        (!crossover).then(|| format!("S{branch}{end}: {{from: {branch}, to: {track}}}")),
                    );
                }
            }
            through.extend(throat("w", "a"));
            through.extend(throat("e", "b").into_iter().rev().skip(1).chain([at("line")]));
        }
        signals.push(format!("SWest{line}: {{from: West{line}, to: {line}1a}}"));
        signals.push(format!("SEast{line}: {{from: East{line}, to: {line}{stations}line}}"));
        lines.insert(usize::from(line == "D"), format!("- [{}, East{line}]", through.join(", ")));
    }
    let [lines, points, signals] = [lines, points, signals].map(|rows| rows.join("\n  "));
    let edges = "[WestU, WestD, EastU, EastD]";
    format!(
        "format: 1\nname: Corridor, {stations} by {platforms}\nlines:\n  {lines}\n\
         entries: {edges}\nexits: {edges}\npoints:\n  {points}\nsignals:\n  {signals}\n"
    )
}
