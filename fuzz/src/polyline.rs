//! Encoded polylines. The first byte of input is the precision.

use atoll::formats::polyline;

pub fn read(bytes: &[u8]) {
    let Some((&first, text)) = bytes.split_first() else {
        return;
    };
    let precision = i32::from(first % 16) - 1;
    let line = match polyline::read(text, precision) {
        Ok(line) => line,
        Err(error) => return assert!(error.state.0.starts_with("22"), "{error}"),
    };
    // The first writing may bring a coordinate into its range. From then on nothing may change.
    let written = polyline::write(line.view(), precision).unwrap();
    let again = polyline::read(&written, precision).unwrap();
    assert_eq!(again.view().vertex_count(), line.view().vertex_count());
    assert_eq!(polyline::write(again.view(), precision), Ok(written));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let written = crate::seeds::values().flat_map(|value| {
        [0, 5, 13].map(|precision| {
            let text = polyline::write(value.view(), precision.into()).ok()?;
            Some([vec![precision + 1_u8], text].concat())
        })
    });
    written.flatten().collect()
}
