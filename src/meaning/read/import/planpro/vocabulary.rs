//! What is done with each kind of object and field. Whatever is not listed here is reported as unread.

use super::objects::{Object, Objects};
use crate::base::source::{Concern, Problems, quoted};

/// Kinds whose fields are all accounted for below.
const READ: &str = "TOP_Kante TOP_Knoten FMA_Anlage FMA_Komponente Gleis_Abschnitt Gleis_Abschluss W_Kr_Anlage W_Kr_Gsp_Element \
    W_Kr_Gsp_Komponente Signal Fstr_Fahrweg Fstr_Zug_Rangier Fstr_DWeg Fstr_DWeg_W_Kr Fstr_Nichthaltfall Fstr_Abhaengigkeit \
    Fstr_Rangier_Fla_Zuordnung Fla_Schutz Fla_Zwieschutz Fla_Freimelde_Zuordnung";

/// Kinds of which only the place or the name matters. Their other fields describe equipment.
const PLACED: &str = "Block_Anlage Block_Element Block_Strecke BUE_Anlage BUE_Gleisbezogener_Gefahrraum BUE_Einschaltung \
    BUE_Einschaltung_Zuordnung BUE_Deckendes_Signal_Zuordnung Schluesselsperre Schluessel Schloss Schlosskombination";

/// How the names of harmless kinds begin.
const HARMLESS_KINDS: [&str; 7] = [
    // Geometry, and places that other objects refer to.
    "GEO_ Hoehen Strecke Oertlichkeit Ueberhoehung Markanter_Punkt Sonstiger_Punkt Technischer_ Geschwindigkeitsprofil",
    // Civil works.
    "Bahnsteig_ Gleis_Art Gleis_Baubereich Gleis_Bezeichnung Gleis_Fahrbahn Gleis_Lichtraum Gleis_Schaltgruppe Trasse_ Kabel",
    // Hardware, whose failures are not modelled.
    "Aussenelementansteuerung ESTW_ Stellelement Stell_Bereich Technik_Standort Uebertragungsweg Unterbringung FMA_Element \
     Signal_Befestigung Signal_Rahmen Zugeinwirkung Schaltmittel_ Weichenlaufkette BUE_Schnittstelle BUE_Spezifisches_Signal",
    // Ways of asking for a route. The model lets the signaller ask for any.
    "Bedien_ Fstr_Aneinander Fstr_Umfahrpunkt ZL ZN",
    // Aspects and train protection only restrict a driver.
    "Signal_Signalbegriff Signal_Fank_Zuordnung Fstr_Signalisierung PZB_",
    // Papers.
    "Anhang Bearbeitungsvermerk Regelzeichnung",
    // Names of what other plans hold.
    "Proxy_Objekt",
];

/// Groups of fields that are judged one by one.
const GROUPS: &str = "Punkt_Objekt_TOP_Kante Bereich_Objekt_Teilbereich TOP_Kante_Allg W_Kr_Gsp_Element_Allg Weiche_Element \
    Gleissperre_Element GZ_Freimeldung_L GZ_Freimeldung_R Signal_Fstr Signal_Fstr_S Fstr_Zug_Rangier_Allg Fstr_Zug Fstr_Rangier \
    Fstr_Zug_DWeg Fstr_DWeg_Allg Fstr_DWeg_Spezifisch Fstr_Abhaengigkeit_Ssp Fla_Schutz_Anforderer Fla_Schutz_Signal \
    Fla_Schutz_W_Gsp Fla_Schutz_Weitergabe Fla_Zwieschutz_Element";

