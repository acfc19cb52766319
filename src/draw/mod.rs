//! x
pub fn pictures(_: &crate::types::Program, _: &crate::base::Diagnostic) -> Vec<String> { Vec::new() }
pub fn plain_text(_: &crate::ladder::Network) -> String { String::new() }
