use std::io::Write;

use crate::support::*;

fn source(edits: Edits) -> String {
    edited(&text("tests/data/files/planpro/halt.ppxml"), edits)
}

fn plan(edits: Edits) -> Folder {
    Folder::new().with("p.ppxml", source(edits))
}

/// The plan without the object that has an identity.
fn without(identity: &str) -> Folder {
    let (whole, mark) = (source(&[]), format!("<Identitaet><Wert>{identity}<"));
    Folder::new().with("p.ppxml", whole.lines().filter(|line| !line.contains(&mark)).collect::<String>())
}

#[test]
fn a_plan_is_read_as_its_tables() {
    let folder = plan(&[]);
    folder.run("p.ppxml").exits(0).prints("Its 1 principle holds");
    let printed = folder.run("import p.ppxml").exits(0).prints(
        "A.ND1: {signal: A, to: \"N\", clear: G1 G2, overlap: G3, overlap_release: G2 occupied for 40 s}",
    );
    let printed =
        printed.prints("normal: W1 Gs2*, reverse: Block_Line_F").prints("normal: trap").prints("G2: 400");
    scheme(printed.out).run("s.yaml").exits(0);
}

#[test]
fn each_slip_in_the_data_draws_a_finding() {
    let slips: [(Edits, &str); 5] = [
        (
            &[(
                "<Wert>250</Wert></Begrenzung_B><ID_TOP_Kante><Wert>onward",
                "<Wert>250</Wert></Begrenzung_B><ID_TOP_Kante><Wert>siding",
            )],
            "does not lead from N to Out",
        ),
        (
            &[("Freimeldung><Wert>sG3", "Freimeldung><Wert>sG4")],
            "proves Gleis_Abschnitt `G4` (sG4) clear, which is not on it",
        ),
        (&[("<Laenge_Soll><Wert>100", "<Laenge_Soll><Wert>150")], "proved clear for 140 m"),
        (&[("<Abstand><Wert>340", "<Abstand><Wert>360")], "stands 10 m inside its fouling mark"),
        (
            &[(
                "<Fla_Schutz_W_Gsp><ID_Fla_W_Gsp_Element><Wert>eGs",
                "<Fla_Schutz_W_Gsp><ID_Fla_W_Gsp_Element><Wert>gone",
            )],
            "names nothing in the plan",
        ),
    ];
    for (edits, finding) in slips {
        plan(edits).run("lint p.ppxml --deny warnings").exits(1).prints(finding);
    }
    without("flank")
        .run("p.ppxml")
        .exits(1)
        .prints("has no `Fla_Schutz` for trains that run over its left leg");
    without("fG2").run("p.ppxml").exits(1).prints("UNSAFE");
}

#[test]
fn what_is_not_known_is_not_dropped() {
    let strange =
        ("</Container>", "<Neuheit><Identitaet><Wert>new</Wert></Identitaet></Neuheit></Container>");
    let field = (
        "<Fstr_Zug></Fstr_Zug>",
        "<Fstr_Zug><ID_Signal_Gruppenausfahrt><Wert>sigA</Wert></ID_Signal_Gruppenausfahrt></Fstr_Zug>",
    );
    plan(&[strange, field]).run("p.ppxml").prints("Not read: `ID_Signal_Gruppenausfahrt` and `Neuheit`");
    plan(&[("1.10.0.1", "1.8.0")]).run("p.ppxml").refuses(&["only 1.9 and 1.10"]);
    plan(&[("<Abstand><Wert>940", "<Abstand><Wert>9400")])
        .run("p.ppxml")
        .refuses(&["FMA_Komponente (counter3)"]);
}

#[test]
fn a_packed_plan_has_two_states_to_compare() {
    let whole = source(&[]);
    let target = &whole[whole.find("<LST_Zustand_Ziel>").unwrap()..whole.find("</p:PlanPro").unwrap()];
    let start = target.replace("LST_Zustand_Ziel", "LST_Zustand_Start").replace("<Wert>40<", "<Wert>60<");
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(whole.replace(target, &(start + target)).as_bytes()).unwrap();
    let packed = archive.finish().unwrap().into_inner();
    let folder = Folder::new().with("p.planpro", &packed).with("cut.planpro", &packed[..packed.len() / 2]);
    folder.run("diff p.planpro#start p.planpro").exits(0).prints("60 s").prints("40 s");
    folder.run("cut.planpro").refuses(&["cannot read the plan"]);
}

#[test]
fn a_packed_plan_with_two_contents_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in ["content.xml", "content.xmm"] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(source(&[]).as_bytes()).unwrap();
    }
    // The crate writes no name twice.
    let mut packed = archive.finish().unwrap().into_inner();
    while let Some(at) = packed.windows(4).position(|bytes| bytes == b".xmm") {
        packed[at + 3] = b'l';
    }
    Folder::new().with("p.planpro", packed).run("p.planpro").refuses(&["two of its members have one name"]);
}

