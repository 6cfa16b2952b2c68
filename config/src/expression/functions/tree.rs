//! `$sortNodes`: a list of nodes that name their parents, put in the order of the tree.
//!
//! The list is a provider's, so it may be as deep as it is long, and it may hold cycles. The walk
//! keeps its own stack and gives each node exactly once.

use std::collections::HashMap;
use std::mem;

use super::{Arguments, Outcome, as_key_name, key_of};

pub(super) fn sort_nodes(arguments: Arguments<'_>) -> Outcome {
    let id_key = arguments.optional(1, as_key_name)?.unwrap_or("id");
    let parent_key = arguments.optional(2, as_key_name)?.unwrap_or("parent_id");
    let Some(nodes) = arguments.list(0) else { return Ok(None) };

    // In reverse, so that of two nodes with one id the first is the parent.
    let ids = nodes.iter().enumerate().rev();
    let by_id: HashMap<_, _> =
        ids.filter_map(|(index, node)| Some((key_of(node, id_key)?, index))).collect();
    let parents = nodes.iter().map(|node| by_id.get(&key_of(node, parent_key)?).copied());
    Ok(Some(depth_first(parents.collect()).into_iter().map(|index| nodes[index].clone()).collect()))
}

fn depth_first(mut parents: Vec<Option<usize>>) -> Vec<usize> {
    break_cycles(&mut parents);
    let mut children = vec![Vec::new(); parents.len()];
    let mut waiting = Vec::new();
    for (node, parent) in parents.iter().enumerate().rev() {
        match parent {
            Some(parent) => children[*parent].push(node),
            None => waiting.push(node),
        }
    }
    let mut order = Vec::with_capacity(parents.len());
    while let Some(node) = waiting.pop() {
        order.push(node);
        waiting.extend(mem::take(&mut children[node]));
    }
    order
}

/// Makes a root of one node in each cycle. No node is climbed through twice.
fn break_cycles(parents: &mut [Option<usize>]) {
    let mut reached_from = vec![None; parents.len()];
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|node| reached_from[*node].is_none()) {
            reached_from[node] = Some(start);
            next = parents[node];
        }
        if let Some(node) = next.filter(|node| reached_from[*node] == Some(start)) {
            parents[node] = None;
        }
    }
}
