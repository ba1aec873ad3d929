//! Tables of points, through `nibble generate`.

use std::process::Output;

use crate::support::{nibble, stderr};

fn cluster(table: &str) -> Output {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, table).unwrap();
    nibble(&["generate", "binclus", "--points", file.path().to_str().unwrap()], b"")
}

#[test]
fn headers_and_labels_are_not_coordinates() {
    let plain = cluster("1.5,2\n-3,4\n5,7");
    assert!(plain.status.success() && plain.stderr.is_empty());
    for (table, note) in [
        ("Cities\nx;y\n1,5;2\n-3;4\n5;7", "title"),
        ("a,1.5,2\nb,-3,4\nc,5,7", "column 1"),
        ("x,name,y,remark\n1.5,a,2,ok\n-3,b,4,ok\n5,c,7,ok", "column 4"),
        (",0,1\n0,1.5,2\n1,-3,4\n2,5,7", "column 1"),
        ("ID,x,y\n10,1.5,2\n20,-3,4\n30,5,7", "column 1"),
        ("\"x\" \"y\"\n\"1\" 1.5 2\n\"2\" -3 4\n\"3\" 5 7", "column 1"),
    ] {
        let output = cluster(table);
        assert_eq!(output.stdout, plain.stdout, "{table}: {}", stderr(&output));
        assert!(stderr(&output).contains(note), "{table}: {}", stderr(&output));
    }
    assert!(stderr(&cluster("0,1\n1.5,2\n-3,4")).contains("if it is a header"));
}

#[test]
fn gaps_and_totals_are_refused() {
    for (table, cause) in [
        (",2\n-3,4\n5,7", "line 1, column 1: the cell is empty"),
        ("x,y\n1,\n2,", "line 2: the table is ragged"),
        ("x,y\n1,n/a\n2,3", "line 2, column 2"),
        ("a,1,2\nb,3,4\nTotal,4,6", "line 3: the row \"Total\""),
        ("name\na\nb", "no numbers"),
    ] {
        let output = cluster(table);
        assert_eq!(output.status.code(), Some(2), "{table}");
        assert!(stderr(&output).contains(cause), "{table}: {}", stderr(&output));
    }
}
