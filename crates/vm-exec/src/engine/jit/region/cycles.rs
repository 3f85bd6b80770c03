//! Which ways close the cycles of a region, and an order of its nodes in which all others lead on.
//!
//! A way that closes a cycle costs a look at the fuel, and its target knows nothing of the paths
//! to it. So there are as few as possible: a backward jump that is on no cycle, or only on cycles
//! that are closed elsewhere, is a way like any other.

use vm_bytecode::Instr;

use super::{HUB, NodeId, Region, Role, Way};

pub(super) fn find(region: &mut Region) {
    let dispatcher = dispatcher(region);
    let is_settled = |region: &Region, from: NodeId, way: &Way| {
        Some(way.to) == dispatcher
            || way.closes_cycle && region.nodes[from].instr == Some(Instr::Ret)
    };
    let mut successors = vec![Vec::new(); region.nodes.len()];
    for (from, node) in region.nodes.iter().enumerate() {
        let open = node.ways.iter().filter(|way| !is_settled(region, from, way));
        successors[from].extend(open.map(|way| way.to));
    }
    let component = components(&successors);
    for from in 0..region.nodes.len() {
        for index in 0..region.nodes[from].ways.len() {
            let way = region.nodes[from].ways[index];
            region.nodes[from].ways[index].closes_cycle = is_settled(region, from, &way)
                || way.closes_cycle && component[from] == component[way.to];
        }
    }
    sort(region);
}

/// Where the code begins that all ways to the hub run through. It becomes an entry: if it is the
/// hub itself, as when each handler has a jump of its own, for all of the hub's targets.
fn dispatcher(region: &mut Region) -> Option<NodeId> {
    let hub = region.nodes.iter().position(|node| node.address == HUB)?;
    let predecessors = region.predecessors(|_| true);
    let mut start = hub;
    while let [previous] = predecessors[start][..]
        && previous != hub
        && region.entries.get(&region.nodes[start].address) != Some(&start)
    {
        start = previous;
    }
    if start == hub {
        for way in &region.nodes[hub].ways {
            region.entries.entry(way.address).or_insert(hub);
        }
    } else if region.nodes[start].returns_to.is_none() {
        region.entries.entry(region.nodes[start].address).or_insert(start);
    }
    Some(start)
}

/// Puts the nodes in order, and gives them their roles. Any cycle that is still open is closed.
pub(super) fn sort(region: &mut Region) {
    let successors = Vec::from_iter(region.nodes.iter().map(|node| {
        Vec::from_iter(node.ways.iter().filter(|way| !way.closes_cycle).map(|way| way.to))
    }));
    let mut place = vec![0; successors.len()];
    for (position, id) in postorder(&successors).into_iter().rev().enumerate() {
        place[id] = position;
    }
    let mut nodes = Vec::from_iter(place.iter().copied().zip(std::mem::take(&mut region.nodes)));
    nodes.sort_by_key(|&(position, _)| position);

    let (mut ways_in, mut is_head) = (vec![0; place.len()], vec![false; place.len()]);
    for entry in region.entries.values_mut() {
        *entry = place[*entry];
        ways_in[*entry] += 2;
    }
    for (position, node) in &mut nodes {
        for way in &mut node.ways {
            way.to = place[way.to];
            way.closes_cycle |= way.to <= *position;
            ways_in[way.to] += 1;
            is_head[way.to] |= way.closes_cycle;
        }
    }
    for (position, mut node) in nodes {
        node.role = match node.role {
            Role::Steady { first } => Role::Steady { first: place[first] },
            _ if is_head[position] => Role::Head,
            _ if ways_in[position] > 1 => Role::Join,
            _ => Role::Plain,
        };
        region.nodes.push(node);
    }
    // A later round that finds less known than it expects starts over as a first one.
    for id in 0..region.nodes.len() {
        if let Role::Steady { first } = region.nodes[id].role {
            region.nodes[first].role = Role::Head;
        }
    }
}

/// All nodes, each after those that a depth-first walk finds from it.
fn postorder(successors: &[Vec<NodeId>]) -> Vec<NodeId> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; successors.len()]);
    for root in 0..successors.len() {
        let mut path = Vec::new();
        if !std::mem::replace(&mut is_seen[root], true) {
            path.push((root, successors[root].iter()));
        }
        while let Some((id, rest)) = path.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(&next) => path.push((next, successors[next].iter())),
                None => {
                    order.push(*id);
                    path.pop();
                }
            }
        }
    }
    order
}

/// A label for each node, which two share just if they lie on one cycle. This is Kosaraju's method.
fn components(successors: &[Vec<NodeId>]) -> Vec<Option<NodeId>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (from, successors) in successors.iter().enumerate() {
        successors.iter().for_each(|&to| predecessors[to].push(from));
    }
    let mut labels = vec![None; successors.len()];
    for root in postorder(successors).into_iter().rev() {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if labels[id].is_none() {
                labels[id] = Some(root);
                pending.extend(&predecessors[id]);
            }
        }
    }
    labels
}
