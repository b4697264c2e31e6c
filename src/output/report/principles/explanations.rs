//! What each principle asks, for `explain` and for SARIF.

pub(in crate::output::report) struct Explanation {
    pub name: &'static str,
    pub summary: &'static str,
    pub more: &'static str,
}

impl Explanation {
    pub fn markdown(&self) -> String {
        format!("## {}\n\nA principle.\n\n{}\n\n{}\n", self.name, self.summary, self.more)
    }
}

pub(in crate::output::report) const EXPLANATIONS: [Explanation; 6] = [
    Explanation {
        name: "never",
        summary: "No state that the railway can get into meets these conditions.",
        more: "They are written as under `requires`. `X proceed` says that signal X shows proceed, or that route X's signal does\n\
               so for X. If it fails, the report has a run to such a state. If it holds, `--certificate` saves the proof.\n\n\
               Example: `never: S3 proceed; Mill occupied or Bay occupied`.\n\n\
               Fix: add the conflict, track or point that refuses the route.",
    },
    Explanation {
        name: "possible",
        summary: "Some state that the railway can get into meets these conditions.",
        more: "They are as for `never`, but a route counts as at proceed only while its tracks are clear and its conditions hold.\n\
               If it holds, the report has the run. If it fails, it names the entries in the way, where a few are.\n\n\
               Example: `possible: 3A proceed; 16A proceed`.\n\n\
               Fix: take those entries out, if the scheme is safe without them.",
    },
    Explanation {
        name: "no-deadlock",
        summary: "From every state, the signaller can bring every train home.",
        more: "A train is home once it has left the plan, or is on a track at a buffer stop that is no turnback. It is judged with\n\
               at most two trains, whose drivers obey signals.\n\n\
               Example: two trains are let onto one single line from its two ends, and each waits for the other.\n\n\
               Fix: keep the second train out, or give one of them a route to go back by.",
    },
    Explanation {
        name: "flank-protection",
        summary: "No vehicle can run into the side of a main route.",
        more: "Each way that leads to the route has to be barred: by a facing point that is locked to turn vehicles away, by a\n\
               signal that is held at stop, or by a buffer stop. The tracks inside the bar have to be proved clear, and the bar\n\
               held until the train has gone by. Its findings are `flank-open`, `flank-space` and `flank-released-early`.\n\n\
               Example: 3A runs past a crossover whose other end it does not lock.\n\n\
               Fix: lock the point, hold the signal or prove the track. `derive --flank` shows how.",
    },
    Explanation {
        name: "detection",
        summary: "Each row detects every point end that it runs over or locks, in the lie that it needs.",
        more: "It is judged without being listed, once any row has `detects`. Its finding is `point-not-detected`.\n\n\
               Example: 1A sets the crossover 7 and runs over 7A, but detects only 7B.\n\n\
               Fix: add the end to `detects`.",
    },
    Explanation {
        name: "aspects",
        summary: "No main or automatic signal shows more than one step above the next.",
        more: "`aspect_order` gives the steps. It is judged without being listed, once any row has `aspects`. Its finding is\n\
               `aspect-too-high`.\n\n\
               Example: 1A shows green while the signal at its end is red.\n\n\
               Fix: correct the row's `aspects`. `derive --aspects` shows how.",
    },
];