/// Those that begin with `ID_` have to lead somewhere.
const READ_FIELDS: &str = "Identitaet Bezeichnung Abstand Wirkrichtung Begrenzung_A Begrenzung_B TOP_Anschluss_A TOP_Anschluss_B \
    TOP_Laenge ID_TOP_Kante ID_TOP_Knoten_A ID_TOP_Knoten_B ID_Gleis_Abschnitt W_Kr_Anlage_Allg ID_W_Kr_Anlage ID_W_Kr_Gsp_Element \
    W_Kr_Gsp_Stellart Auffahrortung ID_Signal ID_Grenzzeichen Element_Lage ID_Element Zungenpaar Entgleisungsschuh Kreuzung \
    Signal_Real Signal_Fiktiv ID_Start ID_Ziel Fstr_V_Hg ID_Fstr_Fahrweg Fstr_Art Fstr_Zug_Art Fstr_Rangier_Art Fstr_Bedienstring \
    ID_Fstr_DWeg ID_Fstr_Ausschluss_Besonders ID_FMA_Anlage_Rangier_Frei Rangier_Gegenfahrtausschluss Laenge_Soll \
    Aufloesung_Verzoegerung ID_FMA_Anlage_Zielgleis ID_FMA_Anlage_Freimeldung Element_Verschluss ID_FMA_Anlage ID_Schluesselsperre \
    ID_Fla_Schutz ID_Fstr_Rangier Fahrt_Ueber ID_Anforderer_Element ID_Fla_Signal Fla_W_Lage ID_Fla_W_Gsp_Element Fla_Verzicht \
    ID_Fla_Weitergabe_L ID_Fla_Weitergabe_R ID_W_Element ID_Fla_Schutz_L ID_Fla_Schutz_R Massnahme_L Massnahme_R Fla_Raum_Freimeldung \
    Gleis_Abschluss_Art";

/// How the names of harmless fields begin.
const HARMLESS_FIELDS: [&str; 4] = [
    // Papers and survey.
    "Basis_Objekt_Allg Objektreferenzen ID_Bearbeitungsvermerk ID_Anhang ID_Regelzeichnung ID_Oertlichkeit Punkt_Objekt_Strecke \
     Seitliche Richtungsbezug ID_GEO_Knoten ID_Bezugspunkt Knotenname",
    // Hardware. The places of the detectors say what `ID_FMAgrenze` repeats.
    "FMA_Anlage_ FMA_Komponente_ ID_FMAgrenze ID_Gleisfreimelde_ ID_Stellelement ID_Sonderanlage Austausch_Antriebe",
    // Speeds and train protection.
    "Fstr_V DWeg_V Massgebende_Neigung ID_PZB_Gefahrpunkt Geschwindigkeit Gegengleis",
    // They choose among moves that the model allows anyway, or forbid some.
    "F_Bedienung Fstr_Reihenfolge Automatische_Einstellung DWeg_Reihenfolge Vorzugslage_Automatik Weiche_Vorzugslage \
     Gleissperre_Vorzugslage DA_Manuell Durchfahrt Besetzte_Ausfahrt Fla_Signal_Zielsperrung Nachlaufverhinderung Zwieschutz_Art \
     ID_Bedien_Anzeige_Element Signal_Fstr_Aus_Inselgleis ID_Anrueckverschluss Aufloesung_Ssp_Ziel",
];

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|own| own == word)
}

fn has_start_of(lists: &[&str], word: &str) -> bool {
    lists.iter().flat_map(|list| list.split_whitespace()).any(|start| word.starts_with(start))
}

fn is_placeholder(guid: &str) -> bool {
    ['0', '5'].iter().any(|digit| guid.chars().all(|c| c == *digit || c == '-'))
}

fn report_field(objects: &Objects, object: Object, field: Object, problems: &mut Problems) {
    let (name, value) = (field.kind(), field.value());
    if has(GROUPS, name) {
        field.fields().for_each(|part| report_field(objects, object, part, problems));
    } else if has(READ_FIELDS, name) {
        if name.starts_with("ID_") && objects.target(field).is_none() {
            let what = if value.is_none_or(is_placeholder) {
                "is a placeholder"
            } else {
                "names nothing in the plan"
            };
            object.report(Concern::PlanError, name, &format!("has an `{name}` that {what}"), problems);
        }
    } else if !has_start_of(&HARMLESS_FIELDS, name) && !matches!(value, Some("false" | "Betrieb")) {
        problems.unread(
            name,
            field.span(),
            format!("the {} of {} is not read", quoted(name), object.described()),
        );
    }
}

pub(super) fn report_leftovers(objects: &Objects, problems: &mut Problems) {
    for &object in &objects.in_order {
        let kind = object.kind();
        if has(READ, kind) {
            object.fields().for_each(|field| report_field(objects, object, field, problems));
        } else if !has(PLACED, kind) && !has_start_of(&HARMLESS_KINDS, kind) {
            // A local-control area is one thing, in objects of several kinds.
            let what = if kind.starts_with("NB_") { "NB" } else { kind };
            problems.unread(
                what,
                object.span(),
                format!("{} is not read, nor is any other of its kind", object.described()),
            );
        }
    }
}
