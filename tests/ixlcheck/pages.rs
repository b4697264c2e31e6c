use sha2::{Digest, Sha256};

use crate::support::*;

#[test]
fn the_page_holds_the_record_and_reads_without_scripts() {
    let text = text("schemes/faulty/early_release.yaml");
    let folder = scheme(&text);
    folder.run("s.yaml --report r.html").exits(1);
    let page = folder.read("r.html");
    let still = &page[..page.find("<script").unwrap()];
    let sum: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
    let parts = [
        &sum,
        env!("CARGO_PKG_VERSION"),
        "UNSAFE",
        "Signaller sets route <a href=\"#route/4A\">4A</a>",
        "entry blamed\"><a href=\"#route/16A\">",
        "early-release",
        "Equipment failures",
    ];
    assert!(parts.iter().all(|part| still.contains(part)), "{still}");
    assert!(!page.replace("http://www.w3.org/2000/svg", "").contains("://"));
}

#[test]
fn names_stay_text_in_the_page_and_the_picture() {
    let name = "\"</script><b>&\"";
    let folder = scheme(
        text("schemes/faulty/early_release.yaml")
            .replace("clear: DR BX BY BZ", "clear: [DR, BX, BY, BZ]")
            .replace("clear: BV BW2 BW1 BX BY BZ", "clear: [BV, BW2, BW1, BX, BY, BZ]")
            .replace("BX", name),
    );
    folder.run("s.yaml --report r.html").exits(1);
    assert!(!folder.read("r.html").contains("</script><b>"));
    let svg = folder.run("draw s.yaml").exits(0).out;
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(picture.descendants().any(|node| node.text() == Some("</script><b>&")));
}
