//! Strings joints into `lines`, so that a printed import reads in running order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::meaning::read::draft::{Draft, Name};

pub(in crate::meaning::read::import) fn chain(joints: &[[Name; 2]], draft: &Draft) -> Vec<Vec<Name>> {
    let mut at: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (index, joint) in joints.iter().enumerate() {
        joint.iter().for_each(|track| at.entry(&track.text).or_default().push(index));
    }
    let legs = draft.points.iter().filter_map(|point| Some((point.track.as_ref()?, point.legs.as_ref()?)));
    let through = legs.map(|(track, legs)| (track, &legs[0], &legs[1]));
    let through = through.chain(draft.ways.iter().map(|way| (&way.track, &way.between[0], &way.between[1])));
    let straight: FxHashSet<[&str; 3]> = through
        .flat_map(|(track, a, b)| [[a, track, b], [b, track, a]])
        .map(|names| names.map(|name| name.text.as_str()))
        .collect();
    let mut used = vec![false; joints.len()];
    let mut lines = Vec::new();
    for first in 0..joints.len() {
        if std::mem::replace(&mut used[first], true) {
            continue;
        }
        let mut line: Vec<&Name> = joints[first].iter().collect();
        for _both_ends in 0..2 {
            while let [.., before, last] = line[..] {
                let here = &at[last.text.as_str()];
                let far = |joint: usize| &joints[joint][usize::from(joints[joint][0].text == last.text)];
                let runs_on = |joint| {
                    here.len() == 2
                        || straight.contains(&[before, last, far(joint)].map(|name| name.text.as_str()))
                };
                let Some(&next) = here.iter().find(|&&joint| !used[joint] && runs_on(joint)) else { break };
                used[next] = true;
                line.push(far(next));
            }
            line.reverse();
        }
        lines.push(line.into_iter().cloned().collect());
    }
    lines
}
