//! Filter taps and outputs that were computed independently.

pub fn reference() -> serde_json::Value {
    serde_json::from_str(include_str!("../../testdata/filters.json")).unwrap()
}

pub fn numbers(list: &serde_json::Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}