fn field(name: &str, value: &str) -> String {
    format!("<{name}><Wert>{value}</Wert></{name}>")
}

fn object(kind: &str, identity: &str, fields: &[String]) -> String {
    format!("<{kind}>{}{}</{kind}>", field("Identitaet", identity), fields.concat())
}

fn place(edge: &str, at: &str) -> String {
    format!(
        "<Punkt_Objekt_TOP_Kante>{}{}{}</Punkt_Objekt_TOP_Kante>",
        field("Abstand", at),
        field("ID_TOP_Kante", edge),
        field("Wirkrichtung", "in")
    )
}

#[test]
fn what_only_seems_to_protect_draws_a_finding() {
    let finds = |edits: Edits, finding: &str| _ = plan(edits).run("lint p.ppxml").prints(finding);
    let adding = |more: String| more + "</Container>";
    finds(
        &[(&place("siding", "350"), ""), ("<Abstand><Wert>340", "<Abstand><Wert>360")],
        "stands 10 m inside its fouling mark",
    );
    finds(&[("<Abstand><Wert>320", "<Abstand><Wert>385")], "stands 35 m inside the fouling mark of W1");
    finds(
        &[(
            "<Weiche_Element>",
            &(field("W_Kr_Gsp_Stellart", "mechanisch_ortsgestellt") + "<Weiche_Element>"),
        )],
        "has no `Schloss`",
    );
    finds(&[(&field("ID_Fstr_Fahrweg", "wayPast"), "")], "has no `Fstr_Fahrweg`");
    finds(&[("<Fla_Schutz_W_Gsp>", &(field("Fla_Verzicht", "true") + "<Fla_Schutz_W_Gsp>"))], "flank-open");
    let closing = |kind: &str| {
        adding(object(
            "Gleis_Abschluss",
            "end",
            &[place("onward", "100"), field("Gleis_Abschluss_Art", kind)],
        ))
    };
    finds(&[("</Container>", &closing("Festprellbock"))], "does not lead from N to Out");
    plan(&[("</Container>", &closing("Infrastrukturgrenze"))])
        .run("import p.ppxml")
        .prints("to: Beyond_Line_F");
    let extent =
        [field("Begrenzung_A", "500"), field("Begrenzung_B", "500"), field("ID_TOP_Kante", "main")].concat();
    let zone = [
        format!("<Bereich_Objekt_Teilbereich>{extent}</Bereich_Objekt_Teilbereich>"),
        field("ID_BUE_Anlage", "road"),
    ];
    let crossing =
        object("BUE_Anlage", "road", &[]) + &object("BUE_Gleisbezogener_Gefahrraum", "zone", &zone);
    finds(&[("</Container>", &adding(crossing))], "none of its signals covers");
}

fn area(edge: &str, from: &str, to: &str) -> String {
    let fields = [field("Begrenzung_A", from), field("Begrenzung_B", to), field("ID_TOP_Kante", edge)];
    format!("<Bereich_Objekt_Teilbereich>{}</Bereich_Objekt_Teilbereich>", fields.concat())
}

fn group(name: &str, fields: &[String]) -> String {
    format!("<{name}>{}</{name}>", fields.concat())
}

fn with_objects(objects: &[String], edits: Edits) -> Folder {
    Folder::new().with("p.ppxml", source(edits).replace("</Container>", &(objects.concat() + "</Container>")))
}

#[test]
fn a_hand_point_is_held_only_through_its_key() {
    let by_hand = field("W_Kr_Gsp_Stellart", "mechanisch_ortsgestellt");
    let (point, derailer) = (by_hand.clone() + "<Weiche_Element>", by_hand + "<Gleissperre_Element>");
    let lock = |identity: &str, key: &str, fields: &[String]| {
        object("Schloss", identity, &[field("ID_Schluessel", key), fields.concat()])
    };
    let on_the_point = |side: &str| [field("ID_W_Kr_Element", "eW1"), field("W_Lage", side)];
    let check = |side: &str, way: &str, derailer_key: &str| {
        let dependency = [field("ID_Fstr_Fahrweg", way), field("ID_Schluesselsperre", "box")];
        let objects = [
            object("Schluessel", "first", &[]),
            object("Schluessel", "second", &[]),
            object("Schluessel", "loose", &[]),
            object("Schluesselsperre", "box", &[]),
            object("Fstr_Abhaengigkeit", "dependency", &dependency),
            lock("inBox", "first", &[field("ID_Schluesselsperre", "box")]),
            lock("straight", "first", &on_the_point(side)),
            lock("turned", "second", &on_the_point("rechts")),
            lock("shoe", derailer_key, &[field("ID_Gsp_Element", "eGs"), field("Gsp_Lage", "aufgelegt")]),
        ];
        let edits = [("<Weiche_Element>", &*point), ("<Gleissperre_Element>", &*derailer)];
        with_objects(&objects, &edits).run("p.ppxml")
    };
    assert!(!check("links", "wayOut", "second").exits(0).out.contains("Schloss"));
    check("rechts", "wayOut", "second").exits(1).prints("UNSAFE").prints("`W1` (eW1) is worked by hand");
    check("links", "wayIn", "second").exits(1).prints("UNSAFE").prints("`W1` (eW1) is worked by hand");
    check("links", "wayOut", "loose").exits(1).prints("`Gs2` (eGs) is worked by hand");
}

