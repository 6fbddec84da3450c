//! The parts of an action's label.

use crate::base::split_outside;

/// An action without its data: `send` of mCRL2's `send(1)`, of CADP's `send !1`, and of `send/ok`.
pub(crate) fn action_name(action: &str) -> &str {
    action.split(['(', '!', '?', '/']).next().unwrap_or(action).trim()
}

/// The actions of an mCRL2 multi-action `a|b(1)`, or else the label alone.
pub(crate) fn multi_action(label: &str) -> Vec<&str> {
    let is_action = |part: &&str| {
        let name = part.split('(').next().unwrap_or(part);
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        is_name && (name.len() == part.len() || part.ends_with(')'))
    };
    let parts: Vec<&str> = split_outside(label, &['|']).map(str::trim).collect();
    if parts.len() > 1 && parts.iter().all(is_action) { parts } else { vec![label] }
}

/// What all spellings of a multi-action have in common, if the label is one. Its actions have no order.
pub(crate) fn multi_action_key(label: &str) -> Option<String> {
    let mut parts = if label.contains('|') { multi_action(label) } else { Vec::new() };
    parts.sort_unstable();
    (parts.len() > 1).then(|| parts.join("|"))
}