#[test]
fn a_signal_that_goes_back_late_lets_a_train_follow() {
    let entry = |section: &str| {
        let fields = [field("ID_FMA_Anlage", section), field("ID_Fstr_Fahrweg", "wayOut")];
        object("Fstr_Nichthaltfall", &format!("late{section}"), &fields)
    };
    // The overlap of a second arrival keeps it away from a train on G3, but not from one on W1.
    let folder = with_objects(&[entry("fG3")], &[]);
    folder.run("import p.ppxml").prints("replacement: W1T occupied");
    folder.run("p.ppxml").exits(0);
    with_objects(&[entry("fG3"), entry("fW1")], &[]).run("p.ppxml").exits(1).prints("UNSAFE");
    with_objects(&[entry("fG4")], &[]).run("lint p.ppxml").prints("is not among the first of route");
}

#[test]
fn a_home_signals_danger_point_is_measured() {
    let lint = |wanted: &str| {
        let objects = [
            object("Fstr_Fahrweg", "wayHome", &[area("main", "200", "400"), field("ID_Start", "sigA")]),
            object(
                "Fstr_DWeg",
                "danger",
                &[field("Laenge_Soll", wanted), field("ID_Fstr_Fahrweg", "wayHome")],
            ),
        ];
        with_objects(&objects, &[]).run("lint p.ppxml")
    };
    lint("250").prints("reaches 200 m to its danger point");
    assert!(!lint("200").out.contains("danger"));
}

/// A goods line crosses the platform line on G2, with a shunt signal on each side.
fn diamond(protection: [&str; 2], mark: u32, kind: &str) -> Folder {
    let against = |place: String| place.replace(">in<", ">gegen<");
    let edge =
        [field("ID_TOP_Knoten_A", "north"), field("ID_TOP_Knoten_B", "south"), field("TOP_Laenge", "600")];
    let mut objects = vec![
        object("TOP_Knoten", "north", &[]),
        object("TOP_Knoten", "south", &[]),
        object("TOP_Kante", "goods", &edge),
        object("W_Kr_Anlage", "unit", &[field("W_Kr_Art", kind)]),
        object("Signal", "markX", &[place("goods", &(300 - mark).to_string())]),
    ];
    for (half, signal) in ["X", "Y"].into_iter().zip(protection) {
        let (element, at) = (format!("half{half}"), if half == "X" { "250" } else { "350" });
        let component = [
            place("main", "600"),
            place("goods", "300"),
            field("ID_W_Kr_Gsp_Element", &element),
            group("Kreuzung", &[]),
        ];
        let post = [
            if half == "X" { place("goods", at) } else { against(place("goods", at)) },
            field("Bezeichnung_Tabelle", half),
            group("Signal_Real", &[field("Signal_Art", "Sperrsignal")]),
        ];
        let case = [
            field("Fahrt_Ueber", "links"),
            field("ID_Anforderer_Element", &element),
            field("ID_Fla_Signal", signal),
        ];
        objects.extend([
            object(
                "W_Kr_Gsp_Element",
                &element,
                &[field("ID_W_Kr_Anlage", "unit"), field("ID_Grenzzeichen", "markX")],
            ),
            object("W_Kr_Gsp_Komponente", &format!("part{half}"), &component),
            object("FMA_Komponente", &format!("counter{half}"), &[place("goods", at)]),
            object("Signal", &format!("sig{half}"), &post),
            object("Fla_Schutz", &format!("case{half}"), &case),
        ]);
    }
    with_objects(&objects, &[])
}

#[test]
fn a_diamond_is_protected_by_the_cases_of_the_other_line() {
    let folder = diamond(["sigX", "sigY"], 40, "Kr");
    folder.run("p.ppxml").exits(0).prints("Its 1 principle holds").prints("legs of diamonds");
    diamond(["sigX", "sigN"], 40, "Kr")
        .run("p.ppxml")
        .exits(1)
        .prints("(halfY) has no `Fla_Schutz` on a line that trains cross there")
        .prints("flank-open");
}

#[test]
fn a_diamond_is_checked_for_fouling_and_for_blades() {
    let protection = ["sigX", "sigY"];
    assert!(!diamond(protection, 40, "Kr").run("lint p.ppxml").out.contains("fouling mark"));
    diamond(protection, 60, "Kr").run("lint p.ppxml").prints("stands 10 m inside its fouling mark");
    diamond(protection, 40, "Flachkreuzung").run("p.ppxml").prints("and `movable diamond`");
    let unit = [object("W_Kr_Anlage", "unit", &[field("W_Kr_Art", "EKW")])];
    with_objects(&unit, &[("<Weiche_Element>", &(field("ID_W_Kr_Anlage", "unit") + "<Weiche_Element>"))])
        .run("p.ppxml")
        .prints("and `crossing of a single slip`");
}

#[test]
fn a_diamonds_fouling_entry_has_to_name_the_section_on_its_leg() {
    let (folder, mark) = (diamond(["sigX", "sigY"], 60, "Kr"), field("ID_Grenzzeichen", "markX"));
    let entry = group("GZ_Freimeldung_L", &[field("Element_Lage", "Abschnitt"), field("ID_Element", "sG4")]);
    let plan = std::fs::read_to_string(folder.path("p.ppxml")).unwrap();
    folder.write("p.ppxml", plan.replace(&mark, &(entry + &mark)));
    folder.run("lint p.ppxml").prints("which is not the section on that leg");
}

#[test]
fn a_key_that_can_be_elsewhere_holds_nothing() {
    let by_hand = field("W_Kr_Gsp_Stellart", "mechanisch_ortsgestellt") + "<Weiche_Element>";
    let lock = |identity: &str, fields: &[String]| {
        object("Schloss", identity, &[field("ID_Schluessel", "key"), fields.concat()])
    };
    let on_the_point = |side: &str| lock(side, &[field("ID_W_Kr_Element", "eW1"), field("W_Lage", side)]);
    let kept = |normally: &str| {
        lock(
            "kept",
            &[field("Technisch_Berechtigter", "true"), field("Schluessel_In_Grdst_Eingeschl", normally)],
        )
    };
    let check = |locks: &[String]| {
        let objects = [object("Schluessel", "key", &[]), on_the_point("links"), locks.concat()];
        with_objects(&objects, &[("<Weiche_Element>", &by_hand)]).run("p.ppxml")
    };
    check(&[kept("true")]).exits(0);
    for locks in [
        [kept("false"), String::new()],
        [kept("true"), on_the_point("rechts")],
        [kept("true"), lock("spare", &[])],
    ] {
        check(&locks).exits(1).prints("is worked by hand");
    }
}

#[test]
fn version_1_9_proves_no_overlap_over_undetected_track() {
    let edits = [
        ("1.10.0.1", "1.9.0.2"),
        ("Freimeldung><Wert>sG3", "Freimeldung><Wert>sW1"),
        ("<Wert>950</Wert></Begrenzung_B>", "<Wert>990</Wert></Begrenzung_B>"),
    ];
    let text: String =
        source(&edits).lines().filter(|line| !line.contains("<Identitaet><Wert>fG3<")).collect();
    Folder::new().with("p.ppxml", text).run("lint p.ppxml").prints("proved clear for 0 m");
}

#[test]
fn a_waiver_is_no_substitute_protection() {
    let import = |measure: &str| {
        let shared = [
            field("ID_W_Element", "eGs"),
            field("Massnahme_L", measure),
            field("ID_Fla_Schutz_L", "instead"),
        ];
        let case = [
            field("Fahrt_Ueber", "Spitze"),
            field("ID_Anforderer_Element", "eGs"),
            field("ID_Fla_Signal", "sigL2"),
        ];
        with_objects(
            &[object("Fla_Zwieschutz", "shared", &shared), object("Fla_Schutz", "instead", &case)],
            &[],
        )
        .run("import p.ppxml")
    };
    import("Ersatzschutz").prints("stop: L2");
    assert!(!import("Verzicht").exits(0).out.contains("stop: L2"));
}

#[test]
fn an_offices_table_goes_on_a_plans_track() {
    let table = "format: 3\nlayout: p.ppxml\ntrack_locking: true\nroute_locking: sectional\ncontrol_table:
  In: {signal: A, to: \"N\", clear: G1 G2, overlap: G3}
  Out: {signal: \"N\", to: Beyond_Line_F, normal: W1 Gs2*, reverse: Block_Line_F, clear: G3 W1T G4 Line_F}
  Yard: {signal: L1, to: L2, clear: G5, class: shunt}";
    plan(&[]).with("s.yaml", table).run("s.yaml").exits(0);
}
